"""The scenarios that need no solving."""

from decimal import Decimal

from skewflow.network.amounts import to_decimal
from skewflow.network.changing import Change
from skewflow.solving.solution import Solution


class Shortcuts:
    """The scenarios whose answer the base run proves.

    If the base's paths still fit, its value, factor and cost are still reached. If no edge that one
    of its proofs counts grows wider, its bounds still hold. With both, a proved optimum stays one.
    No scenario changes a node's capacity or a demand, so what the proofs say of those always holds.
    If a sweep `leaves_out` the pairs with no route, each must have a path to show that it has one.
    """

    def __init__(self, base: Solution, leaves_out: bool = False) -> None:
        self._base, self._capacities = base, base.network.capacities.decimals()
        self._proved = base.status == "optimal"
        if leaves_out and base.problem.demands is not None:
            self._proved &= base.has_paths and bool(base.service.amount.units.all())
        self._support = base.multiflow.proof.support(base.problem.arrays)
        if cost := base.multiflow.cost:  # Opening an edge of no capacity may make a cheaper route.
            capacity = base.problem.arrays.capacity
            self._support = self._support | (cost.lengths[: len(capacity)] > 0) | (capacity == 0)

    def keeps_value(self, change: Change) -> bool:
        """Whether the base's figures and bounds are proved to hold after `change`."""
        return self._proved and all(self._harmless(*each) for each in change)

    def _harmless(self, edge: int, capacity: Decimal) -> bool:
        base, before = self._base, self._capacities[edge]
        if capacity >= before:
            return capacity == before or not self._support[edge]
        return base.has_paths and to_decimal(int(base.load_units[edge]), base.scale) <= capacity
