"""Feature points, and the units measured between them."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

# 2 chin and inner lips, 3 eyes, 4 brows, 5 cheeks, 6 tongue, 7 the head's pivot, 8 outer lips,
# 9 nose and teeth, 10 ears, 11 hair and skull.
_GROUP_SIZES = {2: 14, 3: 14, 4: 6, 5: 4, 6: 4, 7: 1, 8: 10, 9: 15, 10: 10, 11: 6}

FEATURE_POINTS = tuple(f"{group}.{n}" for group, size in _GROUP_SIZES.items() for n in range(1, size + 1))

ANGLE_UNIT_RAD = 1e-5

# Each unit is 1/1024 of the distance from the second point to the first, along one axis.
_DISTANCES = {
    "IRISD": ("3.1", "3.3", 1),
    "ES": ("3.5", "3.6", 0),
    "ENS": ("3.5", "9.15", 1),
    "MNS": ("9.15", "2.2", 1),
    "MW": ("8.3", "8.4", 0),
}


def measure_fapu(points: Mapping[str, NDArray[np.floating]]) -> dict[str, float]:
    """The length of one of each FAPU on a neutral face, in the points' own units; AU is in radians."""
    lengths = {unit: float(points[a][axis] - points[b][axis]) / 1024 for unit, (a, b, axis) in _DISTANCES.items()}
    return lengths | {"AU": ANGLE_UNIT_RAD}
