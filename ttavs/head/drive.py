"""A map from FAPs to the weights of sculpted shapes, such as an avatar's blendshapes."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ttavs.datatypes.arrays import Array
from ttavs.mpeg4 import FAP_COUNT, FAPS, fap_vector

# The solver is a projected gradient descent with momentum. The browser player runs the same one.
STEPS, MOMENTUM = 100, 0.88


class Cap(NamedTuple):
    """A shape's weight is at most `plus` and the sum of each FAP times its factor."""

    shape: str
    factors: Mapping[str, float]
    plus: float = 0.0


@dataclass(frozen=True, eq=False)
class Drive:
    """The weights are those that come nearest to `among @ weights = pull @ faps + bias`, from 0 to their caps or 1."""

    shapes: tuple[str, ...]
    among: Array  # (shapes, shapes), with ones on the diagonal
    pull: Array  # (shapes, 68)
    bias: Array  # (shapes,)
    caps: tuple[Cap, ...] = ()
    undoing: tuple[tuple[str, str], ...] = ()  # the first of each pair may not outweigh the second
    sharing: tuple[str, ...] = ()  # these are then scaled down, if together they come to more than 1

    @cached_property
    def step(self) -> float:
        return float(1 / np.abs(np.linalg.eigvals(self.among)).max())

    @cached_property
    def _caps(self) -> tuple[list[int], Array, Array]:
        factors = np.array([fap_vector(cap.factors) for cap in self.caps]).reshape(-1, FAP_COUNT)
        return [self.shapes.index(cap.shape) for cap in self.caps], factors, np.array([[cap.plus] for cap in self.caps])

    def weights(self, faps: Array) -> Array:
        """`(frames, shapes)` for `(frames, 68)`."""
        wanted, most = self.step * (self.pull @ faps.T + self.bias[:, None]), np.ones((len(self.shapes), len(faps)))
        capped, factors, plus = self._caps
        np.minimum.at(most, capped, np.maximum(factors @ faps.T + plus.reshape(-1, 1), 0))
        pairs = [(self.shapes.index(first), self.shapes.index(second)) for first, second in self.undoing]
        kept, found = np.eye(len(self.shapes)) - self.step * self.among, np.zeros_like(most)
        ahead = found
        for _ in range(STEPS):
            before, found = found, np.minimum(np.maximum(kept @ ahead + wanted, 0), most)
            for first, second in pairs:
                found[first] = np.minimum(found[first], found[second])
            ahead = found + MOMENTUM * (found - before)
        shared = [self.shapes.index(name) for name in self.sharing]
        found[shared] /= np.maximum(found[shared].sum(axis=0), 1)
        return found.T

    def capped(self, caps: Iterable[Cap]) -> "Drive":
        """With those of `caps` too that are for its shapes."""
        return replace(self, caps=(*self.caps, *(cap for cap in caps if cap.shape in self.shapes)))

    def only(self, shapes: Container[str]) -> "Drive":
        """The same fit with fewer shapes, which then make up for the rest as well as they can."""
        names = tuple(name for name in self.shapes if name in shapes)
        rows = [self.shapes.index(name) for name in names]
        return Drive(
            names,
            self.among[np.ix_(rows, rows)],
            self.pull[rows],
            self.bias[rows],
            tuple(cap for cap in self.caps if cap.shape in names),
            tuple(pair for pair in self.undoing if {*pair} <= {*names}),
            tuple(name for name in self.sharing if name in names),
        )

    def __add__(self, other: "Drive") -> "Drive":
        """Both sets of shapes, each fitted without regard to the other."""
        apart = np.zeros((len(self.shapes), len(other.shapes)))
        return Drive(
            self.shapes + other.shapes,
            np.block([[self.among, apart], [apart.T, other.among]]),
            np.vstack([self.pull, other.pull]),
            np.concatenate([self.bias, other.bias]),
            self.caps + other.caps,
            self.undoing + other.undoing,
            self.sharing + other.sharing,
        )

    def as_json(self) -> dict[str, Any]:
        return {
            "shapes": self.shapes,
            "among": self.among.tolist(),
            "pull": [factors_of(row) for row in self.pull],
            "bias": self.bias.tolist(),
            "caps": [cap._asdict() for cap in self.caps],
            "undoing": self.undoing,
            "sharing": self.sharing,
            "step": self.step,
        }

    @staticmethod
    def from_json(table: Mapping[str, Any]) -> "Drive":
        return Drive(
            tuple(table["shapes"]),
            np.array(table["among"], float),
            np.array([fap_vector(row) for row in table["pull"]]),
            np.array(table["bias"], float),
            tuple(Cap(**cap) for cap in table.get("caps", ())),
            tuple((first, second) for first, second in table.get("undoing", ())),
            tuple(table.get("sharing", ())),
        )


def factors_of(row: Array) -> dict[str, float]:
    """Those of a `(68,)` row that are not zero, by the name of their FAP."""
    return {fap.name: float(row[fap.column]) for fap in FAPS if row[fap.column]}


def direct(factors: Mapping[str, Mapping[str, float]], plus: float = 0.0) -> Drive:
    """Each shape's weight is `plus` and the sum of each FAP times its factor."""
    pull = np.array([fap_vector(row) for row in factors.values()]).reshape(-1, FAP_COUNT)
    return Drive(tuple(factors), np.eye(len(factors)), pull, np.full(len(factors), plus))
