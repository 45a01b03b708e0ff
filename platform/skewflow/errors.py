"""The errors that skewflow raises on purpose. Each message says where, what and how to go on."""

import shlex
from collections.abc import Iterator
from contextlib import contextmanager

_in_shell = False


class SkewflowError(Exception):
    """Something failed that is not the caller's mistake. The command exits with status 1."""


class InputError(SkewflowError, ValueError):
    """The input or the call is wrong. The command exits with status 2."""


@contextmanager
def called_from_shell(in_shell: bool = True) -> Iterator[None]:
    """Within the block, messages from any thread name flags in place of Python's keywords."""
    global _in_shell
    before, _in_shell = _in_shell, in_shell
    try:
        yield
    finally:
        _in_shell = before


def in_shell() -> bool:
    return _in_shell


def flag(keyword: str, value: object = None) -> str:
    """An option as the caller would write it, for a message: `--kind directed` or `kind=...`."""
    if not _in_shell:
        return f"`{keyword}`" if value is None else f"{keyword}={value!r}"
    name = ("--no-" if value is False else "--") + keyword.replace("_", "-")
    return name if value is None or isinstance(value, bool) else f"{name} {shlex.quote(str(value))}"
