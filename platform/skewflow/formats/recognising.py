"""Telling which format a file is in."""

import re

from skewflow.errors import InputError, flag
from skewflow.formats.files import InputFile
from skewflow.formats.options import ReadOptions
from skewflow.formats.registry import FORMATS, Format
from skewflow.formats.text import Text

_UNREAD_BYTES = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook. Save it as .xlsx or CSV",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard. Decompress it, or use gzip",
    b"%PDF-": "a PDF. Give the table as CSV",
}
_UNREAD_TEXT = {
    r"\A%%MatrixMarket": "a Matrix Market file",
    r"(?i:^\*vertices\b)": "a Pajek file",
    r"\A\s*+(\{\s*+\"|\[\s*+[\[{])": "JSON",
    r"\A\s*+(strict\s+)?(di)?graph\b[^\n{,;]*+\{": "a DOT file",
    r"\A\s*+(?i:<\?xml|<!doctype|<html|<gexf)": "HTML or some other XML",
}


def format_of(file: InputFile, options: ReadOptions) -> Format:
    if options.format is not None:
        return FORMATS[options.format]
    for known in FORMATS.values():
        if known.magic and file.head.startswith(known.magic):
            return known
    for magic, what in _UNREAD_BYTES.items():
        if file.head.startswith(magic):
            raise InputError(f"{file.origin}: this is {what}.")
    for known in FORMATS.values():
        if file.name.endswith(known.suffixes):
            return known
    return _by_first_lines(Text(file, options.encoding))


def _by_first_lines(text: Text) -> Format:
    head = text.head
    if "<!ENTITY" in head and head.lstrip().startswith("<"):
        return FORMATS["graphml"]  # whose reader refuses it for that reason
    for known in FORMATS.values():
        if known.pattern and re.search(known.pattern, head, re.MULTILINE | re.DOTALL):
            return known
    for pattern, what in _UNREAD_TEXT.items():
        if re.search(pattern, head, re.MULTILINE):
            raise InputError(
                f"{text.origin}: this looks like {what}, which skewflow does not read. "
                f"Convert it to CSV or GraphML, or pass {flag('format')}."
            )
    return FORMATS["csv"]
