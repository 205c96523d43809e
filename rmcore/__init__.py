"""The mathematics and the codes, which know no cluster and print nothing."""

from rmcore.errors import InputError, RankmodError
from rmcore.orders.grams import Size
from rmcore.orders.models import Model
from rmcore.orders.parsing import order_of, parse_order

__version__ = "0.6.0"
__all__ = ["InputError", "Model", "RankmodError", "Size", "__version__", "order_of", "parse_order"]
