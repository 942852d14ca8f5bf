"""What a face can show, as data: expressions, action units, modifiers, gestures and gaze.

A `Repertoire` turns a face tag into an `Act`, which is a `Pose` or a `Gesture`.
"""

from expressions.acts import Act, ActError, Curve, Gesture, Layer, Pose
from expressions.repertoire import TAGS, Repertoire

BASIC = ("neutral", "joy", "sadness", "anger", "fear", "disgust", "surprise")

__all__ = ["BASIC", "TAGS", "Act", "ActError", "Curve", "Gesture", "Layer", "Pose", "Repertoire"]
