"""How results look in a notebook."""

from typing import Any


class Shown:
    """A notebook shows what `print` would."""

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        from html import escape

        return f"<pre>{escape(str(self))}</pre>"
