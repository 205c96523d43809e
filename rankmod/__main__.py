"""The `rankmod` command, and `python -m rankmod`."""

from rankmod._packages import claim


def main() -> None:
    claim("rmcore", "jobs", "cli")

    import cli

    cli.main()


if __name__ == "__main__":
    main()
