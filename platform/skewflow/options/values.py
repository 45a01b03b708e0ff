"""The kinds of value that options take, and checking a value against its kind."""

import math
import operator
import os
import reprlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from skewflow.errors import InputError, flag


@dataclass(frozen=True)
class Values:
    """What an option takes. `wanted` says so in words, and `metavar` in a command's help.

    `convert` gives a value its one stored form, and raises a built-in error if it has none.
    `parse` makes a value of what was typed in a shell.
    """

    wanted: str
    metavar: str
    convert: Callable[[Any], Any]
    parse: Callable[[str], Any] = str
    verb: str = "Give"

    def checked(self, keyword: str, value: Any) -> Any:
        """The stored form of `value`. Raises `InputError` if it is not one of these values."""
        try:
            return self.convert(value)
        except InputError:
            raise
        except (ArithmeticError, LookupError, TypeError, ValueError):
            name = flag(keyword).strip("`")
            raise InputError(
                f"{name} is {reprlib.repr(value)}. {self.verb} {self.wanted}."
            ) from None


def provided(value: Any, condition: object) -> Any:
    """`value`, for a `convert` function that takes it only on this condition."""
    if not condition:
        raise ValueError
    return value


def one_of(*choices: str) -> Values:
    def convert(text: str) -> str:
        return choices[choices.index(str.lower(text))]

    listed = ", ".join(choice if choice[0].isalpha() else repr(choice) for choice in choices)
    return Values(listed, "|".join(choices), convert, verb="Choose from")


def whole_number(least: int, most: float = math.inf) -> Values:
    def convert(number: int) -> Any:
        return provided(operator.index(number), least <= number <= most)

    return Values(f"a whole number {_span(least, most)}", "N", convert, int)


def seconds(least: int = 0, most: float = math.inf) -> Values:
    def convert(number: float) -> Any:
        return provided(float(number), least <= number <= most and math.isfinite(number))

    return Values(f"seconds, {_span(least, most)}", "SECONDS", convert, float)


def _span(least: int, most: float) -> str:
    return f"from {least} up" if most == math.inf else f"from {least} to {most:,}"


def as_pandas(given: Any) -> Any:
    """A Polars or Arrow frame as one of pandas, by the Arrow interface. Anything else stays."""
    if hasattr(given, "iloc") or not hasattr(given, "__arrow_c_stream__"):
        return given
    import pyarrow as pa  # which `--help` must not wait for

    table = pa.table(given)
    for place, column in enumerate(table.columns):
        if pa.types.is_dictionary(column.type):  # Neither pandas nor `cast` takes those of Polars.
            plain = pa.array(column.to_pylist())
            table = table.set_column(place, table.column_names[place], plain)
    return table.to_pandas(integer_object_nulls=True)


def path_or_frame(table: Any) -> Any:
    table = as_pandas(table)
    return table if hasattr(table, "iloc") else os.fsdecode(table)


SWITCH = Values("True or False", "", lambda given: {0: False, 1: True}[given])
TEXT = Values("text", "NAME", lambda text: provided(text, isinstance(text, str)))
COLUMN = Values("a column's name", "COLUMN", str)  # A frame's columns may have any labels.
COLUMN_OR_NUMBER = Values("a column's name, a number, or a product of them", "COLUMN|NUMBER", str)
FILE = Values("a file's path", "FILE", os.fsdecode)
TABLE = Values("a file's path or a frame", "FILE", path_or_frame)
