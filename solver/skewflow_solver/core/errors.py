"""Why a network cannot be solved, in numbers. The platform puts these into words."""

from skewflow_solver.runtime.arrays import Int32Array


class Unbounded(Exception):
    """These steps join two terminals by unlimited edges alone."""

    def __init__(self, steps: Int32Array) -> None:
        self.steps = steps


class TooLarge(Exception):
    """The capacities, with finite stand-ins for the unlimited ones, pass the limit."""


class NotEulerian(Exception):
    """The method asked for needs a balance that these nodes lack."""

    def __init__(self, nodes: Int32Array) -> None:
        self.nodes = nodes


class TooManyUnits(Exception):
    """The capacities add up to `total`, and the augmenting method takes no more than `limit`."""

    def __init__(self, total: int, limit: int) -> None:
        self.total, self.limit = total, limit
