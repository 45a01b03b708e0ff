import json

import pytest

import skewflow
from skewflow.report.reporting import write_report
from skewflow.writers.exporting import export
from skewflow.writers.networkx_graph import to_networkx
from tests.support.solutions import solved

CASES = {
    "mixed": lambda: solved([("a", "v", 2, True), ("b", "v", 2, False)], ["a", "b"], ["directed"]),
    "skew-symmetric": lambda: solved(
        [("a", "v", 1), ("v'", "a'", 1), ("v", "b", 1), ("b'", "v'", 1)],
        ["a", "b"],
        kind="skew-symmetric",
    ),
    "grouped and unlimited": lambda: solved(
        [("a", "v", 1), ("b", "v", 1), ("v", "c", "inf")], {"west": ["a", "b"], "east": ["c"]}
    ),
}


@pytest.mark.slow(but=1)
@pytest.mark.parametrize("case", CASES)
def test_every_kind_of_solution_exports_and_reports(case, tmp_path):
    solution = CASES[case]()
    export(solution, tmp_path / "out.json")
    document = json.loads((tmp_path / "out.json").read_text())
    assert sum(path["amount"] for path in document["paths"]) == document["value"] == 2
    assert sum(cut["capacity"] for cut in document["cuts"]) == 4
    export(solution, tmp_path / "out.graphml")
    kind = "skew-symmetric" if case == "skew-symmetric" else None
    again = skewflow.solve(tmp_path / "out.graphml", kind=kind)
    assert (again.value, again.network.kind) == (2, solution.network.kind)
    loads = to_networkx(solution).edges(keys=True, data="load")
    assert {key: load for *_, key, load in loads} == solution.loads()["load"].to_dict()
    write_report(solution, tmp_path / "out.html")
    assert "all the cuts: 2." in (tmp_path / "out.html").read_text(encoding="utf-8")
