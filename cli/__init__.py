"""The `rankmod` command: it parses, calls and prints."""

import gc
import sys

__all__ = ["main"]


def main() -> None:
    gc.set_threshold(50_000)  # imports are most of a short command, and make no garbage
    try:
        from cli.app import run_command

        run_command()
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        gc.freeze()  # skip the last collection
