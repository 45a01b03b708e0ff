"""What hangs from a root as plain columns, which can be written again under another key and id."""

from collections.abc import Iterator, Mapping
from typing import Any

from skewflow.store.parts import Batch, row_spans
from skewflow.store.schema import Part

# Format 1 counted a root's `batches` on it.
_OF_THIS_COPY = {"key", "id", "version_id", "labels", "batches", "bytes", "created"}


def portable(root: Mapping[str, Any]) -> dict[str, Any]:
    """A root's properties, less those that writing and revealing it give."""
    return {name: value for name, value in root.items() if name not in _OF_THIS_COPY}


def batches_of(part: Part, columns: Mapping[str, list[Any]]) -> Iterator[Batch]:
    """Batches from columns that were kept. Raises `ValueError` if they are not this part's."""
    if list(columns) != part.columns or len(set(map(len, columns.values()))) != 1:
        raise ValueError(f"these are not the columns of {part.name}")
    whole = Batch(part, dict(columns))
    for span in row_spans(whole.size):
        yield whole.rows(span.start, span.stop)
