"""The report of a stored run, with what the catalogue knows of it."""

from dataclasses import replace
from os import PathLike

from skewflow.analysis.difference import Difference
from skewflow.catalogue.runs import Run
from skewflow.errors import InputError
from skewflow.report.context import Context
from skewflow.report.reporting import report_path, write_page
from skewflow.results.figures import figures_text
from skewflow.runs.running import RunReference, load_solution, paths_if_kept, run_record
from skewflow.runs.stores import Stores
from skewflow.schedules.ticks import runs_of, value_history
from skewflow.solving.solution import Solution
from skewflow.sweeps.records import find_sweep, sweeps_of
from skewflow.sweeps.sweep import Sweep


def report_run(
    stores: Stores,
    run: RunReference | None,
    path: str | PathLike[str],
    sweep: int | str | None,
    title: str | None,
) -> Run:
    """Write a run's report, and return the run's record.

    It has the run's provenance, what moved since the run before, its schedule's value over time,
    and the scenarios of `sweep` or else of the run's newest sweep. With no `run`, it is the sweep's
    base run, or the latest.
    """
    file, catalogue = report_path(path), stores.catalogue
    if sweep is None:
        record = run_record(stores, "latest" if run is None else run)
        sweeps = sweeps_of(catalogue, record.id)
    else:
        sweeps = [find_sweep(catalogue, sweep)]
        record = sweeps[0].run
        if run is not None and run_record(stores, run).id != record.id:
            raise InputError(f"Sweep {sweeps[0].id} is of run {record.id}. Leave out RUN.")
    context = Context(
        title=title or record.version.network,
        subtitle=f"run {record.id}, {record.started_at:%Y-%m-%d}",
        provenance=_provenance(record),
        run=record.id,
        history=value_history(catalogue, record.id),
    )
    if sweeps:
        context = _with_sweep(context, sweeps[-1])
    solution = load_solution(stores, record)
    if solution.has_paths and (earlier := _earlier(stores, record)):
        context = replace(context, difference=Difference(earlier, solution))
    write_page(solution, file, context)
    return record


def _earlier(stores: Stores, run: Run) -> Solution | None:
    """The run that this one started from, or else its schedule's last, if that has its paths."""
    of_schedule = runs_of(stores.catalogue, run.schedule) if run.schedule else []
    id = run.start or next((each for each in of_schedule if each < run.id), None)
    return None if id is None else paths_if_kept(stores, id)


def _provenance(run: Run) -> dict[str, str]:
    files = [f"{file['path']}\nSHA-256 {file['sha256']}" for file in run.source["files"]]
    flags = [
        f"--{name.replace('_', '-')} {value}"
        for name, value in run.source["reading"].items()
        if value not in (None, "", [])
    ]
    return {
        "Run": f"{run.id}, started {run.started_at:%Y-%m-%d %H:%M:%S} UTC ({run.trigger})",
        "Network": f"{run.version}\ncontent hash {run.version.content_hash}",
        "Start": f"run {run.start}" if run.start else "",
        "Source": "\n".join(files) or run.source["origin"],
        **({"Demands": run.source["demands"]["origin"]} if "demands" in run.source else {}),
        "Reading": "\n".join([*run.source["notes"], *flags]),
        "Software": ", ".join(f"{name} {version}" for name, version in run.software.items()),
    }


def _with_sweep(context: Context, sweep: Sweep) -> Context:
    context = replace(context, of_failures=sweep.kind != "changes")
    first = "worst" if context.of_failures else "best"
    account = f"{sweep.verdict()} {sweep.title.capitalize()}, the {first} first.".strip()
    answered = [each for each in sweep.ranked if each.answer.value is not None]
    if sweep.kind == "changes" and answered[1:]:
        figures = figures_text(answered[-1].answer, sweep.unit)
        account += f" The worst is {answered[-1].label}, with the {figures}."
    if left := sweep.scenario_count - len(sweep.ranked):
        account += f" Not answered yet: {left:,} of {sweep.scenario_count:,}."
    started = f"{sweep.id}, started {sweep.started_at:%Y-%m-%d %H:%M:%S} UTC"
    provenance = {"Sweep": started, **context.provenance}
    return replace(context, sweep=account, scenarios=sweep.ranked, provenance=provenance)
