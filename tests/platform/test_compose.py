"""What can be checked of the container set-up with no engine."""

import json
import os
import re
import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest
import yaml

from skewflow.settings import read_settings

ROOT = Path(__file__).parents[2]
TEXT = (ROOT / "docker-compose.yml").read_text()
SERVICES = yaml.safe_load(TEXT)["services"]


def has_plugin():
    asked = ["docker", "compose", "version"]
    return shutil.which("docker") and not subprocess.run(asked, capture_output=True).returncode


def resolved(**variables):
    """What Compose itself makes of the file, with these variables and no others."""
    folders = [str(ROOT / ".venv/compose/bin"), os.environ["PATH"]]  # See scripts/test.py.
    alone = shutil.which("docker-compose", path=os.pathsep.join(folders))
    if not (alone or has_plugin()):
        assert not os.environ.get("CI"), "Docker Compose is missing."
        pytest.skip("Docker Compose is not installed.")
    command = [*([alone] if alone else ["docker", "compose"]), "--env-file", os.devnull, "config"]
    kept = {name: os.environ[name] for name in ("PATH", "HOME")}
    return subprocess.run(
        [*command, "--format", "json"], cwd=ROOT, env=kept | variables, capture_output=True
    )


@pytest.mark.parametrize(("ids", "user"), [({}, "1000:1000"), ({"USER_ID": "501"}, "501:1000")])
def test_compose_takes_the_file_and_the_owner_of_the_folder(ids, user):
    done = resolved(NEO4J_PASSWORD="long enough", POSTGRES_PASSWORD="a/b@c", **ids)
    assert (done.returncode, done.stderr) == (0, b"")
    services = json.loads(done.stdout)["services"]
    assert services["skewflow"]["user"] == services["worker"]["user"] == user
    assert "password-check" in services["neo4j"]["depends_on"]


def test_compose_asks_for_a_missing_password():
    assert b"Set NEO4J_PASSWORD in .env" in resolved(POSTGRES_PASSWORD="secret").stderr


@pytest.mark.parametrize(
    ("password", "passes"), [("8 $(*) ok", True), ("1234567", False), ("long/enough", False)]
)
def test_a_password_that_neo4j_would_refuse_stops_it_from_starting(password, passes):
    program = [word.replace("$$", "$") for word in SERVICES["password-check"]["entrypoint"]]
    variables = os.environ | {"NEO4J_PASSWORD": password}
    done = subprocess.run(program, env=variables, capture_output=True, text=True)
    assert (done.returncode == 0, "8 characters" not in done.stderr) == (passes, passes)
    assert password not in done.stderr


def test_ports_are_on_loopback():
    ports = [port for service in SERVICES.values() for port in service.get("ports", ())]
    assert len(ports) == 3
    assert all(port.startswith("127.0.0.1:") for port in ports)


def test_no_password_has_a_default():
    secrets = [
        value
        for service in SERVICES.values()
        for name, value in service["environment"].items()
        if re.search("PASSWORD|AUTH", name)
    ]
    assert len(secrets) >= 4
    assert all(re.fullmatch(r"(neo4j/)?\$\{\w+:\?[^}]+}", value) for value in secrets)


def test_the_product_is_pointed_at_both_services(monkeypatch):
    for name, value in SERVICES["skewflow"]["environment"].items():
        monkeypatch.setenv(name, value)
    settings = read_settings()
    assert settings.neo4j.uri == "bolt://neo4j:7687"
    assert "@postgres/" in settings.catalogue_url


def test_the_worker_sees_the_same_stores_and_files_and_can_be_scaled():
    worker, by_hand = SERVICES["worker"], SERVICES["skewflow"]
    assert (worker["command"], worker["restart"]) == (["worker"], "unless-stopped")
    assert all(worker[key] == by_hand[key] for key in ("environment", "volumes", "depends_on"))
    assert not worker.keys() & {"ports", "container_name"}


def test_the_image_gets_every_package_and_no_secrets():
    lines = (ROOT / ".dockerignore").read_text().split()
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    packages = project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    assert lines[0] == "*"
    assert all(f"!{package.split('/')[0]}" in lines for package in packages)


def test_neo4j_leaves_room_in_an_engine_of_4_gibibytes():
    """Neo4j refuses to start if its heap and its page cache take all the memory."""
    settings = SERVICES["neo4j"]["environment"]
    sizes = [re.search(r":-(\d+)g", size)[1] for name, size in settings.items() if "memory" in name]
    assert (len(sizes), sum(map(int, sizes))) == (2, 2)
