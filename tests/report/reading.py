"""Reading a report in a browser, as a person would."""

import html
import re
from pathlib import Path

DESK, PHONE = 1100, 390
_FAULTS = Path(__file__).with_name("layout_faults.js").read_text(encoding="utf-8")


def figure(text):
    return float(re.sub(r"[^-0-9.]", "", text.replace("\N{MINUS SIGN}", "-")) or 0)


def words_of(page):
    """The text of a page, without a browser."""
    return html.unescape(re.sub("<style>.*</style>|<[^>]*>", "", page, flags=re.S))


def prose(text):
    """The text on one line, however it was wrapped and aligned."""
    return " ".join(text.split())


class Reader:
    def __init__(self, page):
        self.page, self.requests, self.complaints = page, [], []
        page.on("request", lambda request: self.requests.append(request.url))
        page.on("console", lambda message: self.complaints.append(message.text))
        page.on("dialog", lambda dialog: (self.complaints.append("a dialog"), dialog.dismiss()))

    def open(self, file):
        """Every page must load with no other request, and no complaint from the browser."""
        self.requests.clear()
        self.complaints.clear()
        self.page.emulate_media(media="null")
        self.resize(DESK)
        self.page.goto(file.as_uri())
        assert (self.requests, self.complaints) == ([file.as_uri()], [])

    def show(self, folder, page):
        (folder / "plan.html").write_text(page, encoding="utf-8")
        self.open(folder / "plan.html")

    def texts(self, selector):
        return self.each(selector, "e.textContent.trim()")

    def each(self, selector, expression):
        """A chart is in the page twice, and only the one that is shown counts."""
        shown = "e => !e.closest('svg') || getComputedStyle(e.closest('svg')).display != 'none'"
        script = f"all => all.filter({shown}).map(e => {expression})"
        return self.page.eval_on_selector_all(selector, script)

    def resize(self, width):
        self.page.set_viewport_size({"width": width, "height": 900})

    def faults(self, width):
        self.resize(width)
        return self.page.evaluate(_FAULTS)

    def tile(self, name):
        return self.page.inner_text(f"#{name} .figure")

    def table(self, selector):
        """Cells by the title of their row, and then of their column."""
        head, *rows = self.each(f"{selector} tr", "[...e.cells].map(c => c.textContent.trim())")
        return {row[0]: dict(zip(head[1:], row[1:], strict=True)) for row in rows}
