"""Cached machine code is used again, but never once a file that it drew on has changed."""

import os
import shutil
import subprocess
import sys

from skewflow_solver import jit, machine, stopping

# Each way to spell an import, with the call that it allows.
SPELLINGS = {
    "from skewflow_solver.far.away import number": "number()",
    "from skewflow_solver.far import away": "away.number()",
    "from skewflow_solver.far import number": "number()",
    "import skewflow_solver.far.away as away": "away.number()",
    "from .far.away import NUMBER": "NUMBER",
}
KERNEL = "from skewflow_solver.jit import kernel\n{}\n@kernel\ndef {}():\n    return {}\n"
PROGRAM = """
import importlib, sys
kernels = [importlib.import_module(f"skewflow_solver.{name}").caller for name in sys.argv[1:]]
print({kernel() for kernel in kernels}, {len(kernel.stats.cache_hits) for kernel in kernels})
"""


def package_with_the_compiler(tmp_path):
    package = tmp_path / "skewflow_solver"
    package.mkdir()
    for module in (jit, machine, stopping):
        shutil.copy(module.__file__, package)
    (package / "__init__.py").touch()
    return package


def run_callers(folder, callers, **variables):
    return subprocess.check_output(
        [sys.executable, "-B", "-c", PROGRAM, *callers],
        env={**os.environ, "NUMBA_CACHE_DIR": "", **variables},
        cwd=folder,
        text=True,
    )


def test_a_change_in_another_file_is_noticed_however_it_is_imported(tmp_path):
    package = package_with_the_compiler(tmp_path)
    (package / "far").mkdir()
    (package / "far" / "__init__.py").write_text("from .away import number\n")
    callers = [f"caller{k}" for k in range(len(SPELLINGS))]
    for name, (line, call) in zip(callers, SPELLINGS.items(), strict=True):
        (package / f"{name}.py").write_text(KERNEL.format(line, "caller", call))

    def results_and_cache_hits():
        return run_callers(tmp_path, callers, XDG_CACHE_HOME=str(tmp_path / "cache"))

    (package / "far" / "away.py").write_text(KERNEL.format("NUMBER = 1", "number", "NUMBER"))
    assert results_and_cache_hits() == "{1} {0}\n"
    assert results_and_cache_hits() == "{1} {1}\n"
    (package / "far" / "away.py").write_text(KERNEL.format("NUMBER = 2", "number", "NUMBER"))
    assert results_and_cache_hits() == "{2} {0}\n"


def test_code_is_kept_only_in_a_folder_that_was_chosen_and_can_be_written(tmp_path):
    package = package_with_the_compiler(tmp_path)
    (package / "caller.py").write_text(KERNEL.format("", "caller", 1))
    (package / "__pycache__").touch()  # A file in a folder's place stops even root from writing.
    (tmp_path / "no folder").touch()
    for chosen, cache, kept in (
        ("no folder", "no folder", []),
        ("chosen", "cache", ["chosen"]),
        ("no folder", "cache", ["cache", "chosen"]),
    ):
        variables = {"NUMBA_CACHE_DIR": chosen, "XDG_CACHE_HOME": str(tmp_path / cache)}
        assert run_callers(tmp_path, ["caller"], **variables) == "{1} {0}\n"
        assert sorted(f.relative_to(tmp_path).parts[0] for f in tmp_path.rglob("*.nbi")) == kept
