"""MPEG-4 facial animation: the 68 FAPs, their units, and the 84 feature points.

Axes: +y is up, +z is out of the face, and +x is towards the face's own left.
"""

from ttavs.mpeg4.faps import COLUMN, FAP_COUNT, FAPS, LOW_LEVEL, Fap, columns, fap_vector
from ttavs.mpeg4.points import FEATURE_POINTS, measure_fapu

__all__ = [
    "COLUMN",
    "FAPS",
    "FAP_COUNT",
    "FEATURE_POINTS",
    "LOW_LEVEL",
    "Fap",
    "columns",
    "fap_vector",
    "measure_fapu",
]
