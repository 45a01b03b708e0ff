"""What to solve a network for."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Literal, Self, get_args

from skewflow.errors import InputError

Method = Literal["auto", "augment"]


@dataclass(frozen=True)
class SolveOptions:
    """The arguments of `skewflow.solve` that are not about reading, with their defaults.

    `terminals` maps each terminal's name to its nodes; None takes the network's own.
    """

    terminals: Mapping[str, tuple[str, ...]] | None = None
    integer: bool = False
    time_limit: float = 60.0
    method: Method = "auto"
    shorten: bool | None = None
    length: str | None = None
    value_only: bool = False

    def __post_init__(self) -> None:
        if not 0 <= self.time_limit < float("inf"):
            raise InputError(f"--time-limit is {self.time_limit}. Give seconds, from 0 up.")
        if self.method not in get_args(Method):
            raise InputError(f"--method is {self.method!r}. Choose auto or augment.")
        if self.length is not None and self.shorten is False:
            raise InputError("--length measures routes to shorten them. Drop it or --no-shorten.")

    def to_json(self) -> dict[str, Any]:
        """Plain data. Terminals are pairs in a list, since their order numbers them."""
        groups = self.terminals and [[name, list(nodes)] for name, nodes in self.terminals.items()]
        return asdict(self) | {"terminals": groups}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        groups = data["terminals"] and {name: tuple(nodes) for name, nodes in data["terminals"]}
        return cls(**{**data, "terminals": groups})
