"""A child of `compile_ahead`. Its arguments name the kernels to begin with."""

import os
import sys
import threading

from skewflow_solver.jit.kernels import all_kernels


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)  # Nothing is ever sent, so this returns as the pipe closes.
    os._exit(0)


if __name__ == "__main__":
    kernels = all_kernels()
    threading.Thread(target=_end_with_parent, daemon=True).start()
    for name in (*sys.argv[1:], *kernels):
        kernels[name].put_in_cache(wait=False)
