"""A browser for tests, and the explorer as a reader sees it."""

import csv
import io
import os
from contextlib import ExitStack
from urllib.parse import quote

import pytest
from playwright.sync_api import expect

from microclust_core.explorer.page import write_page
from tests.explorer.chromium import NoBrowserError, chromium

_PATIENCE_MS = 120_000
expect.set_options(timeout=_PATIENCE_MS)

AWKWARD = [
    "</script><script>document.title='broken'</script>",
    'O\'Neil "&" Sons <b>',
    "O'Hare",
    "株式会社トヨタ",
    "🚀 Rocket 👩‍👩‍👧",
    "back\\slash \\u0041 `tick` $job $& // ?a=1#%41/",
    "Société  Générale",
]


# Playwright keeps an event loop running in this thread, which other modules' tests must not meet.
@pytest.fixture(scope="module")
def browser():
    with ExitStack() as stack:
        try:
            launched = stack.enter_context(chromium())
        except NoBrowserError as error:
            if os.environ.get("CI"):
                raise
            pytest.skip(f"NO BROWSER, SO THE EXPLORER IS NOT TESTED. {error}")
        yield launched


@pytest.fixture
def page(browser):
    with browser.new_context(viewport={"width": 1280, "height": 800}) as context:
        context.set_default_timeout(_PATIENCE_MS)
        yield context.new_page()


@pytest.fixture
def explore(page):
    """Opens a file offline. The test fails if the page throws, complains or asks for anything."""
    faults = []
    page.context.set_offline(True)
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: faults.append(message.text))
    page.on("request", lambda sent: sent.is_navigation_request() or faults.append(sent.url))

    def open_file(path, view=""):
        page.goto("about:blank")
        page.goto(path.as_uri() + view)
        page.wait_for_selector("h1")
        return Explorer(page)

    yield open_file
    assert faults == []


def view_of(kind, subject):
    return f"#/{kind}/{quote(str(subject), safe='')}"


def pair_view(key, other):
    return f"{view_of('compare', key)}?with={quote(str(other), safe='')}"


_EXPANDED = """(table) => {
    const buttons = () => [...table.querySelectorAll(":not([hidden]) > button")];
    const next = () => buttons().find((button) => / more$/.test(button.textContent));
    while (next()) next().click();
    const cell = (td) => ({
        text: td.textContent,
        exact: td.querySelector("data")?.value,
        links: [...td.querySelectorAll("a")].map((a) => decodeURIComponent(a.hash.split("?")[0])),
    });
    const names = [...table.querySelectorAll("th")].map((th) => th.textContent);
    return [...table.querySelectorAll("tbody tr")].map((row) =>
        [...row.cells].map((td, at) => td.dataset.name && [names[at], cell(td)]).filter(Boolean));
}"""


def _assert_saved_as_shown(shown, name, saved):
    """`saved` is a row of the file. Spaces and separators apart, it has just what the cell has."""

    def bare(*texts):
        return sorted(filter(str.isalnum, "".join(texts)))

    text, note = saved[name], saved.get(f"{name} note", "")
    keys = saved.get(f"{name} key") or saved.get(f"{name} id") or ""
    subjects = [each.split("/", 2)[2] for each in shown["links"] if not each.startswith("#/trait")]
    assert keys == " · ".join(subjects), name
    if shown.get("exact"):
        assert text == shown["exact"], name
        assert abs(100 * float(text) - float(shown["text"].strip("<>%"))) <= 1, name
    else:
        assert bare(shown["text"]) in (bare(text, note), bare(text, keys, note)), name


class Explorer:
    """`frame` is a page, or the frame that holds the explorer."""

    def __init__(self, frame):
        self.frame = frame

    def go(self, view):
        self.frame.evaluate(
            """(view) => location.hash === view || new Promise((shown) => {
                addEventListener("hashchange", () => shown(), { once: true });
                location.hash = view;
            })""",
            view,
        )
        return self

    def shows(self, title):
        expect(self.frame.locator("h1")).to_have_js_property("textContent", title)

    def text(self, selector="main"):
        return self.frame.locator(selector).text_content()

    def card(self, title):
        return self.frame.get_by_role("region", name=title, exact=True)

    def figures(self):
        names, values = (self.frame.locator(s).all_text_contents() for s in ("dt", "dt + dd"))
        return dict(zip(names, values, strict=True))

    def rows(self, title=None):
        """The text of each cell of a card's table."""
        lines = (self.card(title) if title else self.frame).locator("tbody tr")
        return lines.evaluate_all("(all) => all.map((r) => [...r.cells].map((c) => c.textContent))")

    def subjects(self, title=None):
        """The key or id that each row of a card's table first links to."""
        lines = (self.card(title) if title else self.frame).locator("tbody tr")
        return lines.evaluate_all(
            "(all) => all.map((r) => decodeURIComponent(r.querySelector('a').hash.split('/')[2]))"
        )

    def saved(self, holder):
        """The rows of the file that the one table in `holder` saves."""
        with self.frame.expect_download() as download:
            holder.get_by_role("button", name="Save as CSV").dispatch_event("click")
        lines = csv.reader(io.StringIO(download.value.path().read_text("utf-8-sig")))
        names, *rows = ([text.removeprefix("'") for text in line] for line in lines)
        return [dict(zip(names, row, strict=True)) for row in rows]

    def check_saved_tables(self, checked):
        """Hold each table's file against its cells, unless its headings are among `checked`."""
        for table in self.frame.locator(".table").all():
            names = tuple(table.locator("th").all_text_contents())
            if names in checked or "Change" in names:  # A change has a row for each move.
                continue
            checked.add(names)
            # Chromium drops a download that comes with ten others in a second.
            self.frame.wait_for_timeout(100)
            shown, saved = table.evaluate(_EXPANDED), self.saved(table)
            assert len(saved) == len(shown) or self.frame.get_by_label("Pages").count(), names
            for cells, row in zip(shown, saved, strict=False):
                for name, cell in cells:
                    _assert_saved_as_shown(cell, name, row)

    def drawn_edges(self, kind):
        return self.frame.locator(f".backdrop .edges.{kind}").get_attribute("d").count("M")

    def cypher(self):
        """Each statement on offer, by its title."""
        titles, texts = (
            self.frame.locator(s).all_text_contents() for s in (".cypher h3", ".cypher pre")
        )
        return dict(zip(titles, texts, strict=True))


def write_named(result, names, title, path):
    """The page of a result with display names, as `cluster --display --report` writes it."""
    placed = result._placed
    write_page(path, placed.describing(placed.nodes.columns, names), title, names)
