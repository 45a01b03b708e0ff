"""How a step and a node's copy are each packed into one integer.

A *step* crosses an edge: `2e` from the source of edge `e` to its target, and `2e + 1` backward.
In the skew-symmetric digraph, node `v` has two *copies*, `2v` and `2v + 1`, which are mates. A walk
leaves the even copy by an `out` side, and the odd copy by an `in` side.

Each function takes a number or an array of them, in a kernel or in plain Python.
"""

# NumPy's stubs do not say that an operator keeps an array's type.
# mypy: disable-error-code="no-any-return"

from typing import Any, TypeVar

from numpy.typing import NDArray

from skewflow_solver.runtime.kernels import helper

Numbers = TypeVar("Numbers", int, NDArray[Any])


@helper
def edge_of(step: Numbers) -> Numbers:
    return step >> 1


@helper
def is_backward(step: Numbers) -> Numbers:
    """1 if the step goes from its edge's target to its source, else 0."""
    return step & 1


@helper
def reverse(step: Numbers) -> Numbers:
    """The step that crosses the same edge the other way."""
    return step ^ 1


@helper
def reverse_if(step: Numbers, condition: Any) -> Numbers:
    return step ^ condition


# A copy is packed as a step is, with the node for the edge and the side for the direction.
node_of, side_of, mate = edge_of, is_backward, reverse
