"""The options of a plan, beside those of a solve."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from skewflow.errors import InputError, flag
from skewflow.options.declaring import option
from skewflow.options.values import COLUMN_OR_NUMBER, SWITCH, Values, provided
from skewflow.scenarios.options import FailOptions

_SIZING = ("fail", "each", "max_utilisation", "module")


def _budget(given: Any) -> Any:
    number = Decimal(str(given).strip())
    return provided(number, number >= 0 and abs(number.adjusted()) < 99)


def _share(given: Any) -> Any:
    text = str(given).strip()
    share = Decimal(text[:-1]) / 100 if text.endswith("%") else Decimal(text)
    return provided(share, 0 < share <= 1 and share == round(share, 4))


def _modules(given: Any) -> Any:
    """Each as `SIZE:PRICE`. They may also come as pairs, or as a mapping from size to price."""
    if isinstance(given, Mapping):
        given = given.items()
    listed = [given] if isinstance(given, str) else given
    pairs = (each.split(":", 1) if isinstance(each, str) else each for each in listed)
    texts = [(str(size).strip(), str(price).strip()) for size, price in pairs]
    return provided(tuple(map(":".join, texts)), texts and all(map(all, texts)))


@dataclass(frozen=True)
class PlanOptions(FailOptions):
    """What can be built, and what it must withstand."""

    price: str | None = option(
        COLUMN_OR_NUMBER,
        "The price of one more unit of an edge's capacity. With a blank, it cannot be widened.",
    )
    module: tuple[str, ...] | None = option(
        Values("SIZE:PRICE, such as 100:2500 or 100:km*12", "SIZE:PRICE", _modules),
        "Buy capacity in whole modules. The price is a number, a column or a product. May be "
        "repeated. With no price and no module, those of an SNDlib file are on offer.",
        repeats=True,
    )
    budget: Decimal | None = option(
        Values("a number from 0 up, or inf", "NUMBER", _budget),
        "Carry the most for this. Default: find the cheapest upgrades under which all demands fit.",
    )
    ceiling: str | None = option(
        COLUMN_OR_NUMBER, "The most that an edge's capacity may become. A blank is no limit."
    )
    max_utilisation: Decimal | None = option(
        Values("a share above 0 and up to 1, such as 0.8, in at most 4 places", "SHARE", _share),
        "No edge may be fuller than this, in any scenario.",
    )
    both_ways: bool = option(
        SWITCH,
        "Opposite arcs between two nodes fail together and gain the same, and each is paid for.",
        False,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.price is not None and self.module is not None:
            raise InputError(
                f"Capacity is sold either by the unit or in modules. Give {flag('price')} or "
                f"{flag('module')}, not both."
            )

    @property
    def sizing(self) -> str | None:
        """What makes this a plan for scenarios or in modules, as a message names it, if any."""
        given = (flag(name) for name in _SIZING if getattr(self, name) is not None)
        return next(given, None if self.price is not None else "a plan in modules")
