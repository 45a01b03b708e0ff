"""The options of a schedule, beside those of a run."""

from dataclasses import dataclass

from skewflow.options.declaring import REQUIRED, Options, option
from skewflow.options.values import SWITCH, TEXT, seconds, whole_number

DAY = 86_400  # seconds
COUNT = whole_number(1, 10**9)


@dataclass(frozen=True)
class ScheduleOptions(Options):
    """When a schedule ticks, and what it keeps."""

    cron: str = option(
        TEXT, "When, such as '30 6 * * mon-fri' or @daily.", REQUIRED, metavar="EXPRESSION"
    )
    timezone: str = option(
        TEXT, "The zone of those times, such as Europe/Paris.", "UTC", aliases=("--tz",)
    )
    keep: int | None = option(COUNT, "After each tick, delete all but so many of its newest runs.")
    settle: float = option(seconds(0, DAY), "How long a file must be unchanged to be whole.", 2)
    replace: bool = option(SWITCH, "Change the schedule of this name, and keep its ticks.", False)
