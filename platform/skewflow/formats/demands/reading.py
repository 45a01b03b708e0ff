"""Reading demands from any source."""

from collections.abc import Callable, Mapping, Sequence
from importlib.util import find_spec
from os import PathLike
from typing import Any

from skewflow.errors import InputError, SkewflowError, flag
from skewflow.formats.demands import sndlib, tntp, visum
from skewflow.formats.demands.assembly import assemble
from skewflow.formats.demands.headings import demand_shape
from skewflow.formats.demands.objects import read_object
from skewflow.formats.demands.parts import Found
from skewflow.formats.demands.tables import read_table, refuse_columns
from skewflow.formats.options import ReadOptions
from skewflow.formats.recognising import format_of
from skewflow.formats.tables.products import constant
from skewflow.formats.text.decoding import Text
from skewflow.formats.text.files import InputFile, open_file
from skewflow.network.demands import DemandTable
from skewflow.options.keywords import File, Frame

_HDF5 = b"\x89HDF"
_AS_TABLE = "Save a row for each demand as CSV or .xlsx, under source, target and demand"
_TEXT_READERS: Mapping[str, Callable[[Text], Found]] = {
    "TNTP": tntp.read_demands,
    "VISUM": visum.read_demands,
    "SNDlib": sndlib.read_native,
    "SNDlib XML": sndlib.read_document,
}


def read_demands(
    source: File | Frame | Mapping[Any, Any],
    columns: Sequence[str] | None,
    factor: str | None,
    options: ReadOptions,
    round_up: bool = False,
    skip_blanks: bool = False,
    number_zones: bool = False,
    each: str | None = None,
) -> DemandTable:
    """The demands in a file, a frame or a dict, each multiplied by `factor`.

    `columns` names those of the origin, the destination and the amount, or only the last. Of the
    network's `options`, the encoding and the decimal mark apply here too. Amounts with too
    many digits are rounded down, unless `round_up`. The column `each` splits a list into tables.
    """
    given = list(columns or ())
    if len(given) not in (0, 1, 3):
        raise InputError(
            f"{flag('demand_columns')} has {len(given)} names. "
            "Give three, FROM,TO,AMOUNT, or only the amount's."
        )
    shared = ReadOptions(encoding=options.encoding, decimal_mark=options.decimal_mark)
    multiplier = constant("demand_factor", factor or "1").numbers
    if isinstance(source, str | PathLike):
        with open_file(source) as file:
            found = _read_file(file, given, each, shared, number_zones)
    else:
        _refuse_numbering(number_zones)
        found = read_object(source, given, each, shared)
    if each is not None and found.each is None:
        raise InputError(
            f"{found.origin}: this is no list of rows, so it has no column {each!r} for "
            f"{flag('each')}. {_AS_TABLE}, with that column beside them."
        )
    if found.blanks and not skip_blanks:
        raise InputError(
            f"{found.blanks[0]}: the demand is blank. Fill it in, with 0 for no demand, or pass "
            f"{flag('skip_blank_demands', True)}."
        )
    notes = [f"Blank demands taken as 0: {len(found.blanks):,}."] * bool(found.blanks)
    return assemble(found._replace(notes=[*found.notes, *notes]), multiplier, round_up)


def _refuse_numbering(number_zones: bool) -> None:
    if number_zones:
        raise InputError(f"{flag('number_zones')} applies to an OMX file only. Leave it out.")


def _read_file(
    file: InputFile,
    given: Sequence[str],
    each: str | None,
    options: ReadOptions,
    number_zones: bool,
) -> Found:
    if file.head.startswith(_HDF5):
        if find_spec("h5py") is None:
            raise SkewflowError(
                f"{file.origin}: reading OMX needs h5py, which had no wheel for this Python. "
                "Try `pip install h5py`, or save the matrix as CSV."
            )
        from skewflow.formats.demands import omx  # which imports h5py

        return omx.read_demands(file, given, number_zones)
    _refuse_numbering(number_zones)
    text = Text(file, options.encoding)
    if visum.SIGNATURE.match(text.head):
        title = "VISUM"
    elif tntp.SIGNATURE.search(text.head):
        title = "TNTP"
    else:
        known = format_of(file, options, _AS_TABLE)
        if (title := known.title) not in _TEXT_READERS and known.has_tables:
            table = known.reader.read_table(file, options, demand_shape(given))
            return read_table(table, given, each)
    if title not in _TEXT_READERS:
        raise InputError(
            f"{file.origin}: this is a network in the format {title}, and holds no demands. "
            f"{_AS_TABLE}."
        )
    refuse_columns(given, f"{file.origin}, a {title} file")
    found = _TEXT_READERS[title](text)
    return found._replace(notes=[*text.notes(), *found.notes])
