"""What every reader of demands produces."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import pyarrow as pa
from numpy.typing import NDArray

from skewflow.errors import InputError
from skewflow.formats.limits import LONGEST_NUMBER
from skewflow.formats.tables.marks import DecimalMark
from skewflow.formats.tables.quantities import Quantities
from skewflow.network.exact import Numbers

Place = Callable[[int], str]
"""Says where the item with some number is, such as `trips.csv, line 14`."""


class Part(NamedTuple):
    """Some demands as written: row `k` leads from `names[source[k]]` to `names[target[k]]`.

    A name may be listed twice, an amount may be zero, and a row may lead from a name to itself.
    Where a column splits a list into tables, `tables` has its cells.
    """

    names: pa.Array
    name_place: Place
    source: NDArray[Any]
    target: NDArray[Any]
    amounts: Numbers
    row_place: Place
    tables: pa.Array | None = None


class Found(NamedTuple):
    """All that a reader found in a source. `blanks` says where each blank amount is."""

    origin: str
    parts: Sequence[Part]
    notes: Sequence[str] = ()
    are_zones: bool = False
    unit: str | None = None
    blanks: Sequence[str] = ()
    column: str | None = None
    each: str | None = None  # the title of the column that splits a list into tables


class DemandReader:
    """Reads a source's amounts a batch at a time. Without a `mark`, they have decimal points."""

    def __init__(
        self, title: str = "demand", mark: DecimalMark | None = None, heading: str | None = None
    ) -> None:
        self._mark = mark or DecimalMark()
        self.quantities = Quantities(title, self._mark, heading)

    def read(self, cells: pa.Array, place: Place, typed: bool = False) -> Numbers:
        """The numbers in `cells`, which are text. `typed` ones were numbers before."""

        def error(row: int, text: str) -> InputError:
            return InputError(f"{place(row)}: the demand {text}")

        return self.quantities.read(cells, LONGEST_NUMBER, error, typed)

    def found(self, origin: str, parts: Sequence[Part], notes: Sequence[str] = ()) -> Found:
        """The `parts` that were read, with the reader's notes after these."""
        commas = ["The demands have decimal commas."] if self._mark.mark == "," else []
        notes = [*notes, *commas, *self.quantities.notes()]
        return Found(origin, parts, notes, unit=self.quantities.unit)
