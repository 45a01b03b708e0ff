"""When kernels are compiled, by whom, and where their code is kept. The package is a small copy."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from skewflow_solver import runtime

# Each way to spell an import, with the call that it allows.
SPELLINGS = {
    "from skewflow_solver.far.away import number": "number(items)",
    "from skewflow_solver.far import away": "away.number(items)",
    "from skewflow_solver.far import number": "number(items)",
    "import skewflow_solver.far.away as away": "away.number(items)",
    "from .far.away import NUMBER": "NUMBER",
}
KERNEL = """
import numpy.typing
from skewflow_solver.runtime.kernels import kernel
{}
@kernel
def {}(items: numpy.typing.NDArray[numpy.float64]):
    return {}
"""
PREAMBLE = """
import gc; gc.disable()  # The process is brief, and starts faster.
import time, numpy
from skewflow_solver.runtime import ahead
from skewflow_solver.runtime import kernels
from skewflow_solver.runtime.kernels import all_kernels

small, large = numpy.zeros(10), numpy.zeros(10**6)
callers = [each for name, each in all_kernels().items() if name.endswith("caller")]
ahead.core_count = lambda: 1

def compiled_here():
    return sum(len(each.compiled.stats.cache_misses) for each in callers)
"""
CALL_WITH_LARGE = "print({caller(large) for caller in callers}, compiled_here())"


class Package:
    def __init__(self, folder):
        self.folder, self.source = folder, folder / "skewflow_solver"
        shutil.copytree(Path(runtime.__file__).parent, self.source / "runtime")
        (self.source / "runtime" / "buffers.py").unlink()  # It has kernels of its own.
        (self.source / "__init__.py").touch()

    def add(self, module, result, imports="", name="caller"):
        (self.source / f"{module}.py").write_text(KERNEL.format(imports, name, result))

    def start(self, code, **variables):
        cache = {"NUMBA_CACHE_DIR": "", "XDG_CACHE_HOME": str(self.folder / "cache")}
        return subprocess.Popen(
            [sys.executable, "-B", "-c", PREAMBLE + code],
            env=os.environ | {"PYTHONPATH": str(self.folder)} | cache | variables,
            cwd=self.folder,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def run(self, code, **variables):
        return self.start(code, **variables).communicate(timeout=120)[0].strip()

    def kept(self):
        return sorted(self.folder.rglob("*.code"))


@pytest.fixture
def package(tmp_path):
    return Package(tmp_path)


@pytest.mark.slow
def test_a_change_in_another_file_is_noticed_however_it_is_imported(package):
    (package.source / "far").mkdir()
    (package.source / "far" / "__init__.py").write_text("from .away import number\n")
    for number, (line, call) in enumerate(SPELLINGS.items()):
        package.add(f"user{number}", call, line)
    package.add("far/away", "NUMBER", "NUMBER = 1", "number")
    assert [package.run(CALL_WITH_LARGE) for _ in range(2)] == ["{1} 5", "{1} 0"]
    package.add("far/away", "NUMBER", "NUMBER = 2", "number")
    assert package.run(CALL_WITH_LARGE) == "{2} 5"


@pytest.mark.slow
def test_code_is_kept_only_in_a_folder_that_was_chosen_and_can_be_written(package, tmp_path):
    package.add("user", 1)
    (tmp_path / "no folder").touch()  # A file in a folder's place stops even root from writing.
    for chosen, cache, kept in (
        ("no folder", "no folder", []),
        ("chosen", "cache", ["chosen"]),
        ("no folder", "cache", ["cache", "chosen"]),
    ):
        variables = {"NUMBA_CACHE_DIR": chosen, "XDG_CACHE_HOME": str(tmp_path / cache)}
        assert package.run(CALL_WITH_LARGE, **variables) == "{1} 1"
        assert [file.relative_to(tmp_path).parts[0] for file in package.kept()] == kept


@pytest.mark.slow
def test_kept_code_serves_if_it_is_whole_and_for_this_processor_even_when_read_only(package):
    package.add("user", 1)
    package.run(CALL_WITH_LARGE)
    [file] = package.kept()
    file.write_bytes(file.read_bytes()[:500])
    assert package.run(CALL_WITH_LARGE) == "{1} 1"
    for folder in (file.parent, *file.parents[1:4]):
        folder.chmod(0o555)
    # Root may write anywhere, so the process is told that it cannot.
    read_only = "import skewflow_solver.runtime.cache as c; c.can_write = lambda _: False\n"
    assert package.run(read_only + CALL_WITH_LARGE) == "{1} 0"
    assert package.run(read_only + CALL_WITH_LARGE, NUMBA_CPU_NAME="generic") == "{1} 1"


@pytest.mark.slow
def test_small_arrays_do_not_wait_for_the_compiler_until_that_has_cost_too_much(package):
    package.add("user", "len(items)")
    code = """
print(callers[0](small), compiled_here())
kernels._BEFORE_WAITING = 0
print(callers[0](small), compiled_here())
"""
    assert package.run(code).split("\n") == ["10 0", "10 1"]


@pytest.mark.slow
def test_other_types_are_converted_in_a_kernel_and_compiled_for_from_python(package):
    (package.source / "twice.py").write_text(
        "from skewflow_solver.runtime.kernels import kernel\n"
        "@kernel\ndef twice(n: int): return 2 * n"
    )
    package.add("user", "twice(1) + twice(numpy.int32(len(items)))", "from .twice import twice")
    code = """
first = callers[0](large)
large.flags.writeable = False
print(first, callers[0](large), [len(k.compiled.signatures) for k in all_kernels().values()])
"""
    assert package.run(code) == "2000002 2000002 [1, 2]"


@pytest.mark.slow
def test_children_compile_while_plain_kernels_go_on_and_end_with_their_parent(package):
    package.add("user", 1)
    (package.source / "zero.py").write_text(  # The last kernel keeps a child busy for good.
        "import sys, time, skewflow_solver.runtime.kernels as jit\n"
        "@jit.kernel\ndef endless(): pass\n"
        "endless.put_in_cache = lambda wait: time.sleep(600)"
    )
    code = """
ahead.core_count, kernels._BEFORE_COMPILING_AHEAD = lambda: 2, 0
while not callers[0].is_ready:
    assert callers[0](small) == 1
    time.sleep(0.01)
print(callers[0](small), compiled_here(), flush=True)
input()
"""
    with package.start(code) as parent:
        said, [child] = parent.stdout.readline(), psutil.Process(parent.pid).children()
        parent.kill()
    assert said == "1 0\n"
    assert psutil.wait_procs([child], timeout=60)[1] == []


@pytest.mark.slow
def test_processes_that_share_a_cache_compile_a_kernel_once(package):
    package.add("user", 1)
    processes = [package.start(f"print(flush=True); input(); {CALL_WITH_LARGE}") for _ in range(2)]
    for process in processes:
        process.stdout.readline()
    for process in processes:
        print(file=process.stdin, flush=True)
    assert sorted(process.communicate()[0] for process in processes) == ["{1} 0\n", "{1} 1\n"]
