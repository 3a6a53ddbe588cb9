"""What a sensor must achieve at a target before it counts there."""

from enum import IntEnum
from typing import NewType

# The name of a figure that each target sets, such as the least pixel density. A target that does
# not set it has 0. A new kind of sensor may declare its own, in its own file.
Threshold = NewType("Threshold", str)

PIXEL_DENSITY = Threshold("pixel density")  # the least pixels per metre
INCIDENCE_COSINE = Threshold("incidence cosine")  # of the greatest angle from the normal
SIGNAL = Threshold("signal")  # the least dBm

# These are set where a camera must see a person who stands on the target, and not the target.
PERSON_BOTTOM = Threshold("person bottom")  # metres over the floor, from where they must be in view
PERSON_TOP = Threshold("person top")  # and up to where
FACE_COSINE = Threshold("face cosine")  # of the steepest view onto the face
WALKING_X = Threshold("walking x")  # the unit direction that they face in, if it is known
WALKING_Y = Threshold("walking y")
TURN_COSINE = Threshold("turn cosine")  # of the greatest angle from that direction, in plan


class Cause(IntEnum):
    """Why a sensor does not serve a sample. The greater, the closer it comes to doing so."""

    UNAIMED = 0  # the sample is outside its field
    SIDE = 1  # the sample faces away from it
    HIDDEN = 2
    INCIDENCE = 3  # it sees the sample at too flat an angle
    FACE_TURN = 4  # it sees a face too far from the side
    FACE_ANGLE = 5  # it sees a face too steeply
    DENSITY = 6  # it gives too few pixels per metre
    CLIP_END = 7  # the sample is beyond its range
    TOO_FEW = 8  # it does serve it, but the sample needs more
