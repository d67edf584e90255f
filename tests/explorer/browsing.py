"""A browser for tests, and the explorer as a reader sees it."""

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
