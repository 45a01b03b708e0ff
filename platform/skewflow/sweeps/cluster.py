"""A Dask client: of the user's scheduler, or of worker processes started for the occasion."""

import logging
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.machinery import ModuleSpec

import dask
from distributed import Client, LocalCluster
from distributed.comm.addressing import get_address_host_port

from skewflow.errors import InputError, SkewflowError, flag
from skewflow_solver import core_count

_LOOPBACK = "127.0.0.1"
_LOCAL_CONFIG: dict[str, object] = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
}


def check_address(scheduler: str) -> None:
    if not _is_address(scheduler):
        raise InputError(
            f"{flag('scheduler')} is not understood. Give tcp://HOST:PORT or tls://HOST:PORT."
        )


@contextmanager
def dask_client(workers: int | None, scheduler: str | None, tasks: int) -> Iterator[Client]:
    """A client of the `scheduler`, or of local worker processes that last as long as the block.

    Without a `scheduler`, there is a worker for each core, but no more than `tasks`.
    """
    with ExitStack() as stack:
        try:
            cluster = scheduler or stack.enter_context(_local(min(workers or core_count(), tasks)))
            client = stack.enter_context(Client(cluster, set_as_default=False))
        except (OSError, RuntimeError, TypeError) as error:
            what = f"reach the Dask scheduler at {scheduler}" if scheduler else "start the workers"
            raise SkewflowError(
                f"Could not {what}: {str(error).rstrip('.')}. Check that, and give the same "
                "command again to go on."
            ) from None
        yield client


def _is_address(text: str) -> bool:
    try:
        host, port = get_address_host_port(text)
    except (ValueError, TypeError, AttributeError, NotImplementedError):
        return False
    return bool(host) and "@" not in text and 0 < port < 1 << 16


@contextmanager
def _local(workers: int) -> Iterator[LocalCluster]:
    """A cluster of processes on this machine.

    Dask runs whatever it is sent, so throwaway TLS keys keep the machine's other users out.
    """
    with (
        dask.config.set(_LOCAL_CONFIG),
        _main_left_out(),
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host=_LOOPBACK,
            security=True,
            dashboard_address=f"{_LOOPBACK}:0",
            scheduler_kwargs={"dashboard": False},
            memory_limit=0,
            silence_logs=logging.CRITICAL,
        ) as cluster,
    ):
        yield cluster


@contextmanager
def _main_left_out() -> Iterator[None]:
    """Keep new processes from running the caller's script again, of which they need nothing."""
    main = sys.modules["__main__"]
    before = getattr(main, "__spec__", None)
    main.__spec__ = ModuleSpec("__main__", None)
    try:
        yield
    finally:
        main.__spec__ = before
