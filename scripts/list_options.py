"""Write docs/options.md from the options' declarations: `python -m scripts.list_options`."""

from pathlib import Path

from skewflow.analysis.upgrades.options import PlanOptions
from skewflow.errors import called_from_shell, flag
from skewflow.formats.options import ReadOptions
from skewflow.options.declaring import REQUIRED
from skewflow.options.values import SWITCH
from skewflow.posing.options import SolveOptions
from skewflow.routing.options import RouteOptions
from skewflow.runs.options import RunOptions
from skewflow.scenarios.options import FailOptions
from skewflow.schedules.options import Policy, ScheduleOptions
from skewflow.sweeps.options import SweepOptions

PAGE = Path(__file__).parents[1] / "docs" / "options.md"

_OPENING = """\
# Options

<!-- Written by scripts/list_options.py. -->

Each option is a keyword in Python and a flag in a shell. `help(skewflow.solve)` and
`skewflow solve --help` show the same text. `None` stands for an option's default, and 0 and 1 for
`False` and `True`. Any other value is refused, with what is wanted.
"""
_SECTIONS = {
    SolveOptions: (
        "Solving",
        "`solve`, `check`, `sweep`, `Workspace.run` and `Schedules.add` take these. Of "
        "the flags,\n`skewflow check` has the first three and a planner's. "
        "`plan`, `route` and `transfer` take those that bear on them.",
    ),
    ReadOptions: (
        "Reading",
        "The same functions take these, as do `read_network`, `Workspace.ingest`, "
        "`Workspace.snapshot`\nand `paper.build_network`. [Input](input.md) says what is found out "
        "when they are left out.",
    ),
    RunOptions: (
        "Runs",
        "For `Workspace.run`: see [jobs](nightly.md#orchestrators). `solve` takes `require`.",
    ),
    PlanOptions: ("Plans", "For `plan`: see [upgrades](upgrades.md#plans)."),
    FailOptions: ("Failures", "For `route` and `sweep`: see [scenarios](failures.md#scenarios)."),
    RouteOptions: ("Routes", "For `route`: see [routing](failures.md#shortest-path-routing)."),
    SweepOptions: ("Sweeps", "For `sweep` and `Workspace.sweep`: see [sweeps](sweeps.md)."),
    ScheduleOptions: ("Schedules", "For `Schedules.add`: see [schedules](schedules.md)."),
    Policy: ("Guards and retention", "For `Schedules.add` too: see [guards](schedules.md#guards)."),
}


def page() -> str:
    lines = [_OPENING]
    for group, (title, takers) in _SECTIONS.items():
        lines += [f"## {title}\n", f"{takers}\n", "| keyword | flag | value | meaning |"]
        lines.append("| --- | --- | --- | --- |")
        inherited = FailOptions.declared() if FailOptions in group.__bases__ else ()
        for name, option in group.declared(without=inherited).items():
            negatable = option.values is SWITCH and option.default is None
            with called_from_shell():
                flags = [flag(name), *option.aliases, *[flag(name, False)] * negatable]
            meaning = option.explained + " Required." * (option.default is REQUIRED)
            spelled = ", ".join(f"`{each}`" for each in flags)
            lines.append(f"| `{name}` | {spelled} | {option.values.wanted} | {meaning} |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page())
