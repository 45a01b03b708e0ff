"""A month of nightly drops, with every fault among them, and nobody to look after the job."""

import shutil
from decimal import Decimal
from random import Random

from tests.support.schedules import age
from tests.support.stores import graph_size

SITES = 20
# What goes wrong on a night, the state of its tick, and the notice that it brings.
NIGHTS = {
    3: ("renamed", "failed", "has failed"),
    4: ("renamed", "failed", None),
    5: (None, "succeeded", "has recovered"),
    7: ("cut short", "held", "is held"),
    8: (None, "succeeded", "has recovered"),
    10: ("no drop", "unchanged", None),
    11: ("no drop", "held", "is held"),
    12: ("no drop", "held", None),
    13: (None, "succeeded", "has recovered"),
    15: ("damaged", "failed", "has failed"),
    16: ("part missing", "held", "is held"),
    17: (None, "succeeded", "has recovered"),
    19: ("overloaded", "succeeded", "has an unmet requirement"),
    20: ("overloaded", "succeeded", None),
    21: (None, "succeeded", "has recovered"),
    23: ("demands cut short", "held", "is held"),
    24: (None, "succeeded", "has recovered"),
    26: ("only a delta", "unchanged", None),
}
HOOK_IS_DOWN = {7, 8}


def write_drop(folder, demands, random, fault):
    """Each site has a link to a hub, and a spare to nowhere. Returns the value and the demand.

    Sites ask in pairs, so a pair gets the least of its demand and its two links.
    """
    links = [random.randrange(50, 100) for _ in range(SITES)]
    asked = [random.randrange(10, 50) for _ in range(SITES // 2)]
    if fault == "overloaded":
        asked[:2] = 200, 200
    rows = [f"s{site},hub,{capacity},1.5\n" for site, capacity in enumerate(links)]
    spares = [f"s{site},spare{site},9,0.5\n" for site in range(SITES)]
    parts = [rows[:7], rows[7:], spares[:3] if fault == "cut short" else spares]
    parts[1].append("s0,hub,n/a,1\n" if fault == "damaged" else "")
    header = f"source,target,{'size' if fault == 'renamed' else 'capacity'},weight\n"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for number, part in enumerate(parts[:2] if fault == "part missing" else parts):
        (folder / f"part-{number}.csv").write_text(header + "".join(part))
    (folder / "_SUCCESS").touch()
    pairs = [f"s{2 * k},s{2 * k + 1},{amount}\n" for k, amount in enumerate(asked)]
    pairs = pairs[:4] if fault == "demands cut short" else pairs
    demands.write_text("source,target,demand\n" + "".join(pairs))
    return sum(min(amount, *links[2 * k : 2 * k + 2]) for k, amount in enumerate(asked)), sum(asked)


def patch_and_retry(command, workspace, demands, delta):
    """An orchestrator cuts the first pair off by a delta, and runs that twice under one key."""
    last = workspace.solution("drop@latest")
    delta.write_text("source,target,action\nhub,s0,delete\n")
    assert command("ingest", delta, "--onto", "drop", "--name", "patched").status == 0
    for _ in range(2):
        assert command("run", "patched", "--demands", demands, "--key", "night 26").status == 0
    lost = last.demands().set_index("source")["amount"]["s0"]
    assert workspace.runs(network="patched")["value"].tolist() == [last.value - lost]
    workspace.delete_network("patched", with_runs=True)


def test_thirty_nights(command, workspace, stores, tick, listener, tmp_path):
    random, drop, demands = Random(30), tmp_path / "drop", tmp_path / "demands.csv"
    write_drop(drop, demands, random, None)
    guards = ("--max-shrink", "10%", "--max-age", "26h", "--require", "shortfall == 0")
    kept = ("--keep", 3, "--keep-versions", 2, "--settle", 0, "--tag", "job=nightly")
    added = command(
        "schedule", "add", "s", drop, "--demands", demands, "--cron", "@yearly", *guards, *kept
    )
    assert added.status == 0, added.err
    sizes, good, unsent = set(), [], []
    for night in range(30):
        fault, state, notice = NIGHTS.get(night, (None, "succeeded", None))
        for file in [demands, *drop.iterdir()]:
            age(file, hours=24)
        if fault == "only a delta":
            patch_and_retry(command, workspace, demands, tmp_path / "delta.csv")
        elif fault != "no drop":
            value, asked = write_drop(drop, demands, random, fault)
        listener.down = night in HOOK_IS_DOWN
        before = workspace.networks(all_versions=True)
        done = tick()
        assert done["state"] == state, (night, done)
        if state == "succeeded":
            assert (done["total_demand"], done["shortfall"]) == (asked, asked - value)
            good.append(Decimal(value))
        else:
            assert workspace.networks(all_versions=True).equals(before)
        assert workspace.runs(tag="job=nightly")["value"].tolist() == good[-3:]
        assert workspace.show("drop@latest").value == good[-1]
        unsent += [f"s {notice}"] if notice else []
        if not listener.down:
            assert (listener.news(), night) == (unsent, night)
            unsent = []
        if len(good) >= 3:
            sizes.add(graph_size(stores)[0])
        if night in NIGHTS:
            troubles = {*workspace.schedules.check()["trouble"]}
            expected = {state} & {"failed", "held"} | (
                {"unmet"} if fault == "overloaded" else set()
            )
            assert troubles - {"overdue"} == expected | ({"unsent"} if listener.down else set())
    assert len(workspace.networks(all_versions=True)) == 3
    assert max(sizes) - min(sizes) < SITES
    assert all(workspace.verify(run) for run in workspace.runs()["id"])
