"""TNTP trips: metadata in angle brackets, then `Origin N` and its `destination : amount;`."""

import re
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.errors import InputError
from skewflow.formats.demands.parts import DemandReader, Found, Part
from skewflow.formats.field.counts import whole_number
from skewflow.formats.tables.cells import flags_of, shown, text_array
from skewflow.formats.text.decoding import Text
from skewflow.formats.text.word_runs import Words, read_words
from skewflow.network.amounts import to_decimal
from skewflow.network.exact import Numbers

SIGNATURE = re.compile(r"^[ \t]*Origin[ \t]+\d+\s+\d+[ \t]*:", re.IGNORECASE | re.MULTILINE)

_NO_DEMANDS = re.compile(rb"[~<].*")  # a comment, or metadata
_TOTAL = re.compile(r"(?im)^\s*<TOTAL\s+OD\s+FLOW>[ \t]*(\d+\.?\d*(?:e[+-]?0*\d{1,2})?)\s")


def read_demands(text: Text) -> Found:
    if re.search(r"(?im)^\s*<NUMBER OF LINKS>", text.head) and not SIGNATURE.search(text.head):
        raise InputError(
            f"{text.origin}: this is a TNTP network, and holds no demands. "
            "Give the file of trips, *_trips.tntp."
        )
    words = read_words(text, _tidied)
    origins = np.flatnonzero(flags_of(pc.equal(pc.ascii_lower(words.cells), "origin")))
    colons = np.flatnonzero(flags_of(pc.equal(words.cells, ":")))
    _check_order(words, origins, colons)
    if not len(colons):
        return Found(text.origin, [])
    at = np.sort(np.concatenate([origins + 1, colons - 1]))
    zones, cells = words[at], words[colons + 1]
    source = at.searchsorted(origins + 1)[origins.searchsorted(colons) - 1]
    amounts = DemandReader()
    read = amounts.read(cells.cells, cells.place)
    part = Part(
        _names(text, zones), zones.place, source, at.searchsorted(colons - 1), read, cells.place
    )
    return amounts.found(text.origin, [part], _total_notes(text, read))


def _tidied(lines: bytes) -> bytes:
    return _NO_DEMANDS.sub(b"", lines).replace(b":", b" : ").replace(b";", b" ")


def _check_order(words: Words, origins: np.ndarray, colons: np.ndarray) -> None:
    """Check that each word has one part to play, and that an origin comes first."""
    roles = np.concatenate([origins, origins + 1, colons - 1, colons, colons + 1])
    is_wrong = np.bincount(roles.clip(0, len(words) - 1), minlength=len(words)) != 1
    is_wrong[: origins[0] if len(origins) else None] = True
    if is_wrong.any():
        # A word with two parts stands in for a missing one, which the word before it needed.
        index = int(is_wrong.argmax())
        index -= index - 1 in colons
        raise words.error(
            index,
            f"something is missing or out of place near {shown(words.word(index))}. Write "
            "Origin N, and then DESTINATION : AMOUNT; for each of its demands.",
        )


def _names(text: Text, zones: Words) -> pa.Array:
    """Zones' numbers, spelled as a TNTP network's nodes are."""
    encoded = pc.dictionary_encode(zones.cells)
    lines = zones.lines[np.unique(encoded.indices.to_numpy(), return_index=True)[1]]
    distinct = zip(lines.tolist(), encoded.dictionary.to_pylist(), strict=True)
    names = [str(whole_number(text, line, word, "a zone")) for line, word in distinct]
    return text_array(names).take(encoded.indices)


def _total_notes(text: Text, amounts: Numbers) -> list[str]:
    """A note if the stated total is further from the sum than rounding explains."""
    if not (found := _TOTAL.search(text.head)):
        return []
    stated, total = Decimal(found[1]), to_decimal(amounts.total(), 10**amounts.decimals)
    last_digit = Decimal(10) ** int(stated.as_tuple().exponent)
    if abs(stated - total) <= max(last_digit / 2, total / 1000):
        return []
    return [
        f"{text.origin} states a total of {stated:,f}, and its demands add up to "
        f"{float(total):,.10g}. Check that it is not cut short."
    ]
