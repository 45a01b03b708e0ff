"""Raising a multiflow's value by a maximum flow in one class after another."""

from skewflow_solver.flow.maximum import maximum_flow
from skewflow_solver.general.routing import Routing, flow_problem
from skewflow_solver.runtime.arrays import BoolArray


def augment_class(routing: Routing, near: BoolArray) -> None:
    """Send all that can be added from the `near` terminals to the others."""
    old = routing.class_of(near)
    problem = flow_problem(routing.graph, old.room - old.flow, near, ~near)
    more = maximum_flow(problem._replace(backward=old.flow))
    if more[problem.tail < 2 * routing.graph.terminals].any():
        routing.replace(old, old.flow + more)
