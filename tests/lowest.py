"""Print pip constraints that hold each dependency at the lower bound in pyproject.toml."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["cluster"]:
    if lowest := re.match(r"([\w.-]+)>=([\d.]+)", requirement):
        print("{}=={}".format(*lowest.groups()))
