"""Puts the arms' gestures and beats on the clock, so that each flows from where the one before has left the hands."""

from dataclasses import replace
from functools import lru_cache
from math import inf
from typing import NamedTuple

import numpy as np

from expressions import ArmGesture
from expressions.arms import Home, homes, resting
from expressions.postures import Key, Posture
from ttavs.body.bones import HANDEDNESS
from ttavs.body.figure import Figure
from ttavs.body.paths import Path, path_between
from ttavs.body.solving import solve
from ttavs.datatypes.arrays import Array, smoothstep
from ttavs.mpeg4.baps import BAP_COLUMN, BAP_COUNT

_MOST_HURRIED = 0.68  # the least share of its easy time that a preparation may take
_RETURN_PACE = 1.15  # hands come back more slowly than they go
_SIGNING_PACE = 0.85  # and go from sign to sign more quickly
_SOFTNESS = 0.4  # which comes near to the path of least jerk
_DWELL = 0.08  # seconds for which even a hurried gesture stays
_WORTH_RESTING = 0.4  # with less time than this at rest, the hands go straight on to what is next
_OVERLAP = 0.08  # a stroke starts this long before its preparation ends, so that the hand never quite stops
# A beat lifts the forearm and hand by these degrees, and drops them past where they were as the vowel starts.
_BEAT_LIFT = {"elbow_flexion": -8.0, "wrist_pivot": -6.0, "wrist_flexion": 3.0}
_BEAT_PHASES = ((-0.38, -0.14, 1.0), (-0.14, 0.0, -1.35), (0.0, 0.3, 0.35))  # from, to, and the share of that lift
_BEAT_HOLD, _BETWEEN_RUNS = 0.25, 0.7


class Move(NamedTuple):
    start: float
    end: float
    angles: Array  # (samples, 186), evenly spaced in time. What counts is their change from the first
    origin: Posture | None = None  # for one after a stroke, which may be dropped to make way for the next gesture
    softness: float = 0.0  # how much more gently than a sine wave it starts and stops, from 0 to 1


class Track(NamedTuple):
    """Moves add up, so they may overlap."""

    figure: Figure
    base: Array
    moves: tuple[Move, ...] = ()
    is_at_face: bool = False  # a hand may be there at some time

    def at(self, times: Array) -> Array:
        """`times` are in order."""
        angles, done = np.tile(self.base, (len(times), 1)), np.zeros((len(times) + 1, BAP_COUNT))
        for move in self.moves:
            first, last = times.searchsorted((move.start, move.end))
            progress = (times[first:last] - move.start) / (move.end - move.start)
            rows = (progress + move.softness * (smoothstep(progress) - progress)) * (len(move.angles) - 1)
            below = np.minimum(rows.astype(int), len(move.angles) - 2)
            share = (rows - below)[:, None]
            angles[first:last] += (1 - share) * move.angles[below] + share * move.angles[below + 1] - move.angles[0]
            done[last] += move.angles[-1] - move.angles[0]
        return np.asarray(angles + done[:-1].cumsum(axis=0))


@lru_cache(maxsize=16)
def rehearse(figure: Figure) -> None:
    """Solves all that beats need, so that none of it is done while a listener waits."""
    for home in homes():
        path_between(figure, resting(), home.posture)
        path_between(figure, home.posture, resting())


class Choreographer:
    """Call it in order of time. `now` is always the earliest time whose frames have not been made."""

    def __init__(self, figure: Figure) -> None:
        self._figure, self._posture = figure, resting()  # which the moves so far end in
        self._base, self._moves = solve(figure, resting()), list[Move]()
        self._still_from = self._left_face = -inf
        self._hold = self._least_hold = -inf  # when the hands may go back to rest
        self._home: Home | None = None  # while the hands are there
        self._last_home: Home | None = None
        self._pace = 1.0  # of the way back

    def free_from(self, now: float) -> float:
        """When the hands could set out for another gesture, if they left out their repeats."""
        return self._cut_short(now)[1]

    def earliest_stroke(self, gesture: ArmGesture, now: float) -> float:
        """When it could land, in a hurry."""
        posture, free = self._cut_short(now)
        return max(now, free + _DWELL) + _MOST_HURRIED * self._lead(posture, gesture)

    def play(self, gesture: ArmGesture, stroke: float, now: float, *, is_held: bool) -> tuple[float, float]:
        """Lands it at `stroke`, or as soon after as can be. Gives when it starts, and when its least hold ends.

        One that `is_held` stays until `release`, or for as long as it may.
        """
        while self._moves and (last := self._moves[-1]).origin and last.start >= now:
            if last.end + _DWELL + _MOST_HURRIED * self._lead(self._posture, gesture) <= stroke:
                break
            self._posture, self._still_from = last.origin, self._moves.pop().start
        self._make_way(now, stroke - self._lead(resting(), gesture))
        lead = self._lead(self._posture, gesture)
        start = time = max(now, self._still_from + _DWELL, stroke - lead)
        pace = max((stroke - start) / lead, _MOST_HURRIED)
        for at, key in enumerate(gesture.keys):
            time -= pace * _overlap(gesture) if at == 1 else 0
            is_repeat = at > gesture.stroke + 1
            self._move_to(key, time, pace if at <= gesture.stroke else 1, is_arrival=at == 0, may_go=is_repeat)
            time = self._still_from
        self._least_hold = time + gesture.hold
        self._hold = time + gesture.longest if is_held else self._least_hold
        return start, self._least_hold

    def earliest_arrival(self, movement: ArmGesture, now: float, rate: float) -> float:
        """When the hands could be in the first pose of a sign."""
        return max(now, self._still_from) + _SIGNING_PACE / rate * self._path(self._posture, movement.keys[0]).seconds

    def sign(self, movement: ArmGesture, due: float, now: float, rate: float) -> tuple[float, float]:
        """Makes all of a sign, no sooner than it is due. Gives when the hands arrive, and when they may leave."""
        first, *others = movement.keys
        self._make_way(now, due - self._path(resting(), first).seconds)
        if first.posture == self._posture != resting():  # as for a doubled letter
            self._move_to(_drawn_back(first.posture), max(now, self._still_from), 1 / rate)
        arrival = max(due, self.earliest_arrival(movement, now, rate))
        pace = _SIGNING_PACE / rate
        self._move_to(first, arrival - pace * self._path(self._posture, first).seconds, pace, is_arrival=True)
        for key in others:
            self._move_to(key, self._still_from, 1 / rate)
        self._still_from = self._hold = self._least_hold = self._still_from + movement.hold / rate
        return arrival, self._still_from

    def release(self, time: float) -> None:
        """The words of the gesture that is held end then."""
        self._hold = max(min(time, self._hold), self._least_hold)

    def beat(self, stroke: float, now: float, done_by: float, vigour: float, rng: np.random.Generator) -> None:
        """Makes a beat then, if the hands are free for it and could be at rest again in time."""
        suited = [home for home in homes() if home.vigour[0] <= vigour <= home.vigour[1]]
        suited = [home for home in suited if home is not self._last_home] or suited
        home, size = suited[rng.integers(len(suited))], vigour * rng.uniform(0.75, 1.15)
        raising = path_between(self._figure, resting(), home.posture)
        pace = vigour**-0.5  # livelier hands are quicker too
        start = stroke + _BEAT_PHASES[1][0] - pace * raising.seconds
        self.relax(now, start - _BETWEEN_RUNS - self.seconds_to_rest())
        if self._home:
            home, start, free = self._home, stroke + _BEAT_PHASES[0][0], self._still_from
        else:
            free = self._still_from + _BETWEEN_RUNS if self._posture == resting() else inf
        back = pace * _RETURN_PACE * path_between(self._figure, home.posture, resting()).seconds
        if start < max(now, free) or stroke + _BEAT_HOLD + back > done_by:
            return
        if not self._home:
            self._moves.append(Move(start, start + pace * raising.seconds, raising.angles, softness=_SOFTNESS))
        self._moves += [Move(stroke + a, stroke + b, _lift(home.moving) * size * share) for a, b, share in _BEAT_PHASES]
        self._posture, self._home, self._last_home, self._pace = home.posture, home, home, pace
        self._still_from = self._hold = self._least_hold = stroke + _BEAT_HOLD

    @property
    def is_beating(self) -> bool:
        return self._home is not None

    def seconds_to_rest(self) -> float:
        """How long the way back takes."""
        if self._posture == resting():
            return 0.0
        return self._pace * _RETURN_PACE * path_between(self._figure, self._posture, resting()).seconds

    def relax(self, now: float, before: float = inf) -> float:
        """Sends the hands back to rest, if they may start before then. Gives the time from which they are still."""
        if self._posture != resting() and (start := max(now, self._hold, self._still_from)) < before:
            self._moves = [move._replace(origin=None) for move in self._moves]
            self._move_to(Key(resting()), start, self._pace * _RETURN_PACE, is_arrival=True)
        return self._still_from

    def track(self, now: float) -> Track:
        """All that shows from `now` on."""
        for move in (move for move in self._moves if move.end <= now):
            self._base = self._base + move.angles[-1] - move.angles[0]
        self._moves = [move for move in self._moves if move.end > now]
        return Track(self._figure, self._base, tuple(self._moves), self._posture.is_at_face or self._left_face > now)

    def _cut_short(self, now: float) -> tuple[Posture, float]:
        posture, time = self._posture, self._still_from
        for move in reversed(self._moves):
            if move.origin is None or move.start < now:
                break
            posture, time = move.origin, move.start
        return posture, time

    def _make_way(self, now: float, next_start: float) -> None:
        self.relax(now, next_start - _WORTH_RESTING - self.seconds_to_rest())

    def _path(self, start: Posture, key: Key) -> Path:
        return path_between(self._figure, start, key.posture, *([key.path] if any(key.path) else []))

    def _move_to(self, key: Key, start: float, pace: float, *, is_arrival: bool = False, may_go: bool = False) -> None:
        """An arrival takes the time that its distance needs, whatever its key says."""
        path, seconds = self._path(self._posture, key), None if is_arrival else key.seconds
        end = start + pace * (seconds or path.seconds)
        self._moves.append(
            Move(start, end, path.angles, self._posture if may_go else None, 0.0 if seconds else _SOFTNESS)
        )
        self._left_face = end if self._posture.is_at_face else self._left_face
        self._posture, self._still_from, self._home, self._pace = key.posture, end, None, 1.0

    def _lead(self, start: Posture, gesture: ArmGesture) -> float:
        """From the start of the preparation to the stroke, at an easy pace."""
        seconds = -_overlap(gesture)
        for at, key in enumerate(gesture.keys[: gesture.stroke + 1]):
            seconds += key.seconds if at and key.seconds else self._path(start, key).seconds
            start = key.posture
        return seconds


def _drawn_back(posture: Posture) -> Key:
    out, up, forward = posture.hand.offset
    hand = replace(posture.hand, offset=(out + 3, up + 1, forward + (3 if posture.hand.contact else -2)), contact=None)
    return Key(replace(posture, hand=hand, touch=None), 0.16)


def _overlap(gesture: ArmGesture) -> float:
    """None where hands touch, as the sum of two moves could take one into the other."""
    return _OVERLAP if gesture.stroke and not any(key.posture.touch for key in gesture.keys[:2]) else 0.0


@lru_cache(maxsize=4)
def _lift(sides: tuple[str, ...]) -> Array:
    angles = np.zeros(BAP_COUNT)
    for name, degrees in _BEAT_LIFT.items():
        angles[[BAP_COLUMN[f"{side[0]}_{name}"] for side in sides]] = np.radians(degrees)
    return np.outer((1 - np.cos(np.linspace(0, np.pi, 17))) / 2, angles * HANDEDNESS)
