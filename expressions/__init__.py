"""What a presenter can show, as data: expressions, action units, modifiers, gestures, gaze and signs.

A `Repertoire` turns a tag into an `Act`, which is a `Pose`, a `Gesture` of the head, an `ArmGesture` or `Signing`.
"""

from expressions.acts import (
    Act,
    ActError,
    ArmGesture,
    Curve,
    FaceAct,
    Gesture,
    Layer,
    Pose,
    Rule,
    Sign,
    Signing,
    expression_of,
)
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
    "Rule",
    "Sign",
    "Signing",
    "expression_of",
]
