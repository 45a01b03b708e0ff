"""The report of a stored run, with what the catalogue knows of it."""

from dataclasses import replace
from os import PathLike

from skewflow.catalogue.runs import Run
from skewflow.errors import InputError
from skewflow.report.context import Context
from skewflow.report.reporting import report_path, write_page
from skewflow.runs.running import RunReference, load_solution, run_record
from skewflow.runs.stores import Stores
from skewflow.schedules.ticks import value_history
from skewflow.sweeps.records import find_sweep, sweeps_of
from skewflow.sweeps.sweep import TITLES, Sweep


def report_run(
    stores: Stores,
    run: RunReference | None,
    path: str | PathLike[str],
    sweep: int | str | None,
    title: str | None,
) -> Run:
    """Write a run's report, and return the run's record.

    It has the run's provenance, its schedule's value over time, and the scenarios of `sweep` or
    else of the run's newest sweep. With no `run`, it is the sweep's base run, or the latest.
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
    write_page(load_solution(stores, record), file, context)
    return record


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
        "Source": "\n".join(files) or run.source["origin"],
        **({"Demands": run.source["demands"]["origin"]} if "demands" in run.source else {}),
        "Reading": "\n".join([*run.source["notes"], *flags]),
        "Software": ", ".join(f"{name} {version}" for name, version in run.software.items()),
    }


def _with_sweep(context: Context, sweep: Sweep) -> Context:
    first = "best" if sweep.kind == "changes" else "worst"
    account = f"{TITLES[sweep.kind].capitalize()}, the {first} first."
    if left := sweep.scenario_count - len(sweep.ranked):
        account += f" Not answered yet: {left:,} of {sweep.scenario_count:,}."
    started = f"{sweep.id}, started {sweep.started_at:%Y-%m-%d %H:%M:%S} UTC"
    provenance = {"Sweep": started, **context.provenance}
    return replace(context, sweep=account, scenarios=sweep.ranked, provenance=provenance)
