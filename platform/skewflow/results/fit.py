"""Whether the demands fit, and by what margin, in plain words."""

from decimal import Decimal
from fractions import Fraction
from math import ceil, floor

from skewflow.display import counted, grouped
from skewflow.errors import flag
from skewflow.network.amounts import to_decimal
from skewflow.results.answer import Answer
from skewflow.results.planning import headroom
from skewflow_solver import LINEAR_TOLERANCE

ALL_FIT = "All demands fit"


def fit_in_words(answer: Answer) -> str:
    """A sentence or two that lead the account of a solution with demands, or else ''."""
    if (total := answer.total_demand) is None:
        return ""
    if answer.factor is not None and answer.factor_bound is not None:
        return _of_factor(Fraction(answer.factor), Fraction(answer.factor_bound))
    value = answer.value
    served, asked = grouped(value, total), grouped(total, value) + f" {answer.unit or ''}".rstrip()
    if total.is_infinite():
        return f"{served} is served. Some demands are unlimited, so not all can be."
    share = Fraction(value) / Fraction(total)
    if share == 1:
        return f"{ALL_FIT}: {asked} in all.{_margin(answer)}"
    if not (shortfall := answer.shortfall):
        return f"{ALL_FIT}, to a relative 1e-7: {asked} in all."
    verdict = "The demands do not fit" if answer.upper_bound < total else _UNSETTLED
    lack = grouped(shortfall)
    return (
        f"{verdict}: {served} of {asked} is served ({exact_percent(share)}), and {lack} is "
        f"short{_pairs_short(answer)}."
    )


_UNSETTLED = "It is not settled whether the demands fit"


def _of_factor(factor: Fraction, bound: Fraction) -> str:
    if factor > 1:
        return f"{ALL_FIT}, and could all grow by {exact_percent(factor - 1)} at once."
    if factor == 1:
        return ALL_FIT + (", with nothing to spare." if bound == 1 else ".")
    if not bound:
        return "The demands do not fit: a pair has no route, so no share of them all does."
    if bound >= 1 and factor >= 1 - LINEAR_TOLERANCE:
        return f"{ALL_FIT}, to a relative 1e-7, with nothing to spare."
    verdict = "The demands do not fit" if bound < 1 else _UNSETTLED
    best = bound if factor >= (1 - LINEAR_TOLERANCE) * bound else factor
    higher = exact_percent(1 / best - 1, up=True) if factor else ""
    more = f" All would, were each capacity {higher} higher." if factor else ""
    return f"{verdict}: {exact_percent(factor)} of each fits at once.{more}"


def _margin(answer: Answer) -> str:
    multiflow, options = answer.multiflow, answer.problem.options
    if answer.has_paths and not options.integer:
        room = headroom(answer.problem.arrays.limits, answer.member_loads, multiflow.denominator)
        if room is None:
            return " No capacity limits their routes."
        if room > Fraction(1001, 1000):
            return f" They could all grow by at least {exact_percent(room - 1)}."
    return f" For the margin, solve with {flag('objective', 'scale')}."


def _pairs_short(answer: Answer) -> str:
    if not answer.has_paths:
        return ""
    return f", in {len(answer.service.short):,} of {counted(len(answer.service.amount), 'pair')}"


def exact_percent(share: Fraction, up: bool = False) -> str:
    """A share to a tenth of a percent, or finer if it is tiny. It is rounded down, unless `up`."""
    places = 1
    while 0 < share * 100 * 10**places < 1:
        places += 1
    rounded: Decimal = to_decimal((ceil if up else floor)(share * 100 * 10**places), 10**places)
    return f"{rounded:,f}%"
