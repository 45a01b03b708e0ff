"""Doing the same work with compiled kernels and with plain ones."""

import warnings
from dataclasses import is_dataclass
from unittest import mock

from skewflow_solver.runtime.kernels import Kernel


def both_ways(work):
    """What `work()` gives each way, as nested lists, and the names of the kernels that it called.

    In plain kernels NumPy checks every index, and an overflow is made an error.
    """
    called = set()

    def call_plain(kernel, *arguments, **keywords):
        called.add(kernel.name)
        return kernel.__wrapped__(*arguments, **keywords)

    compiled = work()
    with mock.patch.object(Kernel, "__call__", call_plain), warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        return _contents(compiled), _contents(work()), called


def _contents(result):
    if hasattr(result, "tolist"):
        return result.tolist()
    if isinstance(result, tuple | list):
        return [_contents(part) for part in result]
    return _contents([*vars(result).values()]) if is_dataclass(result) else result
