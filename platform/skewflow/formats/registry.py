"""The table of formats."""

from dataclasses import dataclass
from importlib import import_module
from types import ModuleType


@dataclass(frozen=True)
class Format:
    """A file format: how to recognise it, and which module reads it.

    A file is known by its first bytes (`magic`), else by its suffix, else by its first lines.
    `module` has `read_network(text, options)`, which gives a `Content`, or `read_table(file,
    options, shape)`, which gives a `Table`, or both. `traits` say which reading options apply.
    """

    title: str
    module: str
    suffixes: tuple[str, ...] = ()
    magic: bytes | None = None
    pattern: str | None = None
    traits: tuple[str, ...] = ("text",)

    @property
    def reader(self) -> ModuleType:
        """The module, which is imported only when a file needs it."""
        return import_module(f"{__package__}.{self.module}")

    @property
    def has_tables(self) -> bool:
        """Whether a node table can be in this format, and so may lie beside a network."""
        return hasattr(self.reader, "read_table")


_PROLOGUE = r"\A\s*+(?:<[?!](?>--.*?-->|[^>]*+>)\s*+)*+"

FORMATS = {
    "csv": Format(
        "CSV", "tables.delimited", (".csv", ".tsv"), traits=("columns", "cells", "text", "lines")
    ),
    "excel": Format(
        "Excel", "tables.excel", magic=b"PK\x03\x04", traits=("columns", "cells", "sheets")
    ),
    "parquet": Format("Parquet", "tables.parquet", magic=b"PAR1\x15", traits=("columns",)),
    "tntp": Format("TNTP", "field.tntp", (".tntp",), pattern=r"(?i:^<NUMBER OF (ZONES|LINKS)>)"),
    "gfa": Format("GFA", "field.gfa", (".gfa",), pattern=r"^(H\t[^\n]*?VN:Z:|S\t\S+\t[*ACGTN]+\s)"),
    "dimacs": Format(
        "DIMACS", "field.dimacs", (".max",), pattern=r"^p[ \t]+[a-z]+\s+\d+\s+\d+\s*$"
    ),
    "graphml": Format(
        "GraphML", "field.graphml", (".graphml",), pattern=_PROLOGUE + r"<(\w+:)?graphml\b"
    ),
    "gml": Format("GML", "field.gml", (".gml",), pattern=r"^[ \t]*+graph\s*+\["),
    "sndlib": Format("SNDlib", "field.sndlib", pattern=r"^(\?SNDlib native|NODES\s*\()"),
    "sndlib-xml": Format("SNDlib XML", "field.sndlib_xml", pattern=_PROLOGUE + r"<network\b"),
}
