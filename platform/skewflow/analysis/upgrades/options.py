"""The options of a plan, beside those of a solve."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from skewflow.options.declaring import REQUIRED, Options, option
from skewflow.options.values import COLUMN_OR_NUMBER, SWITCH, Values, provided


def _budget(given: Any) -> Any:
    number = Decimal(str(given).strip())
    return provided(number, number >= 0 and abs(number.adjusted()) < 99)


@dataclass(frozen=True)
class PlanOptions(Options):
    """What can be built."""

    price: str = option(
        COLUMN_OR_NUMBER,
        "The price of one more unit of an edge's capacity. With a blank, it cannot be widened.",
        REQUIRED,
    )
    budget: Decimal | None = option(
        Values("a number from 0 up, or inf", "NUMBER", _budget),
        "Carry the most for this. Default: find the cheapest upgrades under which all demands fit.",
    )
    ceiling: str | None = option(
        COLUMN_OR_NUMBER, "The most that an edge's capacity may become. A blank is no limit."
    )
    both_ways: bool = option(
        SWITCH, "Opposite arcs between two nodes gain the same, and each is paid for.", False
    )
