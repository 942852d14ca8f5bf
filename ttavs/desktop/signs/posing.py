"""Moves and turns a hand in a key frame, as far as one body can."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from expressions.key_frames import FARTHEST_CM, WAYS
from expressions.postures import Hand, Handshape
from ttavs.body.bones import BONE
from ttavs.body.figure import Figure
from ttavs.body.reaching import mirror_of
from ttavs.body.solving import asked_of, hand_of, solve
from ttavs.body.vectors import about, across, axis_and_angle, shortest_arc, unit
from ttavs.datatypes.arrays import Array
from ttavs.desktop.signs.frames import Table, hand_in, posture_of, with_hand

TURNS = ("twist", "bend", "tilt")  # about the fingers' line, the knuckles' line, and the way that the palm faces
_NEAR_CM, _TRIES = 0.3, 3  # a hand that ends up this near to where it was asked to be is there
_STEP_CM = 3
_NEARLY_PARALLEL = 0.9  # as a cosine
_NOTICEABLE_DEGREES = 12


class Wrist(NamedTuple):
    """In the body's own axes and metres."""

    place: Array
    fingers: Array
    palm: Array


@dataclass(frozen=True)
class Poser:
    figure: Figure
    shapes: Mapping[str, Handshape]

    def angles(self, frame: Table) -> Array:
        return solve(self.figure, posture_of(frame, self.shapes))

    def hand(self, frame: Table, side: str) -> Hand:
        return hand_of(posture_of(frame, self.shapes), side)

    def wrist(self, frame: Table, side: str) -> Wrist:
        """As it is shown."""
        place, rotation = self._posed(self.angles(frame), side)
        return Wrist(place, -rotation[:, 1], -rotation[:, 0] * mirror_of(side)[0])

    def moved(self, frame: Table, side: str, shift: Array, so_far: Table | None = None) -> Table:
        """By `shift` from where it is shown, in the body's axes and metres. A drag goes on from where it is `so_far`.

        It goes by short steps, so that it stops at the trunk and does not come out behind.
        """
        goal = self._reached(frame, side) + shift * mirror_of(side) / self.figure.cm
        frame = so_far or frame
        while (away := float(np.linalg.norm(goal - (here := self._reached(frame, side))))) > _STEP_CM:
            further = self.placed(frame, side, here + unit(goal - here) * _STEP_CM)
            if np.linalg.norm(goal - self._reached(further, side)) > away - _NEAR_CM:
                return frame
            frame = further
        return self.placed(frame, side, goal)

    def placed(self, frame: Table, side: str, offset: Array) -> Table:
        """At that offset, or else at the one where the arm stops."""
        for _ in range(_TRIES + 1):
            frame = with_hand(frame, side, offset=rounded(np.clip(offset, -FARTHEST_CM, FARTHEST_CM), 1))
            if np.linalg.norm(miss := self._miss_cm(frame, side)) < _NEAR_CM:
                break
            offset = hand_in(frame, side)["offset"] + miss
        return frame

    def turned(self, frame: Table, side: str, turn: str, degrees: float) -> Table:
        """From how it is shown, so that turning past the wrist's limit stores nothing up."""
        fingers, palm = (way * mirror_of(side) for way in self.wrist(frame | {"lean": 0}, side)[1:])
        rotation = about((fingers, np.cross(fingers, palm), palm)[TURNS.index(turn)], np.radians(degrees))
        return self._within_limits(_facing(frame, side, rotation @ fingers, rotation @ palm), side)

    def aimed(self, frame: Table, side: str, way: Array) -> Table:
        """With the fingers toward `way`, in the body's axes. The palm goes with them."""
        _, fingers, palm = self.wrist(frame, side)
        rotation = mirror_of(side)[:, None] * shortest_arc(fingers, unit(way))
        return self._within_limits(_facing(frame, side, rotation @ fingers, rotation @ palm), side)

    def directed(self, frame: Table, side: str, key: str, word: str) -> Table:
        """With the `fingers` or the `palm` in a named direction. The other of the two makes way if it must."""
        hand, way = self.hand(frame, side), np.array(WAYS[word], float)
        other = "palm" if key == "fingers" else "fingers"
        own, others = np.array(getattr(hand, key)), np.array(getattr(hand, other))
        if abs(others @ way) > _NEARLY_PARALLEL:
            others = -np.sign(others @ way) * across(own, way)
        return with_hand(frame, side, **{key: word, other: _written(unit(across(others, way)))})

    def is_strained(self, frame: Table, side: str) -> bool:
        """The wrist cannot turn as it is asked to."""
        _, asked = asked_of(self.figure, side, self.hand(frame, side))
        _, shown = self._posed(self.angles(frame | {"lean": 0}), side)
        return bool(np.degrees(axis_and_angle(asked.T @ shown)[1]) > _NOTICEABLE_DEGREES)

    def _within_limits(self, frame: Table, side: str) -> Table:
        if not self.is_strained(frame, side):
            return frame
        return _facing(frame, side, *(way * mirror_of(side) for way in self.wrist(frame | {"lean": 0}, side)[1:]))

    def _reached(self, frame: Table, side: str) -> Array:
        return np.asarray(hand_in(frame, side)["offset"] + self._miss_cm(frame, side))

    def _miss_cm(self, frame: Table, side: str) -> Array:
        """From where the wrist is asked to be to where it gets, as an offset, before it slides into any contact."""
        posture = posture_of(frame, self.shapes)
        hand, other = (replace(each, contact=None) for each in (posture.hand, posture.other))
        free = replace(posture, hand=hand, other=other, touch=None, lean=0.0)
        reached, _ = self._posed(solve(self.figure, free), side)
        asked, _ = asked_of(self.figure, side, hand_of(free, side))
        return np.asarray((reached - asked) * mirror_of(side) / self.figure.cm)

    def _posed(self, angles: Array, side: str) -> tuple[Array, Array]:
        rotations, starts = self.figure.skeleton.posed(angles)
        return starts[BONE[f"{side}_wrist"]], rotations[BONE[f"{side}_wrist"]]


def rounded(vector: Array, digits: int) -> list[float]:
    """As a person would write it."""
    numbers = [round(float(each), digits) for each in vector]
    return [int(each) if each.is_integer() else each for each in numbers]


def _facing(frame: Table, side: str, fingers: Array, palm: Array) -> Table:
    return with_hand(frame, side, fingers=_written(fingers), palm=_written(palm))


def _written(way: Array) -> str | list[float]:
    numbers = rounded(way, 2)
    return next((word for word, each in WAYS.items() if list(each) == numbers), numbers)
