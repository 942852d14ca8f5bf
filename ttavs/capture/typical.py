"""The face that is expected of a stranger at rest. typical.toml has the numbers."""

import tomllib
from importlib.resources import files

import numpy as np

from expressions.tables import expand_faps
from ttavs.datatypes.arrays import Array
from ttavs.mpeg4 import fap_vector

_TABLE = tomllib.loads(files(__package__).joinpath("typical.toml").read_text(encoding="utf-8"))
_NOISE = 0.8  # of each place on its own

TYPICAL = fap_vector(expand_faps(_TABLE["places"]))
"""As a reading."""
_DIFFERENCES = np.array([fap_vector(expand_faps(each)) for each in _TABLE["differences"].values()])


def whitening(columns: list[int], strangeness: float = 1) -> Array:
    """A matrix that takes differences in these columns of a reading to independent standard deviations.

    `strangeness` is 1 for a face that is compared with the typical one, and less for one compared with itself.
    """
    ways = strangeness * _DIFFERENCES[:, columns]
    return np.asarray(np.linalg.inv(np.linalg.cholesky(ways.T @ ways + _NOISE**2 * np.eye(len(columns)))).T, float)
