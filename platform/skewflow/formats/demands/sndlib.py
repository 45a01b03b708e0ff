"""The demands of an SNDlib file, native or XML."""

import re
from collections.abc import Sequence

from skewflow.errors import InputError
from skewflow.formats.demands.columns import DemandColumns
from skewflow.formats.demands.lists import read_list
from skewflow.formats.demands.parts import Found
from skewflow.formats.field.elements import read_xml
from skewflow.formats.field.sndlib import WORD, section_lines
from skewflow.formats.tables.table import Records
from skewflow.formats.text.decoding import Text

_DEMAND = re.compile(rf"{WORD} \( {WORD} {WORD} \) {WORD} {WORD}(?: {WORD})?")
_DEMAND_FORM = "ID ( SOURCE TARGET ) ROUTING_UNIT VALUE MAX_PATH_LENGTH"


def read_native(text: Text) -> Found:
    demands, limits_paths = [], False
    for section, number, line in section_lines(text):
        if section == "DEMANDS":
            if not (found := _DEMAND.fullmatch(line)):
                raise text.error(number, f"this is not a demand. Write {_DEMAND_FORM}.")
            _, source, target, _, value, longest = found.groups("UNLIMITED")
            demands.append((number, [source, target, value]))
            limits_paths |= longest.upper() != "UNLIMITED"
        limits_paths |= section == "ADMISSIBLE_PATHS"
    return _found(text, demands, limits_paths)


def read_document(text: Text) -> Found:
    elements = list(read_xml(text, "network").within("demand"))
    demands = [
        (each.line, [each.text_at(name) for name in ("source", "target", "demandValue")])
        for each in elements
    ]
    limits = (each.all("maxPathLength") + each.all("admissiblePaths") for each in elements)
    return _found(text, demands, any(limits))


def _found(text: Text, demands: Sequence[tuple[int, list[str]]], limits_paths: bool) -> Found:
    if not demands:
        raise InputError(
            f"{text.origin}: this SNDlib file holds no demands. Give one that lists some."
        )
    records = Records(text.origin, "source", "target", "demand")
    for line, cells in demands:
        records.add(line, cells, {})
    note = f"{text.origin} limits the paths that some demands may take. That is not applied."
    return read_list(records.table(notes=[note] * limits_paths), DemandColumns(0, 1, 2))
