import doctest
import inspect
import re
import shlex
import subprocess
import sys
import tomllib
from typing import is_typeddict

import pytest
import reference
import yaml
from shell import ROOT
from shell import rankmod as command

import rankmod

PAGES = [*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")]
PUBLIC = {name: getattr(rankmod, name) for name in rankmod.__all__ if name != "__version__"}


def run_examples(text, name, names):
    test = doctest.DocTestParser().get_doctest(text, names, name, name, 0)
    assert not doctest.DocTestRunner().run(test, clear_globs=False).failed
    return test.globs


@pytest.mark.long
@pytest.mark.parametrize(
    "name, made",
    [
        ("guides/tutorial.md", "report/bits.png"),
        ("guides/own-code.md", "figure/errors.png"),
        ("guides/constructs.md", "construct.fa"),
        ("guides/comparing.md", "figure/comparison.png"),
    ],
)
def test_a_page_of_commands_runs(tmp_path, monkeypatch, name, made):
    monkeypatch.chdir(tmp_path)
    page, names = (ROOT / "docs" / name).read_text(), {}
    for file, source in re.findall(r"Save\s+it\s+as\s+`(.*)`:\n\n```python\n((?s:.*?))```", page):
        (tmp_path / file).write_text(source)
    for language, block in re.findall(r"```(console|pycon)\n(.*?)```", page, re.S):
        if language == "pycon":
            names = run_examples(block, "tutorial", names)
            continue
        for words, expected in re.findall(r"\$ rankmod (.*)\n([^$]*)", block):
            said = command(*shlex.split(words)).stdout
            assert doctest.OutputChecker().check_output(expected, said, doctest.ELLIPSIS), said
    assert (tmp_path / made).stat().st_size


@pytest.mark.long
@pytest.mark.parametrize("page", ["guides/python.md", "guides/channels.md"])
def test_the_python_examples_run(tmp_path, page):
    for script in re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S):
        (tmp_path / "example.py").write_text(script)
        assert subprocess.call([sys.executable, "example.py"], cwd=tmp_path) == 0


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_is_described(name):
    thing = PUBLIC[name]
    assert thing.__doc__
    assert not thing.__doc__.startswith(f"{name}(")
    if inspect.isfunction(thing):
        assert "Returns:" in thing.__doc__
    else:
        assert all(member.__doc__ for member in reference.members(thing).values())
    if is_typeddict(thing):
        assert all(
            f" {key}: " in thing.__doc__ + rankmod.RunResult.__doc__
            for key in thing.__annotations__
        )
    elif not (inspect.isclass(thing) and issubclass(thing, Exception | rankmod.Code)):
        for parameter in inspect.signature(thing).parameters:
            assert f" {parameter}: " in thing.__doc__


@pytest.mark.long
@pytest.mark.parametrize("name", [name for name, one in PUBLIC.items() if ">>>" in one.__doc__])
def test_a_docstring_s_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_examples(inspect.getdoc(PUBLIC[name]), name, dict(PUBLIC))


@pytest.mark.parametrize("page", reference.PAGES, ids=lambda page: page.name)
def test_the_reference_is_fresh(page):
    assert page.read_text() == reference.PAGES[page](), "run `make docs`"


def test_links_lead_somewhere():
    for page in PAGES:
        for link, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / link if link else page
            assert target.exists(), f"{page.name} links to {link}"
            heads = re.findall(r"(?m)^#+ (.*)", target.read_text()) if anchor else [""]
            assert anchor in [
                re.sub(r"[^\w -]", "", head.lower()).replace(" ", "-") for head in heads
            ]


def test_the_source_names_only_pages_that_exist():
    folders = "rankmod", "rmcore", "jobs", "cli", "cluster", "results", "scripts"
    files = (file for folder in folders for file in (ROOT / folder).rglob("*.*"))
    texts = (file.read_text() for file in files if file.suffix in (".py", ".yaml", ".sh"))
    named = {name for text in texts for name in re.findall(r"docs/[\w/-]+\.md", text)}
    assert named
    assert [name for name in named if not (ROOT / name).exists()] == []


def test_the_citation_is_of_this_release():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert (citation["version"], citation["license"]) == (rankmod.__version__, project["license"])
