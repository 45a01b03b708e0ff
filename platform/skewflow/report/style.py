"""The colours and marks that the page and the figure share.

Utilisation runs from light to dark in even steps, so its order shows under every kind of colour
blindness. The hue changes too, from green to violet, and leaves the warm ones for what is wrong.
"""

from typing import NamedTuple

INK, MUTED, RULE = "#17202e", "#5b6676", "#e1e5eb"
ORANGE, BLUE, GREEN = "#e2600c", "#2f7fc1", "#0b8a5c"
HEAT = ("#dcebf7", "#b4d3ed", "#84b6df", "#5495cc", "#2f71b3", "#1d4f90", "#142f60")


class Level(NamedTuple):
    name: str
    colour: str


UNKNOWN, IDLE, LIGHT, FULL, BOTTLENECK, OVER = 0, 1, 2, 7, 8, 9
LEVEL_STARTS = (0.25, 0.5, 0.75, 0.9, 1)  # the utilisation at which each level after LIGHT starts
LEVELS = (
    Level("edge", "#8b96a6"),
    Level("no load", "#d3d7de"),
    Level("under 25%", "#bccf45"),
    Level("25 to 50%", "#40b09a"),
    Level("50 to 75%", "#2f86d6"),
    Level("75 to 90%", "#4545bd"),
    Level("90% to full", "#4a1560"),
    Level("full", "#0c0f1a"),
    Level("bottleneck", ORANGE),
    Level("over 100%", "#b0104c"),
)
BAND, BAND_COLOUR = 14, "#8fe0b6"  # An upgraded line lies on a band that is so many pixels wider.
RING = 15  # the width in pixels of the ring around a full or blamed node, where there is room
HALO, HALO_ALPHA = 30, 0.3  # the disc that shows where a blamed edge is in a crowded picture
