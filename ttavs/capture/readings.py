"""Takes the head's turn and distance out of a face's landmarks.

What is left is a reading: `(68,)` numbers in the FAPs' columns. Each says where that FAP's point lies along the FAP's
direction, in hundredths of the distance between the eyes. For the eyeballs it is the iris's place in the eye, and for
the head it is the angle in AU.
"""

import numpy as np

from ttavs.datatypes.arrays import Array
from ttavs.mpeg4 import COLUMN, FAP_COUNT, FAPS, columns
from ttavs.mpeg4.points import ANGLE_UNIT_RAD
from ttavs.vision.landmarks import FEATURES, IRISES

# Landmarks that no expression moves, and where they are on an upright face: the mean of 24 photographs.
_RIGID = {
    **{33: (-72, 2, -4.5), 133: (-28, -2, 4.5), 362: (28, -2, 4.5), 263: (72, 2, -4.5)},
    **{168: (0, 6, 32.5), 6: (0, -7.5, 39), 197: (0, -19.5, 46.5), 195: (0, -30.5, 54.5)},
    **{4: (0, -56.5, 66.5), 2: (0, -75, 37)},
}
_UPRIGHT = np.array(list(_RIGID.values()), float)
# The inner corners of the mouth are hard to see, so the outer ones stand for both.
_POINTS = FEATURES | {"2.4": FEATURES["8.3"], "2.5": FEATURES["8.4"], "9.3": FEATURES["9.15"]}
# The model puts the chin too far back, so it seems to move as the head turns: so far for each radian. Renders of both
# presenters agree on these, and so do videos of people.
_CHIN_PER_PITCH, _CHIN_PER_YAW = -30, -8

HEAD = columns("head_*")
PLACES = columns("open_jaw", "shift_jaw", "lower_t_*", "raise_b_*", "*_cornerlip*", "close_*", "*brow", "raise_nose")


def _weights() -> Array:
    """`(68, 478, 3)`: what each coordinate of the upright landmarks adds to each column."""
    weights = np.zeros((FAP_COUNT, 478, 3))
    for fap in (FAPS[column] for column in PLACES):
        weights[fap.column, _POINTS[fap.point], :] = fap.axis / len(_POINTS[fap.point])
    for side, iris in IRISES.items():
        for fap in (FAPS[column] for column in columns(f"yaw_{side}_*", f"pitch_{side}_*")):
            weights[fap.column, iris.start] = fap.axis
            weights[fap.column, FEATURES[fap.point], :] = -fap.axis / 2
    return weights


_WEIGHTS = _weights().reshape(FAP_COUNT, -1)


def reading_of(landmarks: Array) -> Array:
    rigid = landmarks[list(_RIGID)]
    centre, wanted = rigid.mean(axis=0), _UPRIGHT - _UPRIGHT.mean(axis=0)
    left, strengths, right = np.linalg.svd((rigid - centre).T @ wanted)
    turn = left @ right  # the head's rotation
    upright = (landmarks - centre) @ turn * (wanted**2).sum() / strengths.sum() + _UPRIGHT.mean(axis=0)
    pitch, yaw, roll = np.arcsin(-turn[1, 2]), np.arctan2(turn[0, 2], turn[2, 2]), np.arctan2(turn[1, 0], turn[1, 1])
    reading: Array = _WEIGHTS @ upright.ravel()
    reading[HEAD] = np.array([pitch, yaw, roll]) / ANGLE_UNIT_RAD
    reading[COLUMN["open_jaw"]] -= _CHIN_PER_PITCH * pitch
    reading[COLUMN["shift_jaw"]] -= _CHIN_PER_YAW * yaw
    return reading
