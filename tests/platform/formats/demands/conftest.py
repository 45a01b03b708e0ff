from collections import Counter
from decimal import Decimal

import numpy as np
import pytest

from skewflow.errors import InputError, called_from_shell
from skewflow.formats.demands.reading import read_demands
from skewflow.formats.options import ReadOptions
from skewflow.network.amounts import to_decimal


class Demands:
    """A table as `{"a>b": amount}`. Making one checks what every table promises."""

    def __init__(self, table):
        units, decimals = table.amounts
        assert (units.dtype, table.source.dtype) == (np.int64, np.int32)
        assert ((units > 0) | (units == -1)).all()
        assert (table.source != table.target).all()
        assert len({*table.names}) == len(table.names) == len(table.places)
        self.table, self.notes, self.pairs = table, " ".join(table.notes), Counter()
        self.places = {
            name: place.removeprefix(f"{table.origin}, ")
            for name, place in zip(table.names, table.places, strict=True)
        }
        for source, target, amount in zip(table.source, table.target, units.tolist(), strict=True):
            amount = Decimal("inf") if amount < 0 else to_decimal(amount, 10**decimals)
            self.pairs[f"{table.names[source]}>{table.names[target]}"] += amount


@pytest.fixture
def demands(write):
    """Read text or bytes as a file called `name`, or any other source as it is."""

    def demands(source, name="demands.csv", /, columns=None, factor=None, up=False, **options):
        source = str(write(source, name)) if isinstance(source, str | bytes) else source
        columns = columns and columns.split(",")
        return Demands(read_demands(source, columns, factor, ReadOptions(**options), up))

    return demands


@pytest.fixture
def refused(demands):
    """The message that a command would print."""

    def refused(*arguments, **options):
        with called_from_shell(), pytest.raises(InputError) as caught:
            demands(*arguments, **options)
        return str(caught.value)

    return refused
