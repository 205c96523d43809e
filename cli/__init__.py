"""The `rankmod` command: it parses, calls and prints."""

import gc

__all__ = ["main"]


def main() -> None:
    gc.set_threshold(50_000)  # imports are most of a short command, and make no garbage
    # Dask's workers import this package as they start, and need none of the rest.
    from cli.app import run_command

    try:
        run_command()
    finally:
        gc.freeze()  # skip the last collection
