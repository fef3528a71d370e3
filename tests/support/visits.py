"""A visit to the demo in Chromium, which checks each page that it reaches."""

from playwright.sync_api import expect

from tests.support.browser import accessibility_faults


class Visit:
    """A browser page that notes each console error and each request to another host."""

    def __init__(self, browser, demo, **context):
        self.address, self.passwords = demo
        self.page, self.faults = browser.new_context(base_url=self.address, **context).new_page(), []
        self.page.on("console", lambda message: message.type == "error" and self.faults.append(message.text))
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("request", self._note_if_foreign)

    def _note_if_foreign(self, request):
        if not request.url.startswith((self.address, "data:", "blob:")):
            self.faults.append(request.url)

    def check(self, charts=0, excused=()):
        page = self.page
        page.wait_for_load_state()
        expect(page.locator(".demo")).to_be_visible()
        expect(
            page.locator(".chart .cartesianlayer :is(.trace, .hm)").first if charts else page.locator("body")
        ).to_be_attached()
        expect(page.locator(".chart.js-plotly-plot")).to_have_count(charts)
        assert self.faults == [], (page.url, self.faults)
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url
        faults = [(rule, example) for rule, example in accessibility_faults(page) if rule not in excused]
        assert faults == [], (page.url, faults)

    def _unfold(self, wanted, fold):
        """A phone keeps the menu and the filters folded."""
        if not wanted.is_visible():
            self.page.locator(f"label[for=fold-{fold.lower()}]").click()

    def fill(self, label, text):
        self._unfold(self.page.get_by_label(label), "Filters")
        self.page.get_by_label(label).fill(text)

    def follow(self, name, charts=0):
        link = self.page.get_by_role("link", name=name, exact=True).first
        self._unfold(link, "Menu")
        link.click()
        self.check(charts)

    def press(self, name, charts=0):
        button = self.page.get_by_role("button", name=name, exact=True).first
        self._unfold(button, "Menu")
        with self.page.expect_navigation():
            button.click()
        self.check(charts)

    def sees(self, text):
        expect(self.page.locator("body")).to_contain_text(text)

    def sign_in(self, name, charts=0):
        self.page.goto("/account/sign-in/")
        self.page.get_by_label("Username").fill(name)
        self.page.get_by_label("Password").fill(self.passwords[name])
        self.press("Sign in", charts)
