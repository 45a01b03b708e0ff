"""A child of `compile_ahead`. Its arguments are its parent's id, and the kernels to begin with."""

import os
import sys
import threading
import time
from contextlib import suppress

import psutil

from skewflow_solver.runtime.kernels import all_kernels

_POLL_SECONDS = 0.2


def _end_with(parent_id: int) -> None:
    """Waiting on a pipe would not do: on Windows, SciPy's DLLs cannot load while stdin is read."""
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(parent_id)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_POLL_SECONDS)
    os._exit(0)


if __name__ == "__main__":
    kernels = all_kernels()
    threading.Thread(target=_end_with, args=[int(sys.argv[1])], daemon=True).start()
    for name in (*sys.argv[2:], *kernels):
        kernels[name].put_in_cache(wait=False)
