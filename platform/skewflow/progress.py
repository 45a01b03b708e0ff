"""Progress bars and notes on standard error. The library is silent until they are switched on."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import TextIO

_shown = False


def show_progress(shown: bool = True) -> None:
    """Switch progress bars and notes on or off, for the whole process."""
    global _shown
    _shown = shown


@contextmanager
def quietly() -> Iterator[None]:
    """Say nothing in this block, whose many small solves would each report their progress."""
    before = _shown
    show_progress(False)
    try:
        yield
    finally:
        show_progress(before)


def note(text: str) -> None:
    """Tell the person waiting what is going on."""
    if _shown:
        say(text, sys.stderr)


def say(text: str, file: TextIO) -> None:
    """Print `text` at once and in one piece, clear of any bar that another thread is drawing."""
    bars = getattr(sys.modules.get("tqdm"), "tqdm", None)
    with bars.external_write_mode(file) if bars else nullcontext():
        file.write(f"{text}\n")
        file.flush()


@contextmanager
def progress_bar(title: str, total: int | None, unit: str) -> Iterator[Callable[[int], object]]:
    """Yield a function that advances a bar. It appears on a terminal, after a second."""
    if not (_shown and sys.stderr.isatty()):
        yield lambda _: None
        return
    from tqdm import tqdm

    with tqdm(desc=title, total=total, unit=unit, unit_scale=True, delay=1, leave=False) as bar:
        yield bar.update
