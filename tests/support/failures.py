"""A small network for the tests of failures: two ways from West to East, and a spur beyond."""

import io

import pandas as pd

RING = """id,source,target,capacity,km,duct
L1,West,North,100,10,hills
L2,North,East,100,10,"hills; river"
L3,West,South,50,10,
L4,South,East,50,10,river
L5,East,Spur,30,5,
"""
TRAFFIC = {("West", "East"): 100, ("West", "Spur"): 20}
SHIFTS = "source,target,demand,shift\nWest,East,100,day\nWest,Spur,20,day\nEast,West,40,night\n"


def table(text):
    return pd.read_csv(io.StringIO(text), dtype=str)


def ring_files(folder, demands="source,target,demand\nWest,East,100\nWest,Spur,20\n"):
    """The arguments of a command on the ring."""
    (folder / "ring.csv").write_text(RING)
    (folder / "traffic.csv").write_text(demands)
    return folder / "ring.csv", "--demands", folder / "traffic.csv"
