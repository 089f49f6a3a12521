import doctest
import re

import pytest

from tests.docs.reference import DOCS, GENERATED, PAGES, current, title

pages = pytest.mark.parametrize("page", PAGES, ids=title)


def links(page):
    """Each file of the repository that the page links to, with the heading if it names one."""
    found = re.findall(r'(?:\]\(|src=")(?!https?:)([^)"#]*)#?([^)"]*)', page.read_text("utf-8"))
    return [((page.parent / file).resolve() if file else page, anchor) for file, anchor in found]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pages
def test_generated_tables_are_current(page):
    assert page.read_text("utf-8") == current(page), "run python -m tests.docs.reference"


@pages
def test_links_lead_somewhere(page):
    assert [file for file, _ in links(page) if not file.exists()] == []
    assert [(file, each) for file, each in links(page) if each and each not in anchors(file)] == []


def test_the_readme_lists_every_page():
    readme, *others = PAGES
    assert {page.resolve() for page in others} <= {file for file, _ in links(readme)}


def test_guides_hold_no_generated_table():
    assert [page for page in DOCS.glob("*.md") if GENERATED.search(page.read_text("utf-8"))] == []


@pages
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = "\n".join(re.findall(r"```pycon\n(.*?)```", page.read_text("utf-8"), re.DOTALL))
    test = doctest.DocTestParser().get_doctest(examples, {}, page.name, str(page), 0)
    assert doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test).failed == 0
