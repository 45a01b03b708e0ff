"""Keeping a transaction within the memory of a small server.

Work is first cut by its size in bytes. What the server still refuses is done by halves.
"""

import marshal
import time
from collections.abc import Callable
from typing import Any, TypeVar

from skewflow.store.graph import OutOfMemory

Result = TypeVar("Result")

# Three such transactions at once fit in a heap of 400 MB.
TRANSACTION_BYTES = 1_500_000

_TRIES_OF_ONE_ROW, _PAUSE_SECONDS = 4, 1.0


def size_of(columns: dict[str, Any]) -> int:
    """About how many bytes these cells are on their way to the server."""
    return len(marshal.dumps(columns, 2))  # Later versions write a repeated value only once.


def in_fewer_rows(work: Callable[[int], Result], rows: int) -> tuple[Result, int]:
    """The result of `work(rows)`, with `rows` halved for as long as the server refuses it.

    Returns that number too. One row is tried a few times, as other work may hold the memory.
    """
    tries = 0
    while True:
        try:
            return work(rows), rows
        except OutOfMemory:
            tries += rows == 1
            if tries == _TRIES_OF_ONE_ROW:
                raise
            time.sleep(tries * _PAUSE_SECONDS)
            rows = max(rows // 2, 1)
