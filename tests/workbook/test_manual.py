"""The manual, as `corrlib manual` prints it and as `make docs` builds it."""

import re
import shutil
import subprocess
import sys

import pytest
import tiny

import corrlib
from corrlib import analysis, audit, notebook
from corrlib._workbook.cli import main

PAGES = sorted((tiny.CHECKOUT / "docs").glob("*.md"))
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


def test_the_list_has_every_page_and_its_folder(capsys):
    assert main(["manual"]) == 0
    listing = capsys.readouterr().out
    assert str(tiny.CHECKOUT.resolve()) in listing
    for path in PAGES:
        title = path.read_text("utf-8").splitlines()[0].removeprefix("# ")
        assert f"{path.stem} docs/{path.name} {title}" in " ".join(listing.split())


@pytest.mark.parametrize("name", ["terms", "Terms", "terms.md", "docs/terms.md", "terms.md#terms"])
def test_a_page_is_printed_by_its_name_or_by_a_link_to_it(name, capsys):
    assert main(["manual", name]) == 0
    assert capsys.readouterr().out == (tiny.CHECKOUT / "docs/terms.md").read_text("utf-8")


def test_an_unknown_page_gets_one_line_with_the_choices(capsys):
    assert main(["manual", "interval"]) == 2
    printed = capsys.readouterr()
    assert "Did you mean 'intervals'" in printed.err and printed.err.count("\n") == 1
    assert not printed.out


def test_each_page_that_the_code_or_a_notebook_names_can_be_printed():
    files = [*tiny.CHECKOUT.glob("corrlib/**/*.py"), *tiny.CHECKOUT.glob("notebooks/**/*.ipynb")]
    named = set()
    for path in files:
        named.update(re.findall(r"docs/[\w-]+\.md", path.read_text("utf-8")))
    assert "docs/intervals.md" in named
    assert [name for name in named if main(["manual", name]) != 0] == []


def build(repository, out):
    command = [sys.executable, repository / "docs/site/build.py", out]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    out = tmp_path_factory.mktemp("site")
    result = build(tiny.CHECKOUT, out)
    assert result.returncode == 0, result.stderr
    return out


@pytest.fixture
def page(browser):
    with browser.new_context(offline=True) as context:
        yield context.new_page()


def test_the_reference_has_every_public_name(site):
    pages = "".join(path.read_text("utf-8") for path in site.glob("reference/**/*.html"))
    for module in (corrlib, notebook, audit, analysis):
        for name in module.__all__:
            assert f'id="{module.__name__}.{name}"' in pages
    paths = [str(path).casefold() for path in site.rglob("*")]
    assert len(set(paths)) == len(paths)


def test_every_link_within_the_site_leads_to_a_file(site):
    for path in site.rglob("*.html"):
        for url in re.findall(r'<a [^>]*href="([^"#:]+)["#]', path.read_text("utf-8")):
            assert (path.parent / url).is_file(), (path.name, url)


@pytest.mark.parametrize("name", ["index", "docs/formulas", "reference/corrlib/correlate"])
def test_a_page_loads_nothing_from_the_web_and_fits_a_phone(site, page, name):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto((site / f"{name}.html").as_uri())
    assert [url for url in requests if not url.startswith(("file:", "data:"))] == []
    assert page.evaluate("[...document.images].every(image => image.naturalWidth)")
    assert page.evaluate(OVERFLOW) == 0


@pytest.mark.parametrize(
    ("word", "expected"),
    [("tetrachoric", "docs/designs.html"), ("heat_map", "reference/corrlib/heat_map.html")],
)
def test_the_search_finds_prose_and_functions(site, page, word, expected):
    page.goto((site / "index.html").as_uri())
    page.fill("input[name=q]", word)
    page.press("input[name=q]", "Enter")
    assert page.wait_for_selector(f"#search-results a[href^='{expected}']").inner_text()


def test_a_formula_becomes_mathml_and_each_kind_of_mistake_fails_the_build(tmp_path):
    shutil.copytree(tiny.CHECKOUT / "docs/site", tmp_path / "docs/site")
    shutil.copytree(tiny.CHECKOUT / "data", tmp_path / "data")
    (tmp_path / "reports").mkdir()
    (tmp_path / "README.md").write_text("# Home\n\n$$\\frac{1}{n - 3}$$\n\n$\\fracc{1}{2}$\n")
    (tmp_path / "docs/unlisted.md").write_text("# Unlisted\n\n[A link](gone.md)\n")
    result = build(tmp_path, tmp_path / "site")
    assert result.returncode != 0
    for problem in ("Cannot typeset", "gone.md", "isn't included in any toctree"):
        assert problem in result.stderr
    home = (tmp_path / "site/index.html").read_text("utf-8")
    assert "<mfrac>" in home and not re.search(r'src="(https?:)?//', home)
