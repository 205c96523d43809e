import re
import subprocess
import sys

from shell import ROOT

PAGES = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]


def test_the_python_examples_run(tmp_path):
    *plain, job = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S)
    for script in ("\n".join(plain), job):
        (tmp_path / "example.py").write_text(script)
        assert subprocess.call([sys.executable, "example.py"], cwd=tmp_path) == 0


def test_links_and_named_tests_exist():
    tests = "".join(path.name + path.read_text() for path in (ROOT / "tests").rglob("test_*.py"))
    for page in PAGES:
        links = re.findall(r"\]\(([^)#]+)", page.read_text())
        assert [link for link in links if not (page.parent / link).exists()] == []
        assert [
            name for name in re.findall(r"`(test_\w+)", page.read_text()) if name not in tests
        ] == []
