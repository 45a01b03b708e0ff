"""Set up `.venv` in the clone. Only the standard library is there to do it with."""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FOLDER = ROOT / ".venv"
PYTHON = FOLDER / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

# For pytest. The groups, and their order, are set in tests/conftest.py.
IN_TWO = ["-n", "2", "--dist", "loadgroup", "--no-loadscope-reorder"]


def install(extra: str = "") -> None:
    """Install the project with this extra, unless that was done since `pyproject.toml` changed."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"skewflow needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()[:16]
    done = FOLDER / f"installed-{extra}-{digest}"
    if done.exists():
        return
    print(f"Installing skewflow and its libraries into {FOLDER.name}.", flush=True)
    venv.create(FOLDER, with_pip=True, symlinks=os.name != "nt")
    wanted = ["--quiet", "--editable", f".[{extra}]" if extra else "."]
    if not _installed_by_uv(wanted):
        run("pip", "install", *wanted)
    done.touch()


def _installed_by_uv(wanted: list[str]) -> bool:
    """Try uv, which is several times faster. It would ignore an index that pip is set to use."""
    if b"index" in subprocess.check_output([PYTHON, "-m", "pip", "config", "list"]):
        return False
    run("pip", "install", "--quiet", "uv")
    command = [PYTHON, "-m", "uv", "pip", "install", "--compile-bytecode", *wanted]
    return subprocess.call(command, cwd=ROOT) == 0


def run(module: str, *arguments: str) -> None:
    """Run a module of the environment from the clone's root, and stop if it fails."""
    status = subprocess.call([PYTHON, "-m", module, *arguments], cwd=ROOT)
    if status:
        sys.exit(status)
