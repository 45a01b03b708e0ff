"""What a process has loaded before it is forked, so that it starts at once."""

import gc

import distributed  # noqa: F401
import pandas as pd
import psycopg  # noqa: F401

import tests.support.victims  # noqa: F401
from skewflow import (
    api,
    workspace,  # noqa: F401
)
from skewflow.backups import (
    restoring,  # noqa: F401
    saving,  # noqa: F401
)
from skewflow.sweeps import tasks  # noqa: F401

api.solve(pd.DataFrame({"source": list("abc"), "target": "v", "capacity": 2}), list("abc"))
gc.freeze()  # A collection in a child would touch every object, and so copy every page.
