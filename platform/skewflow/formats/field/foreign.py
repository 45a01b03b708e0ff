"""Formats that are known and not read, each with the way to get a network out of it."""

import re
from typing import NamedTuple

from skewflow.errors import InputError
from skewflow.formats.text.files import InputFile


class Foreign(NamedTuple):
    """A format, which a file is in if it shows `magic`, one of `suffixes`, and `pattern`.

    The advice for a format `of_demands` holds wherever the file is given.
    """

    title: str
    advice: str
    magic: bytes = b""
    suffixes: tuple[str, ...] = ("",)
    pattern: str = ""
    of_demands: bool = False


_AS_TABLE = "Save a row for each edge as CSV, under source, target, capacity and directed"
_AS_DEMANDS = "Save a row for each demand as CSV, under source, target and demand"
_XML = r"\A\s*+(?i:<\?xml|<!--|<!doctype|<html|<[\w:.-]++(\s++[\w:.-]++=|>\s*+<))"
_SUMO_DEMANDS = r"(?s:.*)<(tazRelation|odPair|trip|flow)\s"
_YAML = r"\A(#.*\n|\s*\n)*+(%YAML|(---.*\n)?([\w-]+: .*\n)*+[\w-]+: *\n\s*(- | [\w-]+:))"
_FROM_GIS = "Export the layer of lines as GeoJSON or CSV, with columns for each line's two nodes"
_FROM_OSM = (
    "Make a graph of it with OSMnx, give its edges capacities, and save it with save_graphml"
)


_AS_OMX = "Export it as OMX or CSV, and give that as the demands"

BINARY = (
    Foreign("an old or encrypted Excel workbook", "Save it as .xlsx or CSV", b"\xd0\xcf\x11\xe0"),
    Foreign("compressed with Zstandard", "Decompress it, or use gzip", b"\x28\xb5\x2f\xfd"),
    Foreign("a PDF", _AS_TABLE, b"%PDF-"),
    Foreign("a shapefile", _FROM_GIS, b"\x00\x00\x27\x0a"),
    Foreign(
        "an SQLite database, such as a GeoPackage or an AequilibraE project",
        "Export its table of links as CSV",
        b"SQLite format 3\x00",
    ),
    Foreign(
        "an HDF5 or netCDF file",
        f"{_AS_TABLE}; or for PyPSA, give the folder that export_to_csv_folder writes",
        b"\x89HDF",
    ),
    Foreign("a MATLAB data file", "For MATPOWER, give the .m that savecase writes", b"MATLAB 5.0"),
    Foreign("OpenStreetMap data", _FROM_OSM, b"\x00\x00\x00", (".pbf",)),
    Foreign("an AequilibraE matrix", _AS_OMX, suffixes=(".aem",), of_demands=True),
    Foreign("a binary VISUM matrix", _AS_OMX, b"\x03\x00$B", of_demands=True),
    Foreign("an archive", "Unpack it", b"7z\xbc\xaf"),
    Foreign("an archive", "Unpack it", b"Rar!\x1a"),
    Foreign("a tar archive", "Unpack it", suffixes=(".tar", ".tgz")),
    Foreign("an Arrow or Feather file", "Save it as Parquet", b"ARROW1\x00"),
    Foreign("a NumPy array", _AS_TABLE, b"\x93NUMPY"),
    Foreign("a Python pickle", _AS_TABLE, b"\x80", (".pkl", ".pickle", ".gpickle")),
    Foreign("a netCDF file", _AS_TABLE, b"CDF", (".nc",)),
    Foreign("R data", _AS_TABLE, suffixes=(".rds", ".rdata", ".rda")),
    Foreign("a dBASE table", _AS_TABLE, suffixes=(".dbf",)),
    Foreign("an image", _AS_TABLE, b"\x89PNG"),
    Foreign("an image", _AS_TABLE, b"\xff\xd8\xff"),
)
VISUM = Foreign(
    "a VISUM network or attribute file",
    "Copy its $LINK table to a CSV of its own, from the line that starts $LINK, or export the "
    "list of links with FROMNODENO, TONODENO and CAPPRT as CSV",
    pattern=r"\A\s*+\$VISION\b",
)
TEXT = (
    Foreign("a Matrix Market file", _AS_TABLE, pattern=r"\A%%MatrixMarket"),
    Foreign("a Pajek file", _AS_TABLE, pattern=r"(?i:^\*vertices\b)"),
    Foreign("an adjacency list", _AS_TABLE, suffixes=(".adjlist",)),
    Foreign(
        "a METIS graph, with a node on each line",
        _AS_TABLE,
        suffixes=(".graph", ".metis"),
        pattern=r"\A(%.*\n)*+ *\d+ +\d+( +\d+){0,2} *\n(?s:.*)^[ \t]*(\d+[ \t]+){5}\d",
    ),
    Foreign(
        "a PSS/E case",
        "Give the .m that MATPOWER's psse2mpc writes",
        pattern=r"(?i)^ *0 */ *end of bus data",
    ),
    Foreign("an EPANET model", _AS_TABLE, pattern=r"^\[(PIPES|JUNCTIONS)\]"),
    Foreign(
        "a pandapower network",
        "Give what net.line.to_csv writes",
        pattern=r"\A\s*+\{\s*+\"_module\": ?\"pandapower",
    ),
    Foreign("JSON, but not GeoJSON", _AS_TABLE, pattern=r"\A\s*+(\{\s*+\"|\[\s*+[\[{])"),
    Foreign(
        "a DOT file",
        _AS_TABLE,
        pattern=r"\A\s*+(strict\s+)?(di)?graph\b[^\n{,;]*+\{",
    ),
    Foreign("OpenStreetMap data", _FROM_OSM, pattern=r"\A\s*+(<\?xml[^>]*+>\s*+)?<osm\b"),
    Foreign("a SUMO network", _AS_TABLE, suffixes=(".net.xml",)),
    Foreign("XML with SUMO's demands", _AS_DEMANDS, pattern=_XML + _SUMO_DEMANDS, of_demands=True),
    Foreign("HTML or some other XML", _AS_TABLE, pattern=_XML),
    Foreign("YAML", _AS_TABLE, suffixes=(".yaml", ".yml")),
    Foreign("YAML", _AS_TABLE, pattern=_YAML),
)


def refuse_foreign(file: InputFile, head: str, *formats: Foreign, advice: str = "") -> None:
    """Raise `InputError` if the file, whose text starts with `head`, is in one of `formats`.

    `advice` replaces the format's own, where the file is not wanted as a network.
    """
    for title, own, magic, suffixes, pattern, of_demands in formats:
        is_named_so = file.head.startswith(magic) and file.name.endswith(suffixes)
        if is_named_so and re.search(pattern, head, re.MULTILINE):
            way_on = advice if advice and not of_demands else own
            raise InputError(f"{file.origin}: this is {title}, which is not read. {way_on}.")
