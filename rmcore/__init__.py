"""The mathematics and the codes of rankmod. Importing this package compiles nothing."""

from rmcore.errors import InputError, RankmodError
from rmcore.orders.grams import Size, order_of, parse_order

__version__ = "0.2.0"
__all__ = ["InputError", "RankmodError", "Size", "__version__", "order_of", "parse_order"]
