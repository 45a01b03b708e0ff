import io
import sys
from decimal import Decimal

import h5py
import numpy as np
import pytest

import skewflow
from tests.support.packing import gzipped
from tests.support.stores import star

CELLS = np.array([[0, 0.1], [2, 0]])
PAIRS = {"20>10": Decimal("0.1"), "10>20": 2}


def omx(matrices, **mappings):
    with h5py.File(content := io.BytesIO(), "w") as file:
        for name, cells in matrices.items():
            file.create_dataset(f"data/{name}", data=cells, compression="gzip")
        for name, zones in mappings.items():
            file[f"lookup/{name}"] = zones
    return content.getvalue()


@pytest.mark.parametrize("dtype", ["<f8", "<f4", ">f8"])
@pytest.mark.parametrize("zones", [[20, 10], [20.0, 10.0], [b"20", b"10"]])
def test_zones_come_from_the_mapping(demands, dtype, zones):
    read = demands(omx({"car": CELLS.astype(dtype)}, taz=zones, same=[20, 10]), "d.omx")
    assert (read.pairs, read.places["10"]) == (PAIRS, "row '20', column '10'")


def test_a_compressed_file(demands):
    assert demands(gzipped(omx({"car": CELLS}, taz=[20, 10])), "d.omx.gz").pairs == PAIRS


def test_choosing_a_matrix(demands, refused):
    content = omx({"bus": CELLS * 2, "car": CELLS}, taz=[20, 10])
    assert demands(content, columns="Car").pairs == PAIRS
    assert "'bus', 'car'. Choose one, as in --demand-columns bus" in refused(content)
    assert "no matrix 'van'" in refused(content, columns="van")


def test_choosing_a_mapping(demands, refused):
    content = omx({"car": CELLS}, old=[1, 2], taz=[20, 10])
    assert "'old', 'taz' give different zones" in refused(content)
    assert demands(content, columns="taz,taz,car").pairs == PAIRS


def test_a_rectangle_with_missing_values(demands):
    content = io.BytesIO(omx({"car": [[1, -1, np.nan], [0, 0, 2]]}, rows=[1, 2], cols=[7, 8, 9]))
    with h5py.File(content, "r+") as file:
        file["data/car"].attrs["NA"] = -1
    assert demands(content.getvalue()).pairs == {"1>7": 1, "2>9": 2}


def test_a_link_to_another_file_is_not_followed(refused, write):
    other = write(omx({"car": CELLS}), "other.omx")
    with h5py.File(content := io.BytesIO(omx({}, taz=[20, 10])), "r+") as file:
        file["data/car"] = h5py.ExternalLink(str(other), "data/car")
    assert "no matrix under data" in refused(content.getvalue())


def test_refusals(refused):
    assert "no mapping under lookup" in refused(omx({"car": CELLS}))
    assert "is used twice" in refused(omx({"car": CELLS}, taz=[1, 1]))
    assert "row '1', column '2': the demand '-0.1' is negative" in refused(
        omx({"car": -CELLS}, taz=[1, 2])
    )
    assert "does not hold numbers" in refused(omx({"car": np.array([[b"a"]])}, taz=[1]))
    assert "damaged" in refused(omx({"car": CELLS}, taz=[1, 2])[:900])


def test_the_caller_may_number_the_zones(ask):
    files = {"d.omx": omx({"car": CELLS}), "n.csv": "source,target,capacity\n1,2,1\n"}
    line = "solve n.csv --kind directed --demands d.omx"
    assert "--number-zones" in ask(line, files).err
    assert ask(f"{line} --number-zones").json["value"] == Decimal("0.1")
    assert "OMX file only" in ask("solve n.csv --demands n.csv --number-zones").err


def test_a_python_with_no_h5py_is_told_so(monkeypatch, tmp_path):
    (tmp_path / "trips.omx").write_bytes(b"\x89HDF\r\n\x1a\n")
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(skewflow.SkewflowError, match="reading OMX needs h5py"):
        skewflow.solve(star(tmp_path), demands=tmp_path / "trips.omx")
