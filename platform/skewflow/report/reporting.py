"""Showing a solution: the report and the figure."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from skewflow.errors import InputError
from skewflow.report.context import Context
from skewflow.report.words import clipped, grouped, standing
from skewflow.solving.solution import Solution
from skewflow.writers.files import check_destination, whole_file

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from skewflow.analysis.upgrades.plan import Plan

PAGE_ENDINGS = (".html", ".htm")


def write_report(
    solution: "Solution | Plan", path: str | PathLike[str], /, *, title: str | None = None
) -> None:
    """Write the report of a solution or a plan as one HTML file that works offline."""
    solved, plan = _parts(solution)
    write_page(solved, report_path(path), Context(title or _name(solved), plan=plan))


def plot(
    solution: "Solution | Plan", /, *, ax: "Axes | None" = None, title: str | None = None
) -> "Figure":
    """The report's drawing as a matplotlib figure: a new one, or the one that `ax` is in."""
    from skewflow.report.figure import draw_figure, new_figure

    ax = ax or new_figure().add_subplot()
    solved, plan = _parts(solution)
    if title is None:
        title = _figure_title(solved) + (
            f"\nafter upgrades for {grouped(plan.spent)}" if plan else ""
        )
    draw_figure(solved, title, ax, plan)
    return ax.figure.figure


def report_path(path: str | PathLike[str]) -> Path:
    """`path` as a `Path`. Raises `InputError` unless a report can be written there."""
    file = Path(path).expanduser()
    check_destination(file)
    if file.suffix.lower() not in PAGE_ENDINGS:
        raise InputError(f"{file}: a report is a web page. Give a name that ends in .html.")
    return file


def write_page(solution: Solution, path: Path, context: Context) -> None:
    from skewflow.report.page import render_page

    page = render_page(solution, context)
    with whole_file(path) as file:
        file.write(page.encode(errors="replace"))


def _parts(subject: "Solution | Plan") -> "tuple[Solution, Plan | None]":
    return (subject, None) if isinstance(subject, Solution) else (subject.solution, subject)


def _figure_title(solution: Solution) -> str:
    """The name and the answer. A planner's figures are long, and go on a second line."""
    name, answer = clipped(_name(solution)), grouped(solution.value)
    if solution.factor is not None:
        answer = f"{grouped(solution.factor)} times the demands"
    elif (total := solution.total_demand) is not None:
        answer += f" of {grouped(total)} served" if total.is_finite() else " served"
    if solution.cost is not None:
        answer += f" at a cost of {grouped(solution.cost)}"
    if solution.total_demand is None and solution.cost is None:
        return f"{name}: {answer}, {standing(solution)}"
    return f"{name}: {standing(solution)}\n{answer}"


def _name(solution: Solution) -> str:
    return Path(solution.network.origin).name
