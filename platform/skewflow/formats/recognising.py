"""Telling which format a file is in."""

import re

from skewflow.formats.field import foreign
from skewflow.formats.field.foreign import refuse_foreign
from skewflow.formats.options import ReadOptions
from skewflow.formats.registry import FORMATS, Format
from skewflow.formats.text.decoding import Text
from skewflow.formats.text.files import InputFile


def format_of(file: InputFile, options: ReadOptions, advice: str = "") -> Format:
    """The file's format. For a matrix, that is the format of the table that holds it.

    `advice` says how to go on from a format that is not read, if the file is to be no network.
    """
    if options.format in FORMATS:
        return FORMATS[options.format]
    for known in FORMATS.values():
        if known.magic and file.head.startswith(known.magic):
            return known
    refuse_foreign(file, "", *foreign.BINARY, advice=advice)
    head = Text(file, options.encoding, options.skip_lines).head
    if options.source is None:  # With its columns named, a lone table of VISUM's reads as CSV.
        refuse_foreign(file, head, foreign.VISUM, advice=advice)
    for known in FORMATS.values():
        if (
            known.passes_for_csv
            and _fits(known, head)
            and not options.unsuited(["file", *known.traits])
        ):
            return known
    for known in FORMATS.values():
        if file.name.endswith(known.suffixes):
            return known
    if "<!ENTITY" in head and head.lstrip().startswith("<"):
        return FORMATS["graphml"]  # whose reader refuses it for that reason
    for known in FORMATS.values():
        if not known.passes_for_csv and _fits(known, head):
            return known
    refuse_foreign(file, head, *foreign.TEXT, advice=advice)
    return FORMATS["csv"]


def _fits(known: Format, head: str) -> bool:
    return bool(known.pattern and re.search(known.pattern, head, re.MULTILINE | re.DOTALL))
