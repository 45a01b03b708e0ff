"""The options of shortest-path routing, beside those for its demands."""

from dataclasses import dataclass

from skewflow.options.declaring import option
from skewflow.options.values import COLUMN_OR_NUMBER, seconds
from skewflow.scenarios.options import FailOptions


@dataclass(frozen=True)
class RouteOptions(FailOptions):
    """How to route, and what fails."""

    metric: str = option(
        COLUMN_OR_NUMBER, "What routers add up to compare paths. It must be above 0.", "1"
    )
    time_limit: float = option(seconds(), "How long to search for the best utilisation.", 15.0)
