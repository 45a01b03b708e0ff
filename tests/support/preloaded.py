"""What a victim's process has loaded before it is forked, so that it starts at once."""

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

api.solve(pd.DataFrame({"source": list("abc"), "target": "v", "capacity": 2}), list("abc"))
