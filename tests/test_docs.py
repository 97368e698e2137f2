"""The manual's examples run, and its links lead somewhere."""

import inspect
import json
import re
import shlex
import shutil
from pathlib import Path

import pytest
from routerisk.api.app import create_app

import routerisk
from docs.generate import docstring_sections, generated_pages, public_objects
from tests.helpers.numbers import approx

ROOT = Path(__file__).parents[1]
PAGES = {
    page: page.read_text(encoding="utf-8")
    for page in [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
}


def blocks(language):
    return [block for text in PAGES.values() for block in re.findall(f"```{language}\n(.*?)```", text, re.DOTALL)]


COMMANDS = re.findall(r"^routerisk (?!serve|demo|app)(.*)", "".join(blocks("sh")), re.MULTILINE)


@pytest.fixture
def in_a_checkout(town_folder, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "networks", tmp_path / "networks")
    shutil.copytree(town_folder, tmp_path / "town")
    for name, text in re.findall(r"^`([\w.]+)`:\n\n```\w+\n(.*?)```", "".join(PAGES.values()), re.M | re.S):
        (tmp_path / name).write_text(text, encoding="utf-8")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.usefixtures("in_a_checkout")
def test_a_command(cli, command):
    run = cli(*shlex.split(command))
    assert run.status == 0, run.err


@pytest.mark.usefixtures("in_a_checkout")
def test_the_python_and_http_examples(town, capsys):
    (body,) = (block for block in blocks("json") if '"from"' in block)
    for program in blocks("python"):
        exec(program, {})
    printed = capsys.readouterr().out
    assert "less risk than the fastest" in printed
    assert "has lost these rules" in printed
    assert create_app(town).test_client().post("/api/v1/routes", json=json.loads(body)).status_code == 200


def test_the_site_example_and_the_table_of_methods(tmp_path):
    (tmp_path / "site.toml").write_text(next(block for block in blocks("toml") if "[[source]]" in block))
    assert routerisk.site(tmp_path / "site.toml").with_measures is not None
    rows = re.findall(
        r"^\| `([\w-]+)` \| (\S+e-\d+) \| (\d+) m \| (\S+) \|", PAGES[ROOT / "docs" / "sites.md"], re.MULTILINE
    )
    assert len(rows) == 6
    for method, *printed in rows:
        answer = routerisk.site(ROOT / "networks" / "published" / "kallin.toml", method=method)
        risk = answer.individual_risk
        societal = answer.societal_risk
        computed = [risk.highest_per_year, risk.acceptable_beyond_m, societal.expected_fatalities_per_year]
        assert computed == approx(list(map(float, printed)), rel=0.05)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = (page.parent / path).resolve() if path else page
        assert target.exists()
        headings = re.findall(r"^#+ (.*)", PAGES.get(target, ""), re.MULTILINE)
        assert not anchor or anchor in [
            re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
        ]


def test_the_generated_pages_are_up_to_date():
    stale = [page.name for page, content in generated_pages().items() if PAGES[page] != content]
    assert stale == [], "Run: python -m docs.generate"


@pytest.mark.parametrize(
    "function", [pytest.param(value, id=name) for name, value in public_objects() if inspect.isfunction(value)]
)
def test_a_public_function_documents_its_parameters_its_result_and_its_errors(function):
    sections = {section.kind.value: section.value for section in docstring_sections(function)}
    documented = [item.name.lstrip("*") for item in sections.get("parameters", ())]
    signature = inspect.signature(function)
    assert documented == [name for name in signature.parameters if name != "self"]
    assert ("returns" in sections) == (signature.return_annotation is not None)
    assert "raises" in sections or not documented
