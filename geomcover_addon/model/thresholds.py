"""What a sensor must achieve at a target before it counts there."""

from enum import IntEnum
from typing import NewType

# The name of a figure that each target sets, such as the least pixel density. A target that does
# not set it has 0. A new kind of sensor may declare its own, in its own file.
Threshold = NewType("Threshold", str)

PIXEL_DENSITY = Threshold("pixel density")  # the least pixels per metre
INCIDENCE_COSINE = Threshold("incidence cosine")  # of the greatest angle from the normal
SIGNAL = Threshold("signal")  # the least dBm


class Cause(IntEnum):
    """Why a sensor does not serve a sample. The greater, the closer it comes to doing so."""

    UNAIMED = 0  # the sample is outside its field
    SIDE = 1  # the sample faces away from it
    HIDDEN = 2
    INCIDENCE = 3  # it sees the sample at too flat an angle
    DENSITY = 4  # it gives too few pixels per metre
    CLIP_END = 5  # the sample is beyond its range
    TOO_FEW = 6  # it does serve it, but the sample needs more
