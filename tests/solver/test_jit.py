"""Cached machine code is used again, but never once a file that it drew on has changed."""

import os
import shutil
import subprocess
import sys

from skewflow_solver import jit, stopping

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


def test_a_change_in_another_file_is_noticed_however_it_is_imported(tmp_path):
    package = tmp_path / "skewflow_solver"
    (package / "far").mkdir(parents=True)
    for module in (jit, stopping):
        shutil.copy(module.__file__, package)
    (package / "__init__.py").touch()
    (package / "far" / "__init__.py").write_text("from .away import number\n")
    callers = [f"caller{k}" for k in range(len(SPELLINGS))]
    for name, (line, call) in zip(callers, SPELLINGS.items(), strict=True):
        (package / f"{name}.py").write_text(KERNEL.format(line, "caller", call))

    def results_and_cache_hits():
        return subprocess.check_output(
            [sys.executable, "-B", "-c", PROGRAM, *callers],
            env={**os.environ, "XDG_CACHE_HOME": str(tmp_path / "cache")},
            cwd=tmp_path,
            text=True,
        )

    (package / "far" / "away.py").write_text(KERNEL.format("NUMBER = 1", "number", "NUMBER"))
    assert results_and_cache_hits() == "{1} {0}\n"
    assert results_and_cache_hits() == "{1} {1}\n"
    (package / "far" / "away.py").write_text(KERNEL.format("NUMBER = 2", "number", "NUMBER"))
    assert results_and_cache_hits() == "{2} {0}\n"
