"""Deleting runs and networks, and sweeping up what crashes left.

Only keys that this catalogue lists are ever erased, so all else in the graph is safe.
"""

from collections.abc import Collection
from dataclasses import dataclass

from skewflow.catalogue.deleting import (
    forget,
    keys_in,
    withdraw_failed_runs,
    withdraw_network,
    withdraw_runs,
    withdraw_unused_versions,
)
from skewflow.catalogue.tables import DELETING, FAILED, Sort
from skewflow.catalogue.versions import Version
from skewflow.runs.ingest import named_version
from skewflow.runs.stores import Stores
from skewflow.store.erasing import erase
from skewflow.store.roots import present_keys


@dataclass(frozen=True)
class Deleted:
    """How many versions and runs were deleted, and how many `leftovers` of unfinished work."""

    versions: int = 0
    runs: int = 0
    leftovers: int = 0


def delete_runs(stores: Stores, ids: Collection[int]) -> int:
    """Delete these runs, or none if one is in progress. Returns how many there were."""
    stores.reconcile()
    return _erase_withdrawn(stores, [("run", key) for key in withdraw_runs(stores.catalogue, ids)])


def delete_network(stores: Stores, network: Version | str, *, with_runs: bool = False) -> Deleted:
    """Delete every version of `NAME`, or the one version `NAME@NUMBER`.

    Raises `InputError` if it is in use, or has runs that succeeded and `with_runs` is not set.
    """
    version = named_version(stores, network)
    number = None if network == version.network else version.number
    stores.reconcile()
    versions, runs = withdraw_network(stores.catalogue, version.network, number, with_runs)
    finish_deletions(stores)
    return Deleted(versions, runs)


def clean(stores: Stores, *, failed_runs: bool = False, unused_versions: bool = False) -> Deleted:
    """Erase what failed or killed commands left in the graph, and finish interrupted deletions.

    `failed_runs` deletes those runs' records too. `unused_versions` deletes each version that is
    not its network's current one, and that no run or schedule uses.
    """
    stores.reconcile()
    graph, catalogue = stores.graph, stores.catalogue
    leftovers = finish_deletions(stores)
    for key in present_keys(graph, [key for _, key in keys_in(catalogue, FAILED)]):
        erase(graph, key)
        leftovers += 1
    runs = withdraw_failed_runs(catalogue) if failed_runs else 0
    versions = withdraw_unused_versions(catalogue) if unused_versions else 0
    finish_deletions(stores)
    return Deleted(versions, runs, leftovers)


def finish_deletions(stores: Stores) -> int:
    """Erase all that is marked as `deleting`, and return how many versions and runs that was."""
    return _erase_withdrawn(stores, keys_in(stores.catalogue, DELETING))


def _erase_withdrawn(stores: Stores, withdrawn: Collection[tuple[Sort, str]]) -> int:
    if withdrawn:
        stores.reconcile()  # which hides them all, and marks those that are now the newest
    for sort, key in withdrawn:
        erase(stores.graph, key)
        forget(stores.catalogue, sort, key)
    return len(withdrawn)
