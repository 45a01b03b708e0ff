"""Check that `pip install` finds a wheel of every library, on each supported platform and Python.

    python -m scripts.check_wheels

pip takes the newest release that fits, and builds it from source if it has no wheel. So the newest
releases must be the same as the newest with wheels. Nothing is installed.
"""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

PYTHONS = ("3.11", "3.12", "3.13", "3.14", "3.15")
SUPPORTED = {
    "x86_64-manylinux_2_28": PYTHONS,
    "aarch64-manylinux_2_28": PYTHONS,
    "aarch64-apple-darwin": PYTHONS,
    "x86_64-apple-darwin": PYTHONS[:3],
    "x86_64-pc-windows-msvc": PYTHONS,
    "aarch64-pc-windows-msvc": PYTHONS[1:4],
}
# What skewflow cannot do without, and the user must build or bring.
BUILT = {"aarch64-pc-windows-msvc": ("--no-binary", "pyarrow")}


def resolved(platform: str, python: str, *flags: str) -> set[str]:
    """The pinned libraries. Raises `LookupError` if no set of releases fits."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "pyproject.toml", "--quiet"]
    command += ["--no-header", "--no-annotate", "--python-platform", platform]
    done = subprocess.run(
        [*command, "--python-version", python, *flags],
        cwd=Path(__file__).parents[1],
        env=os.environ | {"MACOSX_DEPLOYMENT_TARGET": "15.0"},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise LookupError(" ".join(done.stderr.split())[:300])
    return set(done.stdout.split())


def fault(case: tuple[str, str]) -> str | None:
    try:
        from_source = resolved(*case, "--only-binary", ":all:", *BUILT.get(case[0], ())) ^ resolved(
            *case
        )
    except LookupError as error:
        return str(error)
    return (
        f"the newest and the wheels differ: {', '.join(sorted(from_source))}"
        if from_source
        else None
    )


def main() -> int:
    cases = [(platform, python) for platform, pythons in SUPPORTED.items() for python in pythons]
    with ThreadPoolExecutor(6) as pool:
        faults = list(pool.map(fault, cases))
    for (platform, python), found in zip(cases, faults, strict=True):
        print(f"{platform}, Python {python}: {found or 'as documented'}")
    return int(any(faults))


if __name__ == "__main__":
    sys.exit(main())
