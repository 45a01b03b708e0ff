"""Deleting the runs and versions that a schedule does not keep."""

from skewflow.catalogue.deleting import withdraw_unused_versions
from skewflow.catalogue.versions import Version, list_versions, named
from skewflow.network.conventions import Conventions
from skewflow.runs.housekeeping import clean, delete_runs
from skewflow.runs.stores import Stores
from skewflow.schedules.records import Schedule
from skewflow.schedules.ticks import failed_runs_of, runs_of, versions_of


def prune(stores: Stores, schedule: Schedule) -> None:
    catalogue, name = stores.catalogue, schedule.name
    if schedule.keep is not None:
        for run in reversed(runs_of(catalogue, name)[schedule.keep :]):
            delete_runs(stores, [run])
    if (kept := schedule.policy.keep_versions) is not None:
        delete_runs(stores, failed_runs_of(catalogue, name))  # Each would hold on to its version.
        withdraw_unused_versions(catalogue, [each.id for each in _own(stores, schedule)[:-kept]])
        clean(stores)


def _own(stores: Stores, schedule: Schedule) -> list[Version]:
    """The schedule's versions, oldest first. If it solves a stored network, that is all of them."""
    versions = list_versions(stores.catalogue, *named(schedule.network))
    if (file := schedule.source["file"]) is None:
        return versions
    used = versions_of(stores.catalogue, schedule.name)

    def is_earlier(version: Version) -> bool:
        """An earlier release recorded no version in a tick, nor the roles in a version."""
        return version.source["origin"] == file and not Conventions.of_version(version.source).roles

    return [version for version in versions if str(version) in used or is_earlier(version)]
