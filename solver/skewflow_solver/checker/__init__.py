"""Confirming a multiflow and its proof from the network alone.

Nothing here calls the solver's algorithms: the two share only the types of their data.
"""

from skewflow_solver.checker.bounds import bound_faults, cost_faults
from skewflow_solver.checker.paths import path_faults
from skewflow_solver.core.multiflow import Multiflow
from skewflow_solver.core.network import ArrayNetwork


def find_faults(network: ArrayNetwork, multiflow: Multiflow, integer: bool) -> list[str]:
    """What is wrong with the paths, if there are any, or with the bound. Empty if nothing is.

    The bound of a `search` proof is the one claim that is not confirmed here.
    """
    scaled = network.demands is not None and network.demands.scaled
    if (multiflow.factor is not None) != scaled or (multiflow.cost is None) != (
        network.cost is None
    ):
        return ["the answer is to another question"]
    faults = bound_faults(network, multiflow.proof, integer)
    faults += cost_faults(network, multiflow, integer)
    if multiflow.paths is not None:
        faults += path_faults(network, multiflow.paths, multiflow)
    if integer and multiflow.denominator != 1:
        faults.append("the amounts are not whole")
    if multiflow.score > multiflow.proof.bound:
        faults.append("the value is above the bound")
    return faults
