"""A user's module, with a mistake in it if a test asks for one."""

import uuid

SOURCE = """\
import rankmod


class Even(rankmod.Code):
    size = 15120

    def order_for(self, message):
        return rankmod.load_repository()[2 * message].order

    def message_in(self, order):
        row = rankmod.load_repository().find(order)
        return row and row.index // 2
"""


def save(folder, *changes):
    """Each module gets a name of its own. Returns the code's name, and the file."""
    file = folder / f"mine_{uuid.uuid4().hex}.py"
    source = SOURCE
    for old, new in changes:
        assert old in source
        source = source.replace(old, new)
    file.write_text(source)
    return f"{file.stem}:Even", file
