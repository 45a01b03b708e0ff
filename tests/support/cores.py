"""Making small networks take the ways that large ones take on several cores."""

from skewflow_solver.flow import pulses
from skewflow_solver.runtime import parts


def share_every_loop(monkeypatch, cores):
    monkeypatch.setattr(pulses, "_FEWEST_ACTIVE", 2)
    monkeypatch.setattr(parts, "_LEAST_WORK", 1)
    monkeypatch.setattr(parts, "_usable_cores", lambda: cores)
