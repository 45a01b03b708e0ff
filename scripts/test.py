"""Install what the tests need, and run them. Arguments go to pytest.

With `--quick`, only the tests that need no server run, and nothing is installed outside `.venv`.
"""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from _environment import FOLDER, IN_TWO, install, run


def missing_packages() -> list[str]:
    """Debian's names for the programs that the tests need and pip cannot bring."""
    has_postgres = shutil.which("initdb") or any(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    has_docker = (
        shutil.which("docker")
        and not subprocess.run(["docker", "info"], capture_output=True, check=False).returncode
    )
    browsers = ("chromium", "chromium-browser", "google-chrome")
    found = {
        "postgresql": has_postgres or has_docker,
        "chromium": os.environ.get("CHROMIUM") or any(map(shutil.which, browsers)),
    }
    return [package for package, there in found.items() if not there]


def install_packages(packages: list[str]) -> None:
    if not shutil.which("apt-get"):
        sys.exit(f"The tests need {' and '.join(packages)}. Install them, and run this again.")
    as_root = [] if os.geteuid() == 0 else ["sudo"]
    apt = [*as_root, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    print(f"Installing {' and '.join(packages)} with apt-get.", flush=True)
    subprocess.run([*apt, "update"], check=True)
    subprocess.run([*apt, "install", "-y", *packages], check=True, stdout=subprocess.DEVNULL)


def install_compose() -> None:
    """Fetch Docker Compose, which checks its file with no engine, if micromamba is there to."""
    prefix = FOLDER / "compose"
    if shutil.which("micromamba") and not (prefix / "bin" / "docker-compose").exists():
        create = ["micromamba", "create", "--quiet", "--yes", "--prefix", prefix]
        subprocess.run([*create, "--channel", "conda-forge", "docker-compose"], check=True)


def main() -> None:
    with ThreadPoolExecutor(1) as pool:  # pip and apt-get mostly wait, so they go side by side
        installing = pool.submit(install, "dev")
        if "--quick" not in sys.argv:
            if packages := missing_packages():
                install_packages(packages)
            install_compose()
        installing.result()
    # The tests start many processes, which should not each compile the source.
    run("compileall", "-q", "-j0", "platform", "solver", "migrations", "tests/support")
    # A kept Neo4j can serve only one process.
    spread = [] if os.environ.get("SKEWFLOW_TEST_HOME") else IN_TWO
    run("pytest", *spread, *sys.argv[1:])


if __name__ == "__main__":
    main()
