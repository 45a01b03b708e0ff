"""Neo4j Browser on the private server, as a person uses it, in Chromium.

With SKEWFLOW_TEST_PICTURE set to docs/images/browser.png, this takes the manual's picture.
"""

import os
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from skewflow.server.private import PrivateServer
from tests.support.browser import browser  # noqa: F401
from tests.support.servers import unused_port
from tests.support.stores import BACKBONE, CAPITALS

STEPS = "MATCH (r:Run {latest: true})-[:VISITS]->(a)-[s:STEP {run_id: r.id}]->(b) RETURN a, s, b"
PATIENCE_MILLISECONDS = 120_000


@pytest.fixture
def server(home, monkeypatch):
    monkeypatch.setattr("skewflow.server.private._STOP_SECONDS", 2)  # Neo4j idles for ten.
    yield (server := PrivateServer(home))
    server.stop(patience=0)


def listening(server):
    sockets = [each.laddr for each in server.process().net_connections() if each.status == "LISTEN"]
    return sorted((ip.removeprefix("::ffff:"), port) for ip, port in sockets)


def test_logging_in_and_drawing_a_run(server, command, browser):  # noqa: F811
    assert command("run", BACKBONE, "--terminals", ",".join(CAPITALS)).status == 0
    assert (command("db", "status", "--json").json["browser"], len(listening(server))) == (None, 1)
    started = command("db", "start", "--browser")
    status = command("db", "status", "--json").json
    assert all(status[name] in started.out for name in ("browser", "user", "password_file"))
    ports = sorted(urlsplit(status[name]).port for name in ("uri", "browser"))
    assert listening(server) == [("127.0.0.1", port) for port in ports]
    for flags in (["--browser"], []):
        assert f"process {status['pid']}" in command("db", "start", *flags).out

    page, outside = browser.new_page(viewport={"width": 1300, "height": 610}), []
    page.set_default_timeout(PATIENCE_MILLISECONDS)
    page.route(
        lambda url: urlsplit(url).hostname != "127.0.0.1",
        lambda route: (outside.append(route.request.url), route.abort()),
    )
    page.goto(status["browser"])
    expect(page.get_by_test_id("boltaddress")).to_have_value(
        urlsplit(status["uri"]).netloc, timeout=PATIENCE_MILLISECONDS
    )
    page.get_by_test_id("username").fill(status["user"])
    page.get_by_test_id("password").fill(server.password_file.read_text())
    page.get_by_test_id("connect").click()
    page.get_by_text("config autoComplete").first.wait_for()
    page.click("#monaco-main-editor")
    page.keyboard.insert_text(STEPS)
    page.get_by_test_id("editor-Run").click()
    [counts] = command("query", "MATCH ()-[s:STEP]->() RETURN count(s) AS steps", "--json").json
    drawn = page.locator("svg g.relationship")
    expect(drawn).to_have_count(counts["steps"], timeout=PATIENCE_MILLISECONDS)
    expect(page.locator("svg g.node", has_text="Milan")).to_have_count(1)
    if picture := os.environ.get("SKEWFLOW_TEST_PICTURE"):
        page.wait_for_timeout(5000)  # for the layout to settle
        page.screenshot(path=picture)
    assert outside == []


def test_a_server_of_ones_own_is_not_touched(command, home, monkeypatch):
    monkeypatch.setenv("SKEWFLOW_NEO4J_URI", f"bolt://127.0.0.1:{unused_port()}")
    refused = command("db", "start", "--browser")
    assert (refused.status, "is for the private Neo4j" in refused.err) == (2, True)
