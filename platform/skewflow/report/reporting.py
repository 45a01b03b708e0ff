"""Showing a solution: the report and the figure."""

from os import PathLike
from pathlib import Path

from skewflow.analysis.upgrades.plan import Plan
from skewflow.errors import InputError
from skewflow.report.context import Context
from skewflow.routing.routing import Routing
from skewflow.solving.solution import Solution
from skewflow.writers.files import check_destination, whole_file


def write_report(
    solution: Solution | Plan | Routing, path: str | PathLike[str], /, *, title: str | None = None
) -> None:
    """Write the report of a solution, a plan or a routing as one HTML file that works offline."""
    shown, plan = (solution, None) if isinstance(solution, Routing) else solution_and_plan(solution)
    write_page(shown, report_path(path), Context(title or default_title(shown), plan=plan))


def is_page(path: str | PathLike[str]) -> bool:
    return Path(path).suffix.lower() in (".html", ".htm")


def report_path(path: str | PathLike[str]) -> Path:
    """`path` as a `Path`. Raises `InputError` unless a report can be written there."""
    file = Path(path).expanduser()
    check_destination(file)
    if not is_page(file):
        raise InputError(f"{file}: a report is a web page. Give a name that ends in .html.")
    return file


def write_page(shown: Solution | Routing, path: Path, context: Context) -> None:
    from skewflow.report.page import render_page
    from skewflow.report.routing_page import render_routing

    if isinstance(shown, Routing):
        page = render_routing(shown, context)
    else:
        page = render_page(shown, context)
    with whole_file(path) as file:
        file.write(page.encode(errors="replace"))


def solution_and_plan(subject: Solution | Plan) -> tuple[Solution, Plan | None]:
    return (subject, None) if isinstance(subject, Solution) else (subject.solution, subject)


def default_title(solution: Solution | Routing) -> str:
    return Path(solution.network.origin).name
