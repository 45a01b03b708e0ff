"""What TNTP and DIMACS files share: numbered nodes, and a count of edges given in advance."""

from skewflow.errors import InputError
from skewflow.formats.tables.cells import shown
from skewflow.formats.text.decoding import Text

_MOST_DIGITS = 18


def whole_number(text: Text, line: int, word: str, what: str) -> int:
    digits = word.removesuffix(".0")
    if not (digits.isascii() and digits.isdigit() and len(digits) <= _MOST_DIGITS):
        raise text.error(line, f"{what} is {shown(word)}. Give a whole number.")
    return int(digits)


def check_count(origin: str, stated: int, found: int) -> list[str]:
    """Refuse a file with fewer edges than it states. Returns a note if it has more."""
    if found < stated:
        raise InputError(
            f"{origin}: it states {stated:,} edges and has {found:,}, so it may be cut short. "
            "Fetch it again, or correct the count."
        )
    note = f"The file states {stated:,} edges and has {found:,}; all were read."
    return [note] if found > stated else []
