"""The section on what people do with a stored run, at two sizes and under a cap on memory."""

import os
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import pandas as pd
from playwright.sync_api import sync_playwright

from benchmarks.commands import CLONE, FLAGS, Ended, warm
from benchmarks.rows import Bench, Row
from tests.support.browser import QUIET, chromium_path

_MOST_BYTES = 4 << 30
_SCENARIOS = 4
_VARIABLES = {
    "SKEWFLOW_NEO4J_URI": "",
    "SKEWFLOW_CATALOGUE_URL": "",
    "SKEWFLOW_NEO4J_HEAP": "1g",
    "SKEWFLOW_NEO4J_PAGE_CACHE": "2g",
}


def upkeep(bench: Bench) -> Iterator[Row]:
    """Single runs. Routes are shortened at neither size, so that the two compare."""
    with patch.dict(os.environ, _VARIABLES):
        _commands(bench, 10**4)  # so that neither size pays for compiling
        small, large = (_commands(bench, edges) for edges in (10**5, 10**6))
    for work, ended in large.items():
        yield Row(f"{work} / 10⁵ edges", "random", ended.seconds, small[work].seconds, 15)
    deleting, running = (large[work].seconds for work in ("`delete network`", "`run`"))
    yield Row("that `delete network` / that `run`", "random", deleting, running, 0.5)
    for work, ended in large.items():
        yield Row("each one's peak memory", work, ended.megabytes, unit="MB")
    yield from _in_the_browser(bench.folder / "report.html")


def _commands(bench: Bench, edges: int) -> dict[str, Ended]:
    file, folder = bench.file("random", "bidirected", edges, 16), bench.folder
    table, solving = pd.read_csv(file), [*FLAGS, "--no-shorten"]
    terminal_edges = table[table["source"].str.startswith("t")].head(_SCENARIOS)
    changes = terminal_edges[["source", "target"]].assign(capacity=0, scenario=range(_SCENARIOS))
    changes.to_csv(folder / "changes.csv", index_label="edge")
    with warm(CLONE) as uncapped:
        skewflow = replace(uncapped, most_bytes=_MOST_BYTES)
        sweep = ["sweep", file.stem, *solving[2:], "--changes", folder / "changes.csv"]
        found = {
            "`run`": skewflow("run", file, *solving),
            "`verify`": skewflow("verify", "latest"),
            "`export`, paths as CSV": skewflow("export", "-o", folder / "paths.csv"),
            "`export`, GraphML": skewflow("export", "-o", folder / "network.graphml"),
            "`report`": skewflow("report", "-o", folder / "report.html"),
            f"`sweep` of {_SCENARIOS} changes": skewflow(*sweep),
        }
        uncapped("delete", "network", "warm-up", "--with-runs")
        found["`backup`"] = skewflow("backup", folder / "backup.zip")
        found["`delete network`"] = skewflow("delete", "network", file.stem, "--with-runs")
        found["`restore`"] = skewflow("restore", folder / "backup.zip")
        table.loc[::100, "capacity"] += 1
        table.to_csv(file, index=False)
        uncapped("run", file, *solving, "--time-limit", "0")
        found["`diff` of two versions"] = skewflow("diff", "2", "latest")
    return found


def _in_the_browser(report: Path) -> Iterator[Row]:
    """Each time runs until the page has drawn its next frame."""
    drawn = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=QUIET)
        page = browser.new_page(viewport={"width": 1400, "height": 900})
        steps = {
            "opens": lambda: (page.goto(report.as_uri()), page.wait_for_selector("[data-ready]")),
            "shows a pair's paths": lambda: page.click("#pairs tbody tr"),
            "shows a path": lambda: page.click("#paths tbody tr"),
        }
        for work, step in steps.items():
            started = time.perf_counter()
            step()
            page.evaluate(drawn)
            yield Row(f"the report {work}", "random", time.perf_counter() - started)
    yield Row("the report's size", "random", report.stat().st_size / 2**20, unit="MB")
