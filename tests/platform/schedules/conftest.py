import pytest

from tests.support.listener import listening
from tests.support.schedules import pass_time


@pytest.fixture
def tick(command, stores):
    """Let a year pass, run a worker, and return the one tick that it carried out."""

    def work():
        [done] = command("worker", "--once", "--json").json
        pass_time(stores.catalogue, days=366)
        return done

    return work


@pytest.fixture
def listener(monkeypatch):
    """The web hook that SKEWFLOW_NOTIFY names."""
    with listening() as hook:
        monkeypatch.setenv("SKEWFLOW_NOTIFY", hook.url)
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield hook
