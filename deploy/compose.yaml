# Untried: this file has never been run. Set SECRET_KEY, POSTGRES_PASSWORD and ALLOWED_HOSTS, and put
# a proxy that ends HTTPS in front of port 8000.
x-portal: &portal
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  environment:
    DATABASE_URL: postgres://portal@postgres/portal
    # Apart from the address, the password may hold any character.
    PGPASSWORD: ${POSTGRES_PASSWORD:?}
    REDIS_URL: redis://redis
    SECRET_KEY: ${SECRET_KEY:?}
    ALLOWED_HOSTS: ${ALLOWED_HOSTS:?}
    EMAIL_URL: ${EMAIL_URL:-}
    ENTSOE_TOKEN: ${ENTSOE_TOKEN:-}
    # Passed on only where they are set, since an empty value is not the default.
    DEFAULT_FROM_EMAIL:
    PORTAL_SOURCES:
    PORTAL_FETCH_PAUSE:
    OMIP_PAGES_URL:
    PORTAL_PROXIES:
  volumes:
    - portal:/data
  restart: unless-stopped
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_started

services:
  postgres:
    image: postgres:16
    environment:
      POSTGRES_USER: portal
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "portal"]
      interval: 5s
    restart: unless-stopped
  redis:
    image: redis:7
    restart: unless-stopped
  migrate:
    <<: *portal
    command: mibel-portal migrate
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy
  web:
    <<: *portal
    ports:
      - 127.0.0.1:8000:8000
  worker:
    <<: *portal
    command: celery -A portal.celery worker --concurrency 2
  beat:
    <<: *portal
    command: celery -A portal.celery beat

volumes:
  portal:
  postgres:
