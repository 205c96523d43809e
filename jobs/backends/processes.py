"""Starting one of our own modules as a process."""

import sys
from pathlib import Path


def python_command(module: str, python: str = sys.executable) -> list[str]:
    """The words that call `main` in a module.

    The working directory stays off the path, and no module of the user's can hide ours. Our own
    interpreter gets this very copy of rankmod, however we came to import it.
    """
    steps = ["from rankmod._packages import claim", 'claim("rmcore", "jobs")']
    if python == sys.executable:
        root = str(Path(__file__).resolve().parents[2])
        steps = ["import sys", f"sys.path.insert(0, {root!a})", *steps, "del sys.path[0]"]
    return [python, "-P", "-c", "; ".join([*steps, f"from {module} import main", "main()"])]
