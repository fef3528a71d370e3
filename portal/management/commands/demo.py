from concurrent.futures import ThreadPoolExecutor

from django.conf import settings
from django.core.management import call_command

from foundation import clock, db
from foundation.errors import Refusal
from portal.demo.loading import USERS, fresh_passwords, generate_passwords, load_demo
from portal.management.base import PortalCommand


class Command(PortalCommand):
    help = "Builds the simulated market in a folder of its own, or brings it up to today."
    needs_market = False

    def handle(self, **others: object) -> None:
        if not settings.PORTAL_DEMO:
            raise Refusal("The demo is never loaded into a real market. Set PORTAL_DEMO=1.")
        self.warn(f"Loading the simulated market in {settings.PORTAL_DATA_DIR} ...")
        with ThreadPoolExecutor(1) as thread, db.syncing_once():
            # Another core hashes the passwords while this one builds the market.
            passwords = thread.submit(generate_passwords)
            call_command("migrate", verbosity=0, skip_checks=True)
            with self.progress() as progress:
                load_demo(clock.today(), progress)
        self.stdout.write("The demo is ready; `serve --demo` serves it. These passwords are new:")
        for name, password in fresh_passwords(passwords.result()).items():
            role = "member" if USERS[name] else "operator"
            self.stdout.write(f"  {role:8}  {name:8}  {password}")
