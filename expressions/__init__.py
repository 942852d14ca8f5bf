"""What a face can show, as data: expressions, action units, modifiers, gestures and gaze.

A `Repertoire` turns a face tag into an `Act`, which is a `Pose` or a `Gesture`.
"""

from expressions.acts import Act, ActError, Curve, Gesture, Layer, Pose, expression_of
from expressions.definitions import BASIC
from expressions.directions import Direction
from expressions.repertoire import TAGS, Repertoire

__all__ = [
    "BASIC",
    "TAGS",
    "Act",
    "ActError",
    "Curve",
    "Direction",
    "Gesture",
    "Layer",
    "Pose",
    "Repertoire",
    "expression_of",
]
