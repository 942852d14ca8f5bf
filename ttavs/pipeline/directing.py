"""Tags that come between the pieces of a stream of sound become timed acts and events."""

from dataclasses import replace
from math import inf

from expressions import ArmGesture, Gesture, Layer, Pose, Repertoire, Signing
from ttavs.animation.acting import TimedAct
from ttavs.datatypes.events import ExpressionEvent, MarkEvent
from ttavs.errors import InputError
from ttavs.pipeline.sequencing import briefly, closed
from ttavs.pipeline.strokes import NO_NUMBER
from ttavs.pipeline.timed_events import innermost_expressions
from ttavs.pipeline.without_arms import without_arms
from ttavs.text.cells import Anchor, Cell, Notice, Spelled
from ttavs.text.elements import Elements

_MOST_ACTS = 200  # at one time


class Director:
    def __init__(self, repertoire: Repertoire, *, has_arms: bool = False) -> None:
        self._elements, self._has_arms = Elements(repertoire), has_arms
        self._gestures = list[tuple[float, Anchor]]()  # of the arms, with their times
        self.acts, self._marks = list[TimedAct](), list[MarkEvent]()

    def read(self, markup: str, time: float, *, is_for_all: bool) -> list[str]:
        """Gives the warnings. With `is_for_all`, an empty tag stands around all of the sound, so its pose is held."""
        warnings: list[str] = []
        for element in (*self._elements.feed(markup), *self._elements.settle()):
            if isinstance(element, Anchor):
                warnings += self._follow(element, time, is_for_all)
            elif isinstance(element, Notice):
                warnings.append(element.message)
            elif isinstance(element, Spelled) or (isinstance(element, Cell) and element.char.isalnum()):
                raise InputError("A stream of sound takes tags between its pieces, but no words.")
        if len(self.acts) + len(self._marks) + len(self._gestures) > _MOST_ACTS:
            raise InputError(f"A stream of sound takes at most {_MOST_ACTS} tags at a time.")
        return warnings

    def take_gestures(self, end: float) -> list[tuple[float, Anchor]]:
        """The tags for the arms that come before `end`."""
        due = [each for each in self._gestures if each[0] < end]
        self._gestures = self._gestures[len(due) :]
        return due

    def take(
        self, start: float, end: float, *, is_last: bool
    ) -> tuple[list[TimedAct], tuple[ExpressionEvent, ...], tuple[MarkEvent, ...]]:
        """What shows from `start` to `end`, which follow on from the last call's."""
        self.acts = [timed for timed in self.acts if timed.over > start]
        marks = tuple(mark for mark in self._marks if mark.time < end or is_last)
        self._marks = self._marks[len(marks) :]
        expressions = innermost_expressions(self.acts, lambda timed: (max(timed.start, start), min(timed.end, end)))
        return self.acts, expressions, marks

    def _follow(self, anchor: Anchor, time: float, is_for_all: bool) -> tuple[str, ...]:
        """Gives the warnings."""
        if isinstance(anchor.what, Signing):
            return ("<sign> needs a text, so with sound alone it is left out.",)
        if isinstance(anchor.what, ArmGesture):
            return self._follow_arms(anchor, anchor.what, time, is_for_all)
        if isinstance(anchor.what, str):
            self._marks.append(MarkEvent(anchor.what, time, anchor.span))
        elif anchor.edge != "close":
            timed = TimedAct(anchor.what, time, inf, anchor.span)
            can_hold = isinstance(anchor.what, Pose) and anchor.what.layer is not Layer.LIDS
            is_held = (is_for_all and can_hold) or (anchor.edge == "open" and not isinstance(anchor.what, Gesture))
            self.acts.append(timed if is_held else briefly(timed))
        elif not is_for_all:
            self.acts = closed(self.acts, anchor.span, time)
        return ()

    def _follow_arms(self, anchor: Anchor, gesture: ArmGesture, time: float, is_for_all: bool) -> tuple[str, ...]:
        if not self._has_arms:
            face, warnings = without_arms(gesture)
            return self._follow(replace(anchor, what=face), time, is_for_all) if face else warnings
        if gesture.numerals:
            return (NO_NUMBER,)
        self._gestures.append((time, anchor))
        return ()
