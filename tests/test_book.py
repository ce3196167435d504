"""The built book in a browser, and the claims that its reference pages make."""

import functools
import os
import re
import shutil
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urldefrag

import nbformat
import pytest
import yaml
from playwright.sync_api import sync_playwright

import ranklib as rl
from scripts import build_book, chapters, launch

BOOK = chapters.ROOT / "book"
REPOSITORY = "https://github.com/owner/name"
CONTENTS = yaml.safe_load((BOOK / "_toc.yml").read_text())
PAGES = re.findall(r"(?:file|root): (\S+)", (BOOK / "_toc.yml").read_text())


@pytest.mark.parametrize("name", ["perturbation", "mub", "wandering", "joint"])
def test_a_reference_pages_example_runs(name):
    scope = {}
    exec(
        re.search(r"```python\n(.*?)```", (BOOK / f"{name}.md").read_text("utf-8"), re.S)[1], scope
    )
    assert scope["fit"].converged


def test_the_map_of_the_papers_names_real_functions_and_tests():
    sections = re.split(r"## .*`ranklib\.(\w+)`", (BOOK / "papers.md").read_text("utf-8"))[1:]
    assert len(sections) == 8
    for model, text in zip(sections[::2], sections[1::2], strict=True):
        tests = "".join(
            path.read_text("utf-8") for path in (chapters.ROOT / "tests" / model).glob("*.py")
        )
        for name in re.findall(r"`([\w.]+)`", text):
            if name.startswith("test_"):
                assert f"def {name}(" in tests
            else:
                assert callable(functools.reduce(getattr, name.split("."), getattr(rl, model)))


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The built book's folder and address, and a browser's tab at the width of a phone."""
    chromium = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    if chromium is None and not os.environ.get("CI"):
        pytest.skip("needs Chromium on the PATH")
    folder = tmp_path_factory.mktemp("book")
    build_book.build(run=False, stage=folder / "source", html=folder / "html", address=REPOSITORY)
    handler = functools.partial(Quiet, directory=folder / "html")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server, sync_playwright() as playwright:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        browser = playwright.chromium.launch(executable_path=chromium, args=[offline])
        # One tab for all the pages, so that their scripts are fetched and compiled once.
        page = browser.new_page(viewport={"width": 375, "height": 700}, reduced_motion="reduce")
        yield folder / "html", f"http://127.0.0.1:{server.server_port}/", page
        browser.close()
        server.shutdown()


@pytest.fixture
def visit(site):
    """Open a page. Any request that fails or would leave the site fails the test."""
    (_, address, page), faults = site, []
    watchers = {
        "request": lambda request: request.url.startswith(address) or faults.append(request.url),
        "response": lambda response: response.status < 400 or faults.append(response.url),
    }

    def go(name):
        page.goto(address + name)
        page.evaluate(
            "async () => { await window.MathJax?.startup?.promise; await document.fonts.ready }"
        )
        return page

    for event, watcher in watchers.items():
        page.on(event, watcher)
    yield go
    for event, watcher in watchers.items():
        page.remove_listener(event, watcher)
    assert [url for url in faults if not url.endswith("favicon.ico")] == []


@functools.cache
def text_of(path):
    return path.read_text("utf-8")


def first_with_steps(part):
    names = (chapter["file"] for chapter in part["chapters"])
    return next((n for n in names if "step_through(" in text_of(chapters.ROOT / f"{n}.py")), None)


STEPPED = [first_with_steps(part) for part in CONTENTS["parts"] if "notebooks/" in str(part)]


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole(site, visit, name):
    (html, address, _), page = site, visit(f"{name}.html")
    if name in STEPPED:  # in this test, since setting a page's maths takes seconds
        check_an_algorithm_can_be_stepped_through(page)
    if re.search("/(02|07|09|12)-", name):
        check_a_slider_changes_the_picture(page)
    shown = (
        """all => all.map(one => one.querySelector(":scope > :not(summary)").checkVisibility())"""
    )
    solutions = page.locator("details.solution")
    assert not any(solutions.evaluate_all(shown))
    solutions.evaluate_all("all => all.forEach(one => one.querySelector('summary').click())")
    assert all(solutions.evaluate_all(shown))
    assert solutions.count() >= 4 * name.startswith("notebooks")

    assert page.locator("mjx-merror, [data-mjx-error], mjx-mtext[style*='red']").count() == 0
    assert page.locator("article .math:not(:has(mjx-container))").count() == 0
    prose = page.evaluate("""() => {
        const copy = document.querySelector("article.bd-article").cloneNode(true);
        copy.querySelectorAll("pre, code, .sig, .math, .cell_output, script, style").forEach(e => e.remove());
        return copy.textContent }""")
    assert not re.search(r"\$|```|:::|\{[a-z-]+\}`|\]\(|\*\*|\| ---|\.\. \w+::|:param", prose)
    images = page.eval_on_selector_all(
        "article img", "all => all.map(i => [i.naturalWidth, i.alt])"
    )
    assert all(width > 0 and " " in alt for width, alt in images)
    assert page.evaluate("document.documentElement.scrollWidth") <= 375

    for link in set(page.eval_on_selector_all("a[href]", "all => all.map(a => a.href)")):
        url, anchor = urldefrag(link)
        if url.startswith(address):
            target = text_of(html / unquote(url.removeprefix(address)))
            assert not anchor or f'id="{unquote(anchor)}"' in target, link


def check_a_slider_changes_the_picture(page):
    figure = page.locator(".explorer:not(:has(image))")
    before = figure.locator("svg:visible").inner_html()
    figure.locator("input").last.fill("0")
    assert figure.locator("svg:visible").inner_html() != before


def check_an_algorithm_can_be_stepped_through(page):
    figure = page.locator("article > section .explorer:has(image):visible").first
    pictures = []
    for button in ["forward", "back"]:
        figure.get_by_label(button).click()
        assert figure.locator("svg:visible").count() == 1
        pictures.append(figure.locator("svg:visible").screenshot())
    figure.locator("input").fill(figure.locator("input").get_attribute("max"))
    assert figure.locator("svg:visible").screenshot() != pictures[1] != pictures[0]
    assert figure.bounding_box()["width"] <= 375


def test_each_part_has_an_algorithm_to_step_through():
    assert len(STEPPED) == 8 and None not in STEPPED


def test_each_chapter_offers_its_own_launch_copy(site, tmp_path):
    launch.write(REPOSITORY, tmp_path)
    for source in chapters.sources():
        name = chapters.name_of(source)
        page = (site[0] / "notebooks" / name).with_suffix(".html").read_text("utf-8")
        colab = re.search(r'google.com/github/owner/name/blob/launch/([^"]+)"', page)[1]
        binder = re.search(r'mybinder.org/v2/gh/owner/name/launch\?labpath=([^"]+)"', page)[1]
        assert colab == unquote(binder) == name
        setup = nbformat.read(tmp_path / name, 4).cells[1].source
        assert f"git+{REPOSITORY}" in setup
        assert ("fetch(" in setup) == name.startswith(("06", "11", "16", "17"))


def test_the_address_comes_from_the_configuration(tmp_path):
    def given(url):
        (tmp_path / "config.yml").write_text(f"repository:\n  url: {url}")
        return launch.address(tmp_path / "config.yml")

    assert given('""') == given("") == ""
    assert given(REPOSITORY) == given(REPOSITORY + ".git") == REPOSITORY
    with pytest.raises(SystemExit, match="OWNER/NAME"):
        given("owner/name")


def test_search_and_downloads(site, visit):
    page = visit("search.html?q=varimax")
    page.locator("#search-results a[href*='11-goldberg']").first.wait_for()
    name = "01-rank-data.ipynb"
    assert nbformat.read(site[0] / "_sources/notebooks" / name, 4) == nbformat.read(
        chapters.NOTEBOOKS / name, 4
    )
