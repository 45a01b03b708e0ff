import json
import re

from tests.support.schedules import pass_time
from tests.support.stores import BACKBONE, EXAMPLES, star


def page_data(path):
    return json.loads(re.search(r'id="data">(.*?)</script>', path.read_text(encoding="utf-8"))[1])


def test_exports_and_report_of_a_stored_run(workspace, command, tmp_path):
    run = workspace.run(BACKBONE, nodes=EXAMPLES / "cities.csv").run
    assert command("export", run.id, "-o", tmp_path / "out.json", "--what", "pairs").status == 0
    assert (
        sum(p["amount"] for p in json.loads((tmp_path / "out.json").read_text())["pairs"]) == 1500
    )

    said = command("export", "--network", "backbone", "-o", tmp_path / "copy.csv").out
    assert f"--nodes {tmp_path / 'copy.nodes.csv'}" in said
    again = workspace.ingest(tmp_path / "copy.csv", "backbone", nodes=tmp_path / "copy.nodes.csv")
    assert again.id == run.version.id

    assert command("report", "-o", tmp_path / "out.html").status == 0
    page = (tmp_path / "out.html").read_text(encoding="utf-8")
    assert run.source["files"][0]["sha256"] in page
    assert 'id="over-time"' not in page
    assert 'id="scenarios"' not in page


def test_wrong_calls_need_no_graph(home, command, tmp_path):
    for arguments, message in [
        (["export", "-o", tmp_path / "out.doc"], "Use one of"),
        (["export", "1", "--network", "a", "-o", tmp_path / "out.csv"], "not both"),
        (["export", "7", "-o", tmp_path / "out.csv"], "no run 7"),
        (["report", "-o", tmp_path / "out.html"], "No run has succeeded"),
        (["report", "--sweep", "3", "-o", tmp_path / "out.html"], "no sweep 3"),
    ]:
        outcome = command(*arguments)
        assert (outcome.status, message in outcome.err) == (2, True), outcome.err
    assert not list(tmp_path.glob("out.*"))


def test_a_scheduled_runs_report_has_the_value_over_time(stores, command, tmp_path):
    options = "--cron", "0 * * * *", "--terminals", "a,b,c"
    assert command("schedule", "add", "hourly", star(tmp_path), *options).status == 0
    for capacities in ((2, 2, 2), (4, 4, 2)):
        star(tmp_path, capacities)
        pass_time(stores.catalogue, hours=1)
        assert command("worker", "--once").status == 0
    command("report", "-o", tmp_path / "out.html")
    history = json.dumps(page_data(tmp_path / "out.html")["plots"]["history"])
    assert re.findall(r'"(\d+) at ', history) == ["3", "5"]


def test_a_sweeps_report_ranks_its_scenarios(workspace, command, tmp_path):
    options = "--fail-each-edge", "--terminals", "a,b,c", "--workers", "1", "--json"
    swept = command("sweep", star(tmp_path, (2, 6, 4)), *options).json
    command("report", "--sweep", swept[0]["sweep"], "-o", tmp_path / "out.html")
    rows = page_data(tmp_path / "out.html")["listings"]["scenarios"]["rows"]
    assert [(row["edges"], row["cells"][2]) for row in rows] == [([1], "2"), ([2], "2"), ([0], "4")]
    loads = page_data(tmp_path / "out.html")["listings"]["loads"]
    assert [*loads["columns"]][-2:] == ["Utilisation", "Worst case"]
    assert {row["cells"][0]: row["cells"][-1] for row in loads["rows"]} == {
        "0": "4",
        "1": "2",
        "2": "2",
    }
