"""The answer as the library gives it, with its tables as frames."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

import pandas as pd

from skewflow.display import Block, Summarised
from skewflow.results import tables
from skewflow.results.answer import Answer
from skewflow.results.columns import frame_of
from skewflow.results.figures import figures_text
from skewflow.results.summary import answer_summary


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Answer, Summarised):
    """The answer for one network and its terminals. Amounts are exact `Decimal`s.

    `unmet` has those of the conditions in `require` that do not hold. With a `start`, `kept` is the
    share of that one's value that stays on its routes.
    """

    seconds: Mapping[str, float] = field(default_factory=dict)
    unmet: tuple[str, ...] = ()
    kept: Decimal | None = field(default=None, kw_only=True)

    def paths(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each path: terminals `source` and `target`, `amount`, `nodes`, `edges`."""
        frames = [frame_of(batch, floats) for batch in tables.paths(self)]
        paths = pd.concat(frames, ignore_index=True).infer_objects()
        return paths.drop(columns="path").rename_axis("path")

    def loads(self, *, floats: bool = False) -> pd.DataFrame:
        """Each edge's `source`, `target`, `capacity`, `load`, `saturated` and `utilisation`."""
        return frame_of(tables.loads(self), floats).drop(columns="edge").rename_axis("edge")

    def pairs(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for two terminals with flow between them: `source`, `target`, `amount`.

        The two directions have a row each only where demands tell them apart.
        """
        return frame_of(tables.pairs(self), floats)

    def cuts(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each terminal: its isolating cut's `capacity`, and lists `nodes`, `edges`."""
        return frame_of(tables.cuts(self), floats)

    def odd_components(self, *, floats: bool = False) -> pd.DataFrame:
        """Those of a proof by `odd-cuts`: each one's `nodes`, and its border's `capacity`, `edges`.

        The bound is half of what is left of the cuts' total when 1 is taken off for each.
        """
        return frame_of(tables.odd_components(self), floats)

    def demands(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each pair that asks: `source`, `target`, `demand`, `amount`, `shortfall`."""
        return frame_of(tables.demands(self), floats)

    def node_loads(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each `node`: `capacity`, `load` (the paths' visits) and `saturated`."""
        return frame_of(tables.nodes(self), floats)

    def limits(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each edge or node that the bound rests on, with its `share` of that.

        An edge has `edge`, `source` and `target`, and a node has `node`. Both have a `capacity`.
        """
        frame = frame_of(tables.limits(self), floats).drop(columns="id", errors="ignore")
        return frame.astype(dict.fromkeys(("edge", "source", "target", "node"), object))

    def __repr__(self) -> str:
        stored = f", {self.stored_as}" if self.stored_as else ""
        return f"<Solution of {self.network.origin}{stored}: {figures_text(self, self.unit)}>"

    # What follows is for the rest of the package.

    @property
    def stored_as(self) -> str | None:
        """What a person calls the run, such as `run 3`, if this is one."""
        return None

    def summary_blocks(self) -> list[Block]:
        return answer_summary(self)
