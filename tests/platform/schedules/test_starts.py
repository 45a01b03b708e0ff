"""Stored runs and ticks that start from an earlier run."""

from decimal import Decimal

import pandas as pd
import pytest

from skewflow.store.erasing import erase
from tests.support.browser import browser, open_page  # noqa: F401
from tests.support.schedules import BOTH_CATALOGUES

AB = ("--terminals", "a,b")
EVERY_YEAR = ("--cron", "@yearly", "--settle", 0)


def square(folder, lower=3):
    """Two routes from a to b, of 4 and of `lower`."""
    (folder / "n.csv").write_text(f"source,target,capacity\na,u,4\nu,b,4\na,v,{lower}\nv,b,3\n")
    return folder / "n.csv"


@pytest.mark.parametrize(*BOTH_CATALOGUES, indirect=True)
def test_a_run_records_its_start_and_outlives_it(command, workspace, stores, tmp_path):
    first = command("run", square(tmp_path), *AB, "--json").json
    assert not {"kept", "start"} & {*first}
    second = command("run", square(tmp_path, 1), *AB, "--start", "n@latest", "--json").json
    kept = Decimal("0.714285714")
    assert (second["start"], second["kept"], second["value"]) == (first["run"], kept, 5)
    moved = command("diff", first["run"], "--json").json
    assert (moved["moved"], [row["load_change"] for row in moved["loads"]]) == (1 - kept, [-2, -2])
    assert moved["pairs"][0]["amount_change"] == -2

    workspace.delete_runs(first["run"])
    assert workspace.verify()
    assert workspace.solution().kept == kept
    shown = command("show").out
    assert f"Kept: 71.4% of the flow of run {first['run']} stays on its routes." in shown
    assert f"start    run {first['run']}, of n@1" in shown
    reported = command("report", "-o", tmp_path / "report.html")
    assert f"Run {first['run']} has been deleted" in reported.err
    assert "Kept: 71.4%" in (tmp_path / "report.html").read_text()
    graph = workspace.query("MATCH (r:Run {id: $id}) RETURN r.start, r.kept", id=second["run"])
    assert graph.to_numpy().tolist() == [[first["run"], float(kept)]]
    with stores.catalogue.connected() as connection:
        view = pd.read_sql("SELECT kept FROM skewflow_run_results", connection)
    assert view["kept"].tolist() == [float(kept)]
    refused = command("run", square(tmp_path), *AB, "--start", first["run"])
    assert (refused.status, len(workspace.runs())) == (2, 1)


def test_a_schedule_starts_from_its_last_run(command, workspace, stores, tick, tmp_path, open_page):  # noqa: F811
    command("schedule", "add", "s", square(tmp_path), *AB, *EVERY_YEAR, "--require", "kept >= 0.9")
    first = tick()
    square(tmp_path, 1)
    second = tick()
    assert (first["unmet"], second["unmet"]) == ([], ["kept >= 0.9"])
    assert workspace.show(second["run"]).start == first["run"]

    workspace.report(tmp_path / "report.html")
    section = (page := open_page(tmp_path / "report.html")).locator("#moved")
    assert f"Since run {first['run']}, 28.6% of the flow has left its route" in section.inner_text()
    section.locator("tbody tr").first.click()
    assert "v: before 3, after 1, change -2" in page.locator("#chosen").inner_text()

    erase(stores.graph, workspace.show(second["run"]).key)  # A lost run does not stop the next.
    square(tmp_path, 2)
    assert workspace.show(tick()["run"]).start is None
    command("schedule", "add", "s", square(tmp_path), *AB, *EVERY_YEAR, "--afresh", "--replace")
    assert (workspace.show(tick()["run"]).kept, workspace.show().value) == (None, 7)
