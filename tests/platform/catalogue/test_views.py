"""The views of docs/sql.md have numbers for figures, on both catalogues."""

import math
import re

import pandas as pd
import pytest

from skewflow.sweeps.outcome import Answered, Outcome
from skewflow.sweeps.recording import open_sweep, record_answers
from tests.support.schedules import BOTH_CATALOGUES
from tests.support.stores import EXAMPLES, star


@pytest.mark.parametrize(*BOTH_CATALOGUES, indirect=True)
def test_the_views(workspace, stores, tmp_path):
    def read(sql):
        with stores.catalogue.connected() as connection:
            return pd.read_sql(sql, connection)

    small = workspace.run(star(tmp_path, ["13.5"] * 2), [*"ab"], key="k")
    for demand in ("inf", 1000):
        workspace.run(star(tmp_path, [1200] * 2), demands={("a", "b"): demand})
    (trips := tmp_path / "trips.csv").write_text("source,target,demand\na,b,1500\n")
    workspace.schedules.add("night", "star", demands=trips, cron="@yearly", settle=0)
    workspace.schedules.work(once=True)
    sweep, _ = open_sweep(stores.catalogue, small.run.id, "edges", "hash", 1, [])
    outcome = Outcome(status="optimal", value=small.value / 3)
    record_answers(stores.catalogue, sweep, [Answered(0, "a - v", {}, outcome)])

    runs = read("SELECT * FROM skewflow_run_results WHERE value >= 1000 ORDER BY run")
    assert runs[["run", "version", "value", "shortfall"]].values.tolist() == [
        [2, 2, 1200, math.inf],
        [3, 2, 1000, 0],
        [4, 2, 1200, 300],
    ]
    assert runs["schedule"].dropna().tolist() == ["night"]
    ticks = read("SELECT * FROM skewflow_tick_results WHERE shortfall > 50")
    assert ticks[["schedule", "tick", "run", "value"]].values.tolist() == [["night", 1, 4, 1200]]
    scenarios = read("SELECT * FROM skewflow_scenario_results WHERE value < 10")
    assert scenarios[["scenario", "run", "value_change"]].values.tolist() == [["a - v", 1, -9]]

    page = (EXAMPLES.parent / "docs" / "sql.md").read_text()
    sections = re.split(r"\| `skewflow_\w+` \|", page)[1:]
    for frame, section in zip((runs, ticks, scenarios), sections, strict=True):
        assert {*frame} == {*re.findall(r"`(\w+)`", section)}
