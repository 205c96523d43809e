"""Text as a message. Texts are numbered by their length in UTF-8, and then by their bytes."""

from decimal import Decimal

from rmcore.arguments import typed
from rmcore.codes import Code, DecodeError
from rmcore.errors import InputError, whole


def _shorter_than(length: int) -> int:
    """How many strings of bytes are."""
    return int((256**length - 1) // 255)


def _length_at(message: int) -> int:
    return ((255 * message + 1).bit_length() - 1) // 8


@typed
def message_of_text(code: Code, text: str) -> int:
    """Number a text as a message.

    Args:
        code: The code that it must fit in.
        text: Any text.

    Returns:
        The message.

    Raises:
        InputError: The text is too long. The error says how many bytes fit.

    Example:
        >>> text_of_message(message_of_text(make_code("systematic", 4, 2), "Hé!"))
        'Hé!'
    """
    try:
        data = text.encode()
    except UnicodeEncodeError:
        raise InputError(f"the text is not UTF-8: {text!r:.60}") from None
    room = _length_at(code.size) - 1
    if len(data) > room:
        raise InputError(
            f"the text has {len(data):,} bytes in UTF-8, and {room:,} bytes fit in the "
            f"{code.name} code at {code.shape}"
        )
    return _shorter_than(len(data)) + int.from_bytes(data)


@typed
def text_of_message(message: int) -> str:
    """The inverse of `message_of_text`.

    Args:
        message: A message.

    Returns:
        The text.

    Raises:
        DecodeError: The message's bytes are not UTF-8.
    """
    length = _length_at(whole("the message", message, 0))
    try:
        return (message - _shorter_than(length)).to_bytes(length).decode()
    except UnicodeDecodeError:
        raise DecodeError(
            f"the message is {Decimal(message)}, which is no text in UTF-8; it was not written "
            "with --text, or it is wrong"
        ) from None
