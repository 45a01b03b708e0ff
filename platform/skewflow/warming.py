"""Doing ahead of time what the first commands would wait for."""

from pathlib import Path

from skewflow.errors import SkewflowError
from skewflow.options.signatures import public
from skewflow.server.private import PrivateServer
from skewflow.settings import read_settings
from skewflow.solving.compiling import KEEP_CODE
from skewflow_solver import all_kernels, cache_folder, compile_all, is_kept, keeps_code


@public()
def warm(*, neo4j: bool = True) -> list[Path]:
    """Compile the whole solver and download the private Neo4j, unless that is done already.

    Returns the folders that hold them. With `neo4j=False`, nothing is downloaded.
    """
    if keeps_code():
        compile_all()
    folder = cache_folder()
    if folder is None or not all(map(is_kept, all_kernels())):
        raise SkewflowError(f"The compiled solver could not be written to the cache. {KEEP_CODE}")
    return [folder, PrivateServer(read_settings().home).fetch()] if neo4j else [folder]
