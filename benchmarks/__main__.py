"""Run skewflow beside its peers, and write the tables of docs/performance.md.

Name SECTIONS to run only those; the figures of the others are kept. It prints every row with its
target, and keeps them in results.json.
"""

import json
import tempfile
from pathlib import Path
from typing import Any

import click

from benchmarks.page import details, write_tables
from benchmarks.rows import Bench, Row
from benchmarks.sections import SECTIONS, warm_up

_RESULTS = Path(__file__).with_name("results.json")
_PAGE = Path(__file__).parents[1] / "docs" / "performance.md"


@click.command(help=__doc__)
@click.argument("sections", nargs=-1, type=click.Choice(list(SECTIONS)))
@click.option("--shrink", default=1, help="Divide the sizes by this, and write nothing.")
@click.option("--dimacs", type=Path, help="A DIMACS file to add to the flows and the stored runs.")
@click.option("--road", "roads", type=Path, multiple=True, help="A TNTP network; may be repeated.")
@click.option(
    "--trips", type=Path, multiple=True, help="TNTP trips, beside their network; likewise."
)
@click.option(
    "--instance",
    "instances",
    type=Path,
    multiple=True,
    help="NAME_edges.csv of a least-cost instance, beside NAME_demands.csv; likewise.",
)
@click.option(
    "--backbone",
    "backbones",
    type=Path,
    multiple=True,
    help="NAME_edges.csv of opposite arcs with a metric, beside NAME_demands.csv; likewise.",
)
@click.option("--sndlib", type=Path, multiple=True, help="An SNDlib instance; likewise.")
def main(sections: tuple[str, ...], **settings: Any) -> None:
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), **settings)
        warm_up(bench)
        for section in sections or SECTIONS:
            rows = list(SECTIONS[section](bench))
            print(details(rows), end="\n\n", flush=True)
            if rows and bench.shrink == 1:
                _record(section, rows)


def _record(section: str, rows: list[Row]) -> None:
    kept = json.loads(_RESULTS.read_text()) if _RESULTS.exists() else {}
    kept[section] = rows
    results = {name: [Row(*row) for row in kept[name]] for name in SECTIONS if name in kept}
    _RESULTS.write_text(json.dumps(results).replace("], ", "],\n") + "\n")
    write_tables(_PAGE, results)


if __name__ == "__main__":
    main()
