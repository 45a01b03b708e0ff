"""The proof by exhaustion."""

import numpy as np

from skewflow_solver.arrays import BoolArray
from skewflow_solver.network import ArrayNetwork
from skewflow_solver.proofs.base import Proof


class SearchProof(Proof):
    """The integer program's branch and bound found nothing better."""

    name = "search"
    certified = False

    def support(self, network: ArrayNetwork) -> BoolArray:
        return np.ones(network.edge_count, np.bool_)
