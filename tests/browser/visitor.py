"""A person at a browser."""

import os
import re
from pathlib import Path

from playwright.sync_api import expect

from tests.laboratory import PASSWORD


class Visitor:
    def __init__(self, browser, url, user, width=1366, language="en", password=PASSWORD, **options):
        self.url, self.console, self.password = url, [], password
        self.context = browser.new_context(
            base_url=url,
            viewport={"width": width, "height": 800},
            permissions=["clipboard-read", "clipboard-write"],
            **options,
        )
        self.page = self.new_tab()
        self.page.goto("/login/")
        if user:
            self.sign_in(user)
        if self.page.locator(f"button[value={language}]").count():
            self.page.click(f"button[value={language}]")
            self.page.wait_for_selector(f"html[lang={language}]")

    def new_tab(self):
        page = self.context.new_page()
        page.on(
            "console",
            lambda line: line.type in ("error", "warning") and self.console.append(f"{page.url}: {line.text}"),
        )
        page.on("pageerror", lambda error: self.console.append(f"{page.url}: {error}"))
        return page

    def expects_failed_requests(self):
        self.console[:] = [line for line in self.console if "Failed to load resource" not in line]

    def sign_in(self, user, page=None):
        page = page or self.page
        page.fill("[name=username]", user)
        page.fill("[name=password]", self.password)
        page.keyboard.press("Enter")
        page.wait_for_url(lambda url: "/login/" not in url)

    def look(self, name):
        """With LABSITE_PICTURES set to a folder, keeps a picture of the page for a person to look at."""
        if folder := os.environ.get("LABSITE_PICTURES"):
            self.page.evaluate("scrollTo(0, 0)")
            self.page.screenshot(path=Path(folder) / f"{name}.png", full_page=True)

    def click(self, text):
        main = self.page.locator("main")
        main.get_by_role("link", name=text).or_(main.get_by_role("button", name=text)).first.click()
        self.page.wait_for_load_state()

    def sees(self, text):
        expect(self.page.locator("main")).to_contain_text(text)

    def fill(self, **values):
        for name, value in values.items():
            self._set(self.page.locator(f"main [name={name}]").last, value)

    def _set(self, control, value):
        if control.evaluate("element => element.tagName") == "SELECT":
            options = dict(control.evaluate("select => [...select.options].map(option => [option.value, option.text])"))
            control.select_option(
                value if value in options else next(key for key, text in options.items() if value in text)
            )
        else:
            control.fill(value)

    def download(self, text):
        with self.page.expect_download() as download:
            self.click(text)
        return Path(download.value.path()).read_bytes()

    @property
    def session(self):
        """Whose entries the page holds: a session's id, or `r` and a run's id."""
        kind, pk = re.search(r"/(sessions|runs)/(\d+)/", self.page.url).groups()
        return pk if kind == "sessions" else f"r{pk}"

    def cell(self, key, session=None):
        return self.page.locator(f'[id="{session or self.session}:{key}"]')

    def saved(self):
        expect(self.page.locator("#save-state")).to_have_attribute("data-state", "saved")
        expect(self.page.locator("#panel[aria-busy]")).to_have_count(0)

    def enter(self, entries):
        for key, value in entries.items():
            self._set(self.cell(key), str(value))
        self.page.keyboard.press("Tab")
        self.saved()

    def paste_into(self, control, rows):
        self.page.evaluate(
            "text => navigator.clipboard.writeText(text)", "".join("\t".join(map(str, row)) + "\r\n" for row in rows)
        )
        control.click()
        self.page.keyboard.press("Control+V")

    def paste(self, key, rows):
        self.paste_into(self.cell(key), rows)
        expect(self.cell(key)).not_to_have_value("")
        self.saved()

    def type_through(self, key, values, advance="Enter"):
        self.cell(key).click()
        for value in values:
            self.page.keyboard.type(value)
            self.page.keyboard.press(advance)
        self.saved()

    def step(self, slug):
        self.page.click(f'#steps a[href$="/{slug}/"]')
        self.page.wait_for_url(f"**/{slug}/")

    def take_offer(self):
        self.page.locator("#offers button").first.click()
        self.saved()

    def receive(self, procedure, serial, customer="Công ty Dược phẩm Mẫu A", **more):
        self.page.goto("/orders/new/")
        self.fill(customer_name=customer)
        if "customer_address" in more:
            self.fill(customer_address=more.pop("customer_address"))
        self.page.click("#more-columns")
        item = {"procedure": procedure, "name": "Nhiệt kế", "serial": serial} | more
        self.fill(**{f"items-0-{column}": text for column, text in item.items()})
        self.page.click("button[name=start]")
        self.page.wait_for_url("**/set-up/")
        return self.session

    def submit(self):
        self.step("submit")
        self.page.click("#submit button")
        self.page.wait_for_url(re.compile(r"/sessions/\d+/$"))

    def approve(self, session):
        self.page.goto(f"/sessions/{session}/")
        expect(self.page.locator("[name=password]")).to_be_visible()
        for box in self.page.locator("[name=accepted]").all():
            box.check()
        self.page.fill("[name=password]", self.password)
        self.page.keyboard.press("Enter")
        expect(self.page.locator('main a[href$="/record/"]:not([href*=preview])')).to_be_visible(timeout=90_000)
