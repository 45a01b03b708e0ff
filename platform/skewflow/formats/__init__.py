"""Reading networks: from tables, the field's formats, frames and graphs, into batches.

A reader turns its source into a `Reading`: tables of cells, and what the format says they mean.
`assembly` then applies the one set of rules for names, numbers and directions to every reading.
"""

from skewflow.formats.lengths import column_numbers
from skewflow.formats.loading import (
    Source,
    load_network,
    open_stream,
    source_files,
    stream_tables,
)
from skewflow.formats.options import ReadKeywords, ReadOptions
from skewflow.formats.terminals import read_terminals
from skewflow.network.collect import stream_of

__all__ = [
    "ReadKeywords",
    "ReadOptions",
    "Source",
    "column_numbers",
    "load_network",
    "open_stream",
    "read_terminals",
    "source_files",
    "stream_of",
    "stream_tables",
]
