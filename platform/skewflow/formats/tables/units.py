"""Units, as headings and cells name them, and converting amounts from one to another."""

import re
from fractions import Fraction

from skewflow.formats.limits import LONGEST_NAME
from skewflow.network.exact import Numbers, one_number

_POWERS = {"": 0, "k": 3, "m": 6, "g": 9, "t": 12, "p": 15}
# A small m is mega only before bits, since nobody counts millibits.
BASE_UNITS = {
    "B/s": r"([kKMGTP]?)(?:B/s|Bps|(?i:bytes?/s))",
    "bit/s": r"(?i:([kmgtp]?)(?:bps|bits?|(?:b|bits?)/s(?:ec)?))|([kKMGTP])b|(G)b?E",
    "W": r"([kKMGT]?)W",
    "VA": r"([kKMGT]?)VA",
    "A": r"(k?)A",
    "": r"([kKMGTP])",
}
RATE = re.compile(r"[^\W\d_]+[3³]?/(s|h|hr|d|day|min)|vph", re.IGNORECASE)

# A base unit as so many of another. A transport bound has no reactive power, so a VA is a watt.
_SAME_KIND = {"B/s": (8, "bit/s"), "VA": (1, "W"), "t": (1000, "kg"), "t/h": (1000, "kg/h")}
_IN_BRACKETS = re.compile(r"[(\[]\s*(?:in )?([^()\[\]]+?)\s*[)\]]$")
_LAST_WORD = re.compile(
    r"(?s:.*)(?:^|[\s_.-]|(?<=[a-z])(?=[KMGT]))([A-Za-z][A-Za-z3³]+(/[a-z]+)?)$"
)
_PER = re.compile(r"(?:/|(?<![a-z])per[\s_]?|Per)\s*([A-Za-z]+(?:/s\b)?)")


def base_unit(text: str) -> tuple[int, str] | None:
    """The power of ten and the base of a known unit. A prefix alone has the base ''.

    >>> base_unit("Gbps"), base_unit("kVA"), base_unit("M"), base_unit("lanes")
    ((9, 'bit/s'), (3, 'VA'), (6, ''), None)
    """
    for base, pattern in BASE_UNITS.items():
        if found := re.fullmatch(pattern, text):
            return _POWERS["".join(found.groups("")).lower()], base
    return None


def unit_in(heading: str) -> str | None:
    """The unit that a heading ends with, in its usual spelling.

    >>> unit_in("Capacity (Gbps)"), unit_in("limit_mw"), unit_in("cap [veh/h]"), unit_in("rateA")
    ('Gbps', 'MW', 'veh/h', None)
    """
    heading = re.sub(r"_(?:per_)?(s|h)$", r"/\1", heading[:LONGEST_NAME].strip())
    found = _IN_BRACKETS.search(heading) or _LAST_WORD.match(heading)
    return _usual_spelling(found[1]) if found else None


def unit_per(heading: str) -> str | None:
    """The unit of flow that a price is for, as in `price (EUR/Gbps)` or `cost_per_mw`."""
    units = map(_usual_spelling, _PER.findall(heading[:LONGEST_NAME]))
    return next(filter(None, units), None)


def conversion(unit: str | None, wanted: str | None) -> Fraction | None:
    """How many of the `wanted` unit make one `unit`. None unless both are known and of one kind."""
    (size, kind), (wanted_size, wanted_kind) = _measure(unit), _measure(wanted)
    if unit == "" and wanted_kind == "bit/s":  # A rate is often written as 10G.
        kind = wanted_kind
    return Fraction(size, wanted_size) if kind and kind == wanted_kind else None


def converted(
    amounts: Numbers, unit: str | None, wanted: str | None, what: str
) -> tuple[Numbers, list[str]]:
    """The `amounts` in the capacities' unit, which is `wanted`, and a note on `what` they are."""
    if (factor := conversion(unit, wanted)) not in (None, 1):
        note = f"{what} converted from {unit or 'bit/s'} to the capacities' {wanted}."
        return amounts.times(one_number(factor)), [note]
    if factor or not unit:
        return amounts, []
    theirs = f"are in {wanted}" if wanted else "name no unit"
    return amounts, [f"{what} in {unit}, and the capacities {theirs}, so nothing is converted."]


def _usual_spelling(text: str) -> str | None:
    if found := re.fullmatch(r"([mgt]|k)(w|va)|(k)(a)", text, re.IGNORECASE):
        return None if text == "mW" else found[0].upper().replace("K", "k")
    if known := base_unit(text):
        is_bits = known[1] == "bit/s" and known[0] and text[-1] != "E"
        return text.capitalize().replace("K", "k") if is_bits else text if known[1] else None
    return text if RATE.fullmatch(text) or text in ("t", "kg") else None


def _measure(unit: str | None) -> tuple[int, str | None]:
    """A unit as so many of the base unit of its kind. One that is not known is its own kind."""
    power, base = base_unit(unit or "") or (0, unit and unit.casefold())
    size, kind = _SAME_KIND.get(base or "", (1, base))
    return size * 10**power, kind
