"""Run the tests with each library at the lowest version that `pyproject.toml` allows.

The libraries go into an environment of their own, `.venv/oldest`. Arguments go to pytest.
"""

import subprocess
import sys

from _environment import FOLDER, IN_TWO, PYTHON, ROOT, install, run

OLDEST = FOLDER / "oldest"


def main() -> None:
    install("dev")
    python, pins = str(OLDEST / PYTHON.relative_to(FOLDER)), str(OLDEST / "pins.txt")
    run("uv", "venv", "--quiet", "--clear", "--python", str(PYTHON), str(OLDEST))
    # The tests' own tools have no bounds, so only the product's libraries are pinned.
    lowest = ["--resolution", "lowest-direct", "pyproject.toml", "--output-file", pins]
    run("uv", "pip", "compile", "--quiet", "--python", python, *lowest)
    pinned = ["--constraint", pins, "--editable", ".[dev]"]
    run("uv", "pip", "install", "--quiet", "--compile-bytecode", "--python", python, *pinned)
    sys.exit(subprocess.call([python, "-m", "pytest", *IN_TWO, *sys.argv[1:]], cwd=ROOT))


if __name__ == "__main__":
    main()
