"""Keeping a kernel's machine code from one process to the next.

Numba's own cache does not serve. It notices a change in a kernel's own file only, though the code
also holds what the kernel takes from other files, and it refuses a folder that can only be read, as
in an image. Here the folder is named by a hash of the whole solver's source and of the processor.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import caching, serialize
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target

from skewflow_solver.runtime.machine import can_write
from skewflow_solver.runtime.signatures import Signature


@cache
def cache_folder() -> Path | None:
    """A folder under `NUMBA_CACHE_DIR`, else in the user's cache.

    It is the first that is there already or can be made, and None if neither is.
    """
    processor = cpu_target.target_context.codegen().magic_tuple()
    tools = sys.implementation.cache_tag, numba.__version__, processor
    package, digest = Path(__file__).parents[1], hashlib.sha256(repr(tools).encode())
    for file in sorted(package.rglob("*.py")):
        digest.update(bytes(file.relative_to(package)) + b"\0" + file.read_bytes())
    chosen = [Path(numba.config.CACHE_DIR, "skewflow")] if numba.config.CACHE_DIR else []
    for base in (*chosen, platformdirs.user_cache_path("skewflow")):
        folder = base.absolute() / "kernels" / digest.hexdigest()[:16]
        if os.access(folder, os.R_OK) or can_write(folder):
            return folder
    return None


def keeps_code() -> bool:
    """Whether code that is compiled now can be kept."""
    return (folder := cache_folder()) is not None and can_write(folder)


def is_kept(name: str) -> bool:
    return (folder := cache_folder()) is not None and (folder / f"{name}.code").exists()


@contextmanager
def turn(name: str, wait: bool) -> Iterator[bool]:
    """Take the lock of this name among the processes that share the cache.

    Yields False if another has it and this one is not to `wait`. With no locks, all go ahead.
    """
    from filelock import FileLock, Timeout  # It is slow to import, and seldom needed.

    with ExitStack() as held:
        taken = True
        try:
            if folder := cache_folder():
                held.enter_context(FileLock(folder / f"{name}.lock", timeout=-1 if wait else 0))
        except (OSError, NotImplementedError) as error:
            taken = not isinstance(error, Timeout)
        yield taken


class CodeFile(caching.NullCache):  # type: ignore[misc]
    """The cache of one kernel, as Numba asks for it. Only the code for `signature` is kept."""

    def __init__(self, name: str, signature: Signature) -> None:
        folder, self._signature = cache_folder(), signature
        self._file = folder and folder / f"{name}.code"

    def load_overload(self, signature: Signature, context: Any) -> Any:
        if not self._file or signature != self._signature:
            return None
        context.refresh()
        try:
            parts = pickle.loads(self._file.read_bytes())
        except (OSError, EOFError, pickle.UnpicklingError):  # It is compiled, and written anew.
            return None
        return CompileResult._rebuild(context, *parts)

    def save_overload(self, signature: Signature, compiled: Any) -> None:
        if self._file and signature == self._signature:
            assert not compiled.library.has_dynamic_globals, "it holds this process's addresses"
            draft = self._file.with_suffix(f".{os.urandom(8).hex()}")
            with suppress(OSError):
                try:
                    draft.write_bytes(serialize.dumps(compiled._reduce()))
                    draft.replace(self._file)
                finally:
                    draft.unlink(missing_ok=True)
