"""Telling a finished file from one that is still being written.

Half of a table is often a sound table, so reading it cannot tell.
"""

import time
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

import psutil

from skewflow.errors import InputError

_ADVICE = "Write it under another name and rename it when it is whole, or schedule a later time."


def require_settled(files: Collection[Path], seconds: float) -> None:
    """Wait until `files` are `seconds` old. Raises `InputError` if one is being written."""
    before = {file: _stamp(file) for file in files}
    age = time.time() - max((changed for changed, _ in before.values()), default=0)
    time.sleep(min(max(seconds - age, 0), seconds))
    writers = _writers() if files else {}
    for file, stamp in before.items():
        if writer := writers.get(str(file.resolve())):
            raise InputError(f"{file} is still being written, by process {writer}. {_ADVICE}")
        if _stamp(file) != stamp:
            raise InputError(f"{file} is still being written. {_ADVICE}")


def _stamp(file: Path) -> tuple[float, int]:
    try:
        status = file.stat()
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}. Check that the worker can see it.") from None
    if not file.is_file():
        raise InputError(f"{file} is not a plain file, so it cannot be read at each tick.")
    return status.st_mtime, status.st_size


def _writers() -> dict[str, int]:
    """The files that a process has open only to write, as far as the system shows that.

    An editor may hold a finished file open to read and write, so that does not count.
    """
    found = {}
    for process in psutil.process_iter() if psutil.LINUX else ():
        with suppress(psutil.Error, OSError):
            for file in process.open_files():
                if getattr(file, "mode", "") in ("w", "a"):
                    found[file.path] = process.pid
    return found
