"""Chromium, its check of accessibility, and an operator who sets up a new market in it."""

import base64
import re
import shutil
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path

from axe_playwright_python.base import AXE_SCRIPT
from django_otp.oath import totp
from playwright.sync_api import expect, sync_playwright

from tests.support.needs import need
from tests.support.processes import wait_until

# A button may stand on the page of a job that is still running.
_LONGEST_JOB_MS = 180_000

# The first is the same engine without the browser's own windows and services, so it is faster.
_PROGRAMS = ("chromium-headless-shell", "chromium", "chromium-browser")
_FLAGS = (
    "--disable-background-networking",
    "--disable-gpu",
    # No other host can be reached. Intercepting requests would do that too, but it turns the cache off.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)
_AUDIT = Path(__file__).with_name("accessibility.js").read_text(encoding="utf-8")
_good_colourings = set()
_good_pages = set()


@contextmanager
def chromium():
    """Yields a browser. Django refuses queries in this process while it runs."""
    program = need(next(filter(None, map(shutil.which, _PROGRAMS)), None), "Chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=_FLAGS)
        yield browser
        browser.close()


def accessibility_faults(page):
    """Returns the rule and an example of each fault that axe finds. What has passed is not examined again."""
    device = page.evaluate("[innerWidth, matchMedia('(prefers-color-scheme: dark)').matches].join()")
    # Form tokens and the ids in Plotly's drawings are random.
    content = re.sub(r'value="\w{64}"|(clip|defs-|legend|trace)[0-9a-f]{6}', "", page.content())
    if (device, content) in _good_pages:
        return []
    page.evaluate(f"{AXE_SCRIPT}; null")
    found = page.evaluate(_AUDIT, list(_good_colourings))
    if not found["faults"]:
        _good_colourings.update(found["good"])
        _good_pages.add((device, content))
    return found["faults"]


def address_of(server):
    found = wait_until(lambda: re.search(r"http://[\d.:]+", server.log()) or server.poll(), "the server")
    assert server.poll() is None, server.log()
    return found[0]


class BackOffice:
    def __init__(self, page, folder):
        self.page, self.folder, self.faults = page, folder, []
        self.clicks = 0
        page.on("console", lambda message: message.type == "error" and self.faults.append(message.text))
        page.on("pageerror", lambda error: self.faults.append(str(error)))

    def click(self, name):
        self._follow(self.page.locator("main :is(a, button), .session a").filter(has_text=re.compile(f"^{name}")).first)

    def click_in_menu(self, name):
        self._follow(self.page.locator("header").get_by_role("link", name=name, exact=True))

    def _follow(self, target):
        target.wait_for(timeout=_LONGEST_JOB_MS)
        self.clicks += 1
        with self.page.expect_navigation():
            target.click()

    def tick(self, label):
        self.clicks += 1
        self.page.get_by_role("checkbox", name=label).check()

    def choose_files(self, files):
        self.clicks += 1
        self.page.locator("input[type=file]").set_input_files(files)

    def is_at(self, step):
        expect(self.page.locator("[aria-current=step] strong")).to_have_text(step)

    def back_to_the_checklist(self):
        self.page.get_by_role("link", name="Start", exact=True).click()
        self.page.get_by_label("Prices and settlement up to").fill("2026-01-31")
        self.click("Show")

    def sign_in(self, password):
        self.page.goto("/")
        self.click("Sign in")
        self.page.get_by_label("Username").fill("operator")
        self.page.get_by_label("Password").fill(password)
        with self.page.expect_navigation():
            self.page.keyboard.press("Enter")
        key = base64.b32decode(self.page.locator("code").inner_text().replace(" ", ""))
        self.page.get_by_label("The code from your authenticator app").fill(f"{totp(key):06}")
        with self.page.expect_navigation():
            self.page.keyboard.press("Enter")

    def write(self, name, content):
        (self.folder / name).write_bytes(content)
        return self.folder / name

    def upload(self, step, files, account=None):
        self.click(step)
        self.choose_files(files)
        self.click("Preview")
        if account:
            self.page.get_by_label("Account", exact=True).fill(account)
            self.click("Update the preview")
        self.click("Import")
        self.back_to_the_checklist()

    def settle_and_read_januarys_totals(self):
        self.is_at("Settle")
        self.click("Settle through 2026-01-31")
        self.back_to_the_checklist()
        self.is_at("Statement")
        self.click("Statement of 2026-01")
        return self.statement_totals()

    def statement_totals(self):
        rows = self.page.locator(".statement :is(.result, .balance) tr:has(td)").all_inner_texts()
        figures = (row.split("\t") for row in rows)
        assert self.faults == []
        return {label: Decimal(re.sub("[, €]", "", figure)) for label, figure in figures}


@contextmanager
def new_back_office(portal, folder):
    """Starts an empty market, and gives its operator, signed in and at the checklist."""
    with portal.start("start", "--port", "0") as server, chromium() as browser:
        user = BackOffice(browser.new_context(base_url=address_of(server), locale="en-GB").new_page(), folder)
        user.sign_in(re.search(r"Password: (\S+)", server.log())[1])
        yield user
