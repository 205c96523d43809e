"""Starting one of our own modules as a process."""

import sys


def python_command(module: str, python: str = sys.executable) -> list[str]:
    """The words that call `main` in a module. The working directory stays off the path."""
    return [python, "-P", "-c", f"from {module} import main; main()"]
