"""The tables of a plan and of a transfer, which are those of their frames."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.analysis.transfer import Transfer
from skewflow.network.amounts import BLANK, Amounts
from skewflow.network.spelling import node_name
from skewflow.writers.columns import Batch, Column, Table, in_batches
from skewflow_solver.network import UNLIMITED

if TYPE_CHECKING:
    from skewflow.analysis.upgrades.plan import Plan

_TEXTS = ("scenario", "id", "source", "target", "status")


def plan_tables(plan: "Plan") -> dict[str, Callable[[], Table]]:
    return {"upgrades": lambda: _table(plan.upgrades()), "curve": lambda: _table(plan.curve())}


def transfer_tables(transfer: Transfer) -> dict[str, Callable[[], Table]]:
    def matrix() -> Table:
        frame, corner = transfer.matrix(), "source"
        names = [*map(node_name, frame.columns)]
        while corner in names:
            corner += "_"
        amounts = map(_amounts, frame.to_numpy().T.tolist())
        return [{corner: pa.array(names, pa.string()), **dict(zip(names, amounts, strict=True))}]

    return {"matrix": matrix, "pairs": lambda: _table(transfer.frame())}


def with_decimal_commas(table: Table) -> Iterator[Batch]:
    for batch in table:
        amounts = {name: c.text("inf") for name, c in batch.items() if isinstance(c, Amounts)}
        yield {**batch, **{name: pc.replace_substring(c, ".", ",") for name, c in amounts.items()}}


def _table(frame: pd.DataFrame) -> Table:
    return in_batches({str(name): _column(name, cells.tolist()) for name, cells in frame.items()})


def _column(name: object, cells: list[Any]) -> Column:
    if name in _TEXTS:
        blank = (cell is None or cell != cell for cell in cells)
        texts = [None if gap else node_name(cell) for gap, cell in zip(blank, cells, strict=True)]
        return pa.array(texts, pa.string())
    return pa.array(cells, pa.int64()) if name == "edge" else _amounts(cells)


def _amounts(cells: list[Decimal | None]) -> Amounts:
    finite = {cell for cell in cells if cell is not None and cell.is_finite()}
    scale = 10 ** max((max(-int(cell.as_tuple().exponent), 0) for cell in finite), default=0)
    units = {None: BLANK, Decimal("inf"): UNLIMITED} | {c: int(Fraction(c) * scale) for c in finite}
    return Amounts(np.array([units[cell] for cell in cells], np.object_), scale)
