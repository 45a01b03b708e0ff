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
    If it `has_neighbours`, other files in the same folder may belong to the network. If it
    `passes_for_csv`, its first lines count before any suffix, unless the options are for a CSV.
    """

    title: str
    module: str
    suffixes: tuple[str, ...] = ()
    magic: bytes | None = None
    pattern: str | None = None
    traits: tuple[str, ...] = ("text",)
    has_neighbours: bool = False
    passes_for_csv: bool = False

    @property
    def reader(self) -> ModuleType:
        """The module, which is imported only when a file needs it."""
        return import_module(f"{__package__}.{self.module}")

    @property
    def has_tables(self) -> bool:
        """Whether a table of nodes or terminals can be in this format."""
        return hasattr(self.reader, "read_table")


_PROLOGUE = r"\A\s*+(?:<[?!](?>--.*?-->|[^>]*+>)\s*+)*+"

_TABLE = ("columns", "numbers")
_DICT = r"[ ,;|\t]\{(?:'[^\n]*)?\}[ \t]*$"

FORMATS = {
    "csv": Format(
        "CSV",
        "tables.delimited",
        (".csv", ".tsv"),
        traits=(*_TABLE, "cells", "text", "lines"),
        has_neighbours=True,
    ),
    "excel": Format(
        "Excel",
        "tables.excel",
        magic=b"PK\x03\x04",
        traits=(*_TABLE, "cells", "sheets"),
        has_neighbours=True,
    ),
    "parquet": Format(
        "Parquet", "tables.parquet", magic=b"PAR1\x15", traits=_TABLE, has_neighbours=True
    ),
    "tntp": Format(
        "TNTP",
        "field.tntp",
        (".tntp",),
        pattern=r"(?i:^<NUMBER OF (ZONES|LINKS)>)",
        has_neighbours=True,
    ),
    "gfa": Format("GFA", "field.gfa", (".gfa",), pattern=r"^(H\t[^\n]*?VN:Z:|S\t\S+\t[*ACGTN]+\s)"),
    "dimacs": Format(
        "DIMACS", "field.dimacs", (".max",), pattern=r"^p[ \t]+[a-z]+\s+\d+\s+\d+\s*$"
    ),
    "graphml": Format(
        "GraphML", "field.graphml", (".graphml",), pattern=_PROLOGUE + r"<(\w+:)?graphml\b"
    ),
    "gml": Format("GML", "field.gml", (".gml",), pattern=r"^[ \t]*+graph\s*+\["),
    "sndlib": Format("SNDlib", "field.sndlib", pattern=r"^(\?SNDlib native|NODES\s*\()"),
    "matsim": Format(
        "MATSim",
        "field.matsim",
        pattern=_PROLOGUE + r"<network\b(?!.*<networkStructure)(?=.*<nodes\b)",
    ),
    "sndlib-xml": Format("SNDlib XML", "field.sndlib_xml", pattern=_PROLOGUE + r"<network\b"),
    "matpower": Format(
        "MATPOWER", "field.matpower", (".m",), pattern=r"^[ \t]*+(function\s+mpc\s*=|mpc\.\w+\s*=)"
    ),
    "gexf": Format("GEXF", "field.gexf", (".gexf",), pattern=_PROLOGUE + r"<(\w+:)?gexf\b"),
    "geojson": Format(
        "GeoJSON",
        "field.geojson",
        (".geojson",),
        pattern=r'\A\s*+\{.*?"type"\s*+:\s*+"Feature',
        traits=("columns", "text"),
    ),
    "edgelist": Format(
        "NetworkX edge list",
        "field.edgelist",
        pattern=rf"\A(?=.*?\{{')(?:#[^\n]*+\n|[ \t]*+\n)*+[^\n{{]+{_DICT}",
        passes_for_csv=True,
    ),
}
