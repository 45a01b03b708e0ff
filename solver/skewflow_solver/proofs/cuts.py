"""Proofs by the terminals' isolating cuts."""

import numpy as np

from skewflow_solver.arrays import BoolArray
from skewflow_solver.network import ArrayNetwork
from skewflow_solver.proofs.base import Proof


class CutProof(Proof):
    """Every path crosses two cuts, so the bound is half the sum of their capacities."""

    name = "cuts"

    def support(self, network: ArrayNetwork) -> BoolArray:
        return np.asarray(self.region[network.source] != self.region[network.target])


class OddCutProof(CutProof):
    """Mader's formula: the same, less a half for each odd component outside the cuts."""

    name = "odd-cuts"

    def support(self, network: ArrayNetwork) -> BoolArray:
        """Opening an edge that has no capacity may join two odd components."""
        return np.asarray(super().support(network) | (network.capacity == 0))
