"""OMX: an HDF5 file with matrices under `data`, and mappings of zone numbers under `lookup`."""

from collections.abc import Iterator, Mapping, Sequence

import h5py
import numpy as np
import pyarrow as pa

from skewflow.errors import InputError, flag
from skewflow.formats.demands.parts import DemandReader, Found
from skewflow.formats.demands.tables import matrix_demands
from skewflow.formats.limits import MOST_ZONES
from skewflow.formats.tables.cells import cell_text
from skewflow.formats.tables.headers import listed, matching
from skewflow.formats.tables.matrix import labelled
from skewflow.formats.tables.table import BATCH_CELLS
from skewflow.formats.text.files import InputFile
from skewflow.network.spelling import node_name

Datasets = Mapping[str, h5py.Dataset]


def read_demands(file: InputFile, given: Sequence[str], number_zones: bool) -> Found:
    """One matrix. `given` may name it, perhaps after the mappings of its rows and its columns."""
    try:
        with h5py.File(file.seekable(), "r") as content:
            return _read(file.origin, content, given, number_zones)
    except InputError:
        raise
    except (OSError, KeyError, RuntimeError, TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"{file.origin}: the OMX file is damaged, cut short, or not compressed with zlib. "
            "Write it again."
        ) from error


def _read(origin: str, content: h5py.File, given: Sequence[str], number_zones: bool) -> Found:
    matrices, mappings = _datasets(content, "data", 2), _datasets(content, "lookup", 1)
    if not matrices:
        raise InputError(
            f"{origin}: this is an HDF5 file with no matrix under data, so it is not OMX. "
            "Export the demands as OMX or CSV."
        )
    if not given and len(matrices) > 1:
        raise InputError(
            f"{origin}: there are several matrices: {listed(matrices)}. Choose one, as in "
            f"{flag('demand_columns', next(iter(matrices)))}."
        )
    name = _named(origin, "matrix", matrices, given[-1]) if given else next(iter(matrices))
    matrix = matrices[name]
    if matrix.dtype.kind not in "iuf" or matrix.dtype.itemsize > 8:
        raise InputError(
            f"{origin}: the matrix {name!r} does not hold numbers. Give one that does."
        )
    if max(matrix.shape) > MOST_ZONES:
        raise InputError(
            f"{origin}: the matrix has more zones than the limit of {MOST_ZONES:,}. "
            "Export its demands as a list, with a row for each."
        )
    rows, columns = (
        [*map(str, range(1, matrix.shape[axis] + 1))]
        if number_zones
        else _zones(
            origin, _fitting(mappings, matrix, axis), given[axis] if given[1:] else None, name
        )
        for axis in (0, 1)
    )
    return matrix_demands(labelled(origin, rows, columns, _blocks(matrix)), DemandReader())


def _datasets(content: h5py.File, group: str, dimensions: int) -> Datasets:
    """A group's arrays by name. Links and arrays that lead to other files are not followed."""

    def member(parent: h5py.Group, name: str) -> object:
        return parent[name] if isinstance(parent.get(name, getlink=True), h5py.HardLink) else None

    parent: h5py.Group = member(content, group)
    names = parent if isinstance(parent, h5py.Group) else ()
    return {
        str(name): each
        for name in names
        if isinstance(each := member(parent, name), h5py.Dataset)
        and each.ndim == dimensions
        and not (each.external or each.is_virtual)
    }


def _named(origin: str, what: str, datasets: Datasets, wanted: str) -> str:
    names = list(datasets)
    if len(found := matching(names, wanted)) != 1:
        raise InputError(
            f"{origin}: there is no {what} {wanted!r}. Give {flag('demand_columns')} one of "
            f"{listed(names)}."
        )
    return names[found[0]]


def _fitting(mappings: Datasets, matrix: h5py.Dataset, axis: int) -> Datasets:
    """The mappings that could label the rows (`axis` 0) or the columns (1)."""
    return {
        name: mapping
        for name, mapping in mappings.items()
        if len(mapping) == matrix.shape[axis]
        and np.all(mapping.attrs.get("DIM", mapping.attrs.get("dim", axis)) != 1 - axis)
    }


def _zones(origin: str, mappings: Datasets, wanted: str | None, matrix: str) -> list[str]:
    """The labels of one side of a `matrix`, by the `wanted` mapping or by all of them."""
    if not mappings:
        raise InputError(
            f"{origin}: no mapping under lookup fits the matrix {matrix!r}, so its zones are "
            f"unknown. If they are 1 to n, pass {flag('number_zones', True)}. Otherwise export it "
            "again with its zone numbers."
        )
    names = list(mappings) if wanted is None else [_named(origin, "mapping", mappings, wanted)]
    first, *others = ([*map(_zone_name, mappings[name][()].tolist())] for name in names)
    if any(other != first for other in others):
        example = f"{names[0]},{names[0]},{matrix}"
        raise InputError(
            f"{origin}: the mappings {listed(names)} give different zones. Name that of the rows, "
            f"that of the columns and the matrix, as in {flag('demand_columns', example)}."
        )
    return first


def _zone_name(zone: object) -> str:
    return node_name(zone.decode(errors="replace") if isinstance(zone, bytes) else cell_text(zone))


def _blocks(matrix: h5py.Dataset) -> Iterator[pa.Array]:
    """The cells, in runs of rows that split no compressed chunk. `NA` marks a missing value."""
    height, width = matrix.shape
    chunk = matrix.chunks[0] if matrix.chunks else 1
    step = (BATCH_CELLS // max(chunk * width, 1) + 1) * chunk
    missing = np.ravel(matrix.attrs.get("NA", []))
    for start in range(0, height, step):
        cells = matrix[start : start + step].ravel().astype(matrix.dtype.newbyteorder("="))
        if missing.dtype.kind in "iuf":
            cells[np.isin(cells, missing)] = 0
        yield pa.array(cells)
