"""What a presenter can show, as data: expressions, action units, modifiers, gestures and gaze.

A `Repertoire` turns a tag into an `Act`, which is a `Pose`, a `Gesture` of the head or an `ArmGesture`.
"""

from expressions.acts import Act, ActError, ArmGesture, Curve, FaceAct, Gesture, Layer, Pose, expression_of
from expressions.definitions import BASIC
from expressions.directions import Direction
from expressions.repertoire import TAGS, Repertoire

__all__ = [
    "BASIC",
    "TAGS",
    "Act",
    "ActError",
    "ArmGesture",
    "Curve",
    "Direction",
    "FaceAct",
    "Gesture",
    "Layer",
    "Pose",
    "Repertoire",
    "expression_of",
]
