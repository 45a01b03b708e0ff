"""The colours and marks that the page and the figure share.

Load runs from light to dark in one hue, and bottlenecks are orange against it, so the classes
differ under every kind of colour blindness.
"""

from typing import NamedTuple

INK, MUTED, RULE = "#17202e", "#5b6676", "#e1e5eb"
ORANGE, BLUE, GREEN = "#e2600c", "#2f7fc1", "#0b8a5c"
HEAT = ("#dcebf7", "#b4d3ed", "#84b6df", "#5495cc", "#2f71b3", "#1d4f90", "#142f60")


class Level(NamedTuple):
    name: str
    colour: str


UNKNOWN, IDLE, LIGHT, BUSY, FULL, BOTTLENECK = range(6)
LEVELS = (
    Level("edge", "#8b96a6"),
    Level("no load", "#cdd2da"),
    Level("under half full", "#93c4e6"),
    Level("half full or more", "#3f8ac9"),
    Level("full", "#17356b"),
    Level("bottleneck", ORANGE),
)
BAND, BAND_COLOUR = 14, "#8fe0b6"  # An upgraded line lies on a band that is so many pixels wider.
RING = 15  # the width in pixels of the ring around a full or blamed node, where there is room
HALO, HALO_ALPHA = 30, 0.3  # the disc that shows where a blamed edge is in a crowded picture
