"""How much input is too much. Each limit is far above real use; docs/limits.md lists them."""

from skewflow.errors import InputError

MIB = 1 << 20

LONGEST_LINE = 64 * MIB
LONGEST_WHOLE_LINE = 1024 * MIB  # one that may hold a whole chromosome, or a whole GeoJSON file
LONGEST_NAME = 1000
LONGEST_NUMBER = 400
MOST_DECIMALS = 30
MOST_COLUMNS = 2000
MOST_ZONES = 30_000  # the columns of a matrix of demands
DEEPEST_NESTING = 100
MOST_EXPANSION = 250

_FREE_SIZE = 64 * MIB  # up to this, any expansion is allowed


def check_expansion(origin: str, packed: int, unpacked: int) -> None:
    if unpacked > max(_FREE_SIZE, MOST_EXPANSION * packed):
        raise InputError(
            f"{origin}: it decompresses to over {MOST_EXPANSION} times its size, which is past "
            "the limit. If it really is a network, give it as an uncompressed CSV."
        )


def check_width(where: str, columns: int, most: int = MOST_COLUMNS) -> None:
    if columns > most:
        raise InputError(
            f"{where}: there are more columns than the limit of {most:,}. "
            "Give one row to each edge or demand, and only the columns that you need."
        )
