"""Kernels: functions that Numba compiles, and that give the same results without it."""

from skewflow_solver.jit.kernels import helper as helper, kernel as kernel
