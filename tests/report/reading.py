"""Reading a report in a browser, as a person would."""

import re


def figure(text):
    return float(re.sub(r"[^-0-9.]", "", text.replace("\N{MINUS SIGN}", "-")) or 0)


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
        self.page.goto(file.as_uri())
        assert (self.requests, self.complaints) == ([file.as_uri()], [])

    def show(self, folder, page):
        (folder / "plan.html").write_text(page, encoding="utf-8")
        self.open(folder / "plan.html")

    def texts(self, selector):
        return self.each(selector, "e.textContent.trim()")

    def each(self, selector, expression):
        return self.page.eval_on_selector_all(selector, f"all => all.map(e => {expression})")

    def tile(self, name):
        return self.page.inner_text(f"#{name} .figure")

    def table(self, selector):
        """Cells by the title of their row, and then of their column."""
        head, *rows = self.each(f"{selector} tr", "[...e.cells].map(c => c.textContent.trim())")
        return {row[0]: dict(zip(head[1:], row[1:], strict=True)) for row in rows}
