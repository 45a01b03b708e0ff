"""A user's own test file, in a folder of its own, with the plug-in as it is installed."""

import os
import re
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from skewflow.pytest_plugin import docker_answers
from tests.support.servers import unused_port

[FROM_THE_MANUAL] = re.findall(
    r"```python\n(.*?)```", (Path(__file__).parents[2] / "docs" / "testing.md").read_text(), re.S
)
MORE = """
import os, neo4j, pytest, skewflow

@pytest.mark.parametrize("turn", range(2))
def test_the_stores_are_empty(skewflow_workspace, skewflow_neo4j, turn):
    with open("servers", "a") as seen:
        print(skewflow_neo4j.uri, file=seen)
    with neo4j.GraphDatabase.driver(
        skewflow_neo4j.uri, auth=(skewflow_neo4j.user, skewflow_neo4j.password)
    ) as driver:
        driver.execute_query("CREATE CONSTRAINT mine FOR (s:Site) REQUIRE s.name IS UNIQUE")
        driver.execute_query("CREATE (:Site {name: 'A'})-[:NEAR]->(:Site)")
    with skewflow.Workspace() as by_variables:
        assert by_variables.networks().empty
        by_variables.ingest(pd.DataFrame({"source": ["A"], "target": "B", "capacity": turn}))
    assert len(skewflow_workspace.query("MATCH (v:NetworkVersion {id: 1}) RETURN v")) == 1
    assert not os.environ["SKEWFLOW_NOTIFY"]
"""


@pytest.mark.slow
def test_a_users_tests_pass_under_xdist_and_touch_no_store_of_theirs(tmp_path):
    (tmp_path / "test_mine.py").write_text(FROM_THE_MANUAL + MORE)
    (temporary := tmp_path / "temporary").mkdir()
    theirs = {
        "SKEWFLOW_HOME": str(tmp_path / "theirs"),
        "SKEWFLOW_NEO4J_URI": f"bolt://127.0.0.1:{unused_port()}",
        "SKEWFLOW_NEO4J_DATABASE": "theirs",
        "SKEWFLOW_CATALOGUE_URL": f"sqlite:///{tmp_path}/theirs/catalogue.sqlite",
        "SKEWFLOW_NOTIFY": f"json://127.0.0.1:{unused_port()}",
        "TMPDIR": str(temporary),
    }
    call = [sys.executable, "-m", "pytest", "-q", "-n", "2"]
    done = subprocess.run(
        call, cwd=tmp_path, env=os.environ | theirs, capture_output=True, text=True
    )
    assert (done.returncode, "3 passed" in done.stdout) == (0, True), done.stdout + done.stderr
    assert not (tmp_path / "theirs").exists()
    assert docker_answers() or len({*(tmp_path / "servers").read_text().split()}) == 1
    assert not list(temporary.glob("skewflow-pytest-*"))
    commands = (" ".join(each.info["cmdline"] or ()) for each in psutil.process_iter(["cmdline"]))
    assert not [command for command in commands if f"--home-dir={temporary}" in command]


def test_loading_it_imports_nothing_heavy():
    code = "import sys, skewflow.pytest_plugin; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "pandas", "neo4j", "sqlalchemy", "numba", "docker"} & {*loaded}
