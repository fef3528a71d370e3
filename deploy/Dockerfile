# Untried: this file has never been built. Its steps are those of docs/deployment.md.
FROM python:3.12-slim
COPY . /source
RUN pip install --no-cache-dir -c /source/requirements.txt /source \
    && rm -r /source \
    && useradd --system portal \
    && install -d -o portal /data
USER portal
WORKDIR /data
ENV PORTAL_DATA_DIR=/data
EXPOSE 8000
CMD ["mibel-portal", "serve", "--host", "0.0.0.0"]
