"""Makes up answers that have a given mean and spread on a scale with steps and ends."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from eval.study.statistics.grouping import Numbers

_WIDTHS = (0.05, 30.0)  # from a twentieth of a step, to so wide that nearly all answers are at the ends


@dataclass(frozen=True, slots=True)
class Scale:
    """An answer from 0 to `steps` is a hidden normal value, rounded and kept within those ends."""

    steps: int
    centre: float
    width: float

    @classmethod
    def fitted(cls, steps: int, mean: float, variance: float) -> "Scale":
        """With that mean, and as near to that variance as the scale allows."""

        def with_mean(width: float) -> Scale:
            reach = steps + 10 * width
            centre = brentq(lambda centre: cls(steps, centre, width)._at_least().sum() - mean, -reach, reach)
            return cls(steps, centre, width)

        def excess(width: float) -> float:
            mean_square = with_mean(width)._at_least() @ (2 * np.arange(steps) + 1)
            return float(mean_square - mean**2 - variance)

        narrowest, widest = _WIDTHS[0], _WIDTHS[1] * steps
        if steps == 1 or excess(widest) <= 0:
            return with_mean(widest)
        return with_mean(narrowest if excess(narrowest) >= 0 else brentq(excess, narrowest, widest))

    def _thresholds(self) -> Numbers:
        return (np.arange(self.steps) + 0.5 - self.centre) / self.width

    def _at_least(self) -> Numbers:
        """The chance of an answer of at least 1, 2, 3…"""
        return np.asarray(ndtr(-self._thresholds()))

    @property
    def slope(self) -> float:
        """How many steps the mean answer rises when the hidden value rises by its standard deviation."""
        return float(np.exp(-np.square(self._thresholds()) / 2).sum() / np.sqrt(2 * np.pi))

    def answers(self, standard_normal: Numbers) -> Numbers:
        return np.asarray(np.rint(self.centre + self.width * standard_normal).clip(0, self.steps))
