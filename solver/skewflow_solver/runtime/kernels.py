"""Choosing, for each call of a kernel, between machine code and plain Python.

Machine code is used if it is in the cache. Otherwise small arrays go through the plain function,
which is about a hundred times slower but starts at once, and large ones wait for the compiler.
So one solve may go both ways, and a kernel must give the same result in each.
"""

import _signal
import pkgutil
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property, update_wrapper
from importlib import import_module
from typing import Any, TypeVar, cast

import numba
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import register_jitable

import skewflow_solver
from skewflow_solver.runtime.ahead import compile_ahead
from skewflow_solver.runtime.cache import CodeFile, is_kept, turn
from skewflow_solver.runtime.clock import Stopwatch, delays
from skewflow_solver.runtime.signatures import Signature, signature_of
from skewflow_solver.runtime.stopping import Stopped, is_abandoned

Function = TypeVar("Function", bound=Callable[..., Any])

_FEW_NUMBERS = 100_000  # in all of a call's arrays
# Seconds that a process has lost for lack of machine code.
_BEFORE_COMPILING_AHEAD = 3.0
_BEFORE_WAITING = 30.0  # about what waiting would have cost

compiler_time = Stopwatch()  # spent on making, awaiting or loading machine code
# These hear how many kernels are ready, and of how many.
compile_listeners: list[Callable[[int, int], object]] = []

_kernels: dict[str, "Kernel"] = {}


class _Thread(threading.local):
    in_plain_kernel = False


_thread = _Thread()


def kernel(function: Function) -> Function:
    """Compile `function` for its annotated types. It then runs without the interpreter's lock."""
    return function if numba.config.DISABLE_JIT else cast(Function, Kernel(function))


def helper(function: Function) -> Function:
    """A small function that is plain Python to Python callers, and is inlined into kernels.

    It may neither make nor return an array. So Numba counts no references in it, which in an inner
    loop would cost more than the work.
    """
    options = {"_nrt": False, "forceinline": True, "no_cfunc_wrapper": True}
    return cast(Function, register_jitable(**options)(function))


@cache
def all_kernels() -> dict[str, "Kernel"]:
    """Every kernel of the solver, by its name."""
    for module in pkgutil.walk_packages(skewflow_solver.__path__, "skewflow_solver."):
        import_module(module.name)
    return dict(sorted(_kernels.items()))


def compile_all() -> None:
    """Put every kernel in the cache, and return when all are there."""
    for wait in (False, True):
        for each in all_kernels().values():
            if not each.is_ready:
                _begin_compiling()
                each.put_in_cache(wait)


class Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self.name = f"{function.__module__}.{function.__name__}".removeprefix("skewflow_solver.")
        self._function, self._is_loaded, self._plain_time = function, False, Stopwatch()
        _kernels[self.name] = self

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if _thread.in_plain_kernel:
            return self._function(*arguments, **keywords)
        if is_abandoned():  # Only the main thread hears Ctrl-C, so the others ask.
            raise Stopped
        if not self.is_ready:
            is_small = _count_numbers((*arguments, *keywords.values())) <= _FEW_NUMBERS
            if is_small and delays.seconds < _BEFORE_WAITING:
                return self._run_plain(*arguments, **keywords)
        with _holding_ctrl_c():
            if not self._is_loaded:
                self._load()
            return self.compiled(*arguments, **keywords)

    @property
    def is_ready(self) -> bool:
        return self._is_loaded or is_kept(self.name)

    @cached_property
    def signature(self) -> Signature:
        return signature_of(self._function)

    @cached_property
    def compiled(self) -> Any:
        """Numba's function. Should Python pass it other types, it compiles for those too."""
        options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        compiled = numba.njit(**options)(self._function)
        compiled._cache = CodeFile(self.name, self.signature)
        # A kernel that calls this one converts its arguments, such as an int32 or a constant.
        template = compiled.get_call_template
        compiled.get_call_template = lambda *_: template(self.signature, {})
        return compiled

    @property
    def _numba_type_(self) -> Any:
        """Lets other kernels call the machine code directly."""
        return numba.typeof(self.compiled)

    def put_in_cache(self, wait: bool) -> None:
        """Compile, unless another process does. Then `wait` for it, or return at once."""
        if is_kept(self.name):
            return
        with _holding_ctrl_c(), global_compiler_lock, turn(self.name, wait) as is_ours:
            if is_ours and not is_kept(self.name):
                self.compiled.compile(self.signature)
                self._is_loaded = True

    def _load(self) -> None:
        with delays.running(), compiler_time.running():
            if not self.is_ready:
                _begin_compiling()
                self.put_in_cache(wait=True)
            with global_compiler_lock:
                self.compiled.compile(self.signature)
        self._is_loaded = True

    def _run_plain(self, *arguments: Any, **keywords: Any) -> Any:
        if delays.seconds > _BEFORE_COMPILING_AHEAD:
            compile_ahead(_slowest_first())
        try:
            _thread.in_plain_kernel = True
            with delays.running(), self._plain_time.running():
                return self._function(*arguments, **keywords)
        finally:
            _thread.in_plain_kernel = False


def _begin_compiling() -> None:
    """Put the other cores to work, and tell the listeners how far it has come."""
    compile_ahead(_slowest_first())
    kernels = all_kernels().values()
    for listener in compile_listeners:
        listener(sum(each.is_ready for each in kernels), len(kernels))


def _slowest_first() -> Iterator[str]:
    """The names of the kernels that have run as plain Python."""
    seconds = {name: each._plain_time.seconds for name, each in _kernels.copy().items()}
    yield from sorted(filter(seconds.get, seconds), key=seconds.__getitem__, reverse=True)


def _count_numbers(argument: Any) -> int:
    if isinstance(argument, tuple):
        return sum(map(_count_numbers, argument))
    return getattr(argument, "size", 1)


@contextmanager
def _holding_ctrl_c() -> Iterator[None]:
    """Hold Ctrl-C back until the block ends, unless it is compiling.

    Numba calls Python to build a result, and crashes if `KeyboardInterrupt` is raised in there.
    Compiling is too long to wait for. It may swallow the exception, which is then raised again.
    `signal` wraps `_signal` in a search of its enums, which takes longer than a small kernel runs.
    """
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not (in_main_thread and callable(handler := _signal.getsignal(_signal.SIGINT))):
        yield
        return
    held = []

    def hold(*heard: Any) -> None:
        held.append(heard)
        if global_compiler_lock.is_locked():
            handler(*heard)
            held.pop()

    try:
        _signal.signal(_signal.SIGINT, hold)
        yield
    finally:
        _signal.signal(_signal.SIGINT, handler)
        if held:
            handler(*held[0])
