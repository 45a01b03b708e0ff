"""Sending the notices through Apprise.

The URLs hold tokens and passwords. So they come from the worker's own settings, and are never
stored, logged or shown.
"""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from skewflow.catalogue.database import Catalogue
from skewflow.errors import InputError
from skewflow.schedules.notices import claimed_notices, mark_sent

_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 2, 300

_log = logging.getLogger("skewflow")


class Courier:
    """Sends each notice to each of the `urls` once, in order, however often it has to try."""

    def __init__(self, urls: str | None) -> None:
        self._services = _services(urls) if urls and urls.strip() else []
        self._pause, self._resume_at = _FIRST_PAUSE_SECONDS, 0.0

    def deliver(self, catalogue: Catalogue) -> None:
        """Send what waits. After a service has failed, nothing is tried for a while."""
        if not self._services or time.monotonic() < self._resume_at:
            return
        failed: set[int] = set()
        with claimed_notices(catalogue) as waiting:
            for notice in waiting:
                self._deliver(catalogue, notice, failed)
        for place in sorted(failed):
            _log.warning(
                "URL %d of SKEWFLOW_NOTIFY took no notice. It will be tried again.", place + 1
            )
        self._resume_at = time.monotonic() + self._pause if failed else 0.0
        self._pause = (
            min(2 * self._pause, _LONGEST_PAUSE_SECONDS) if failed else _FIRST_PAUSE_SECONDS
        )

    def _deliver(self, catalogue: Catalogue, notice: Any, failed: set[int]) -> None:
        places, sent_to = range(len(self._services)), list(notice.sent_to)
        for place in sorted({*places} - {*sent_to} - failed):
            with _unlogged():
                service = self._services[place]
                went = service.notify(notice.body, notice.title, notice.level, body_format="text")
            if went:
                sent_to.append(place)
                mark_sent(catalogue, notice, sent_to, to_all=False)
            else:
                failed.add(place)
        if {*places} <= {*sent_to}:
            mark_sent(catalogue, notice, sent_to, to_all=True)


def _services(urls: str) -> Sequence[Any]:
    """An `Apprise` for each URL, so that one which fails is told from the rest."""
    from apprise import Apprise  # which takes half a second

    together = Apprise()
    with _unlogged():
        if not together.add(urls):
            raise InputError(
                "SKEWFLOW_NOTIFY has a URL that Apprise does not understand. It is not shown, as "
                "it may hold a secret. Try each with the command `apprise`."
            )
    return [Apprise(service) for service in together]


@contextmanager
def _unlogged() -> Iterator[None]:
    """Keep what Apprise and its HTTP client log, which may quote a URL, from the caller's log."""
    loggers = [logging.getLogger(name) for name in ("apprise", "urllib3")]
    before = [logger.propagate for logger in loggers]
    for logger in loggers:
        logger.propagate = False
    try:
        yield
    finally:
        for logger, propagate in zip(loggers, before, strict=True):
            logger.propagate = propagate
