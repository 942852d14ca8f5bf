"""The sign that is being edited, with its history and what is selected in it."""

from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

from expressions import Repertoire
from expressions.arms import resting
from expressions.key_frames import MOST_KEYS
from ttavs.body.figure import Figure
from ttavs.body.solving import solve
from ttavs.datatypes.arrays import Array
from ttavs.desktop.signs.draft import Draft
from ttavs.desktop.signs.frames import TIMING_DEFAULTS, Table, hand_in, mirrored, resting_hand, with_hand
from ttavs.desktop.signs.history import History
from ttavs.desktop.signs.posing import Poser


class _Step(NamedTuple):
    draft: Draft
    at: int  # the key frame that is selected


class Editing:
    def __init__(self, figure: Figure, repertoire: Repertoire) -> None:
        self.watchers: list[Callable[[], None]] = []  # called after every change
        self.side = "r"
        self.repertoire, self.poser = repertoire, Poser(figure, repertoire.signs.shapes)
        self.open(Draft.of())

    def use(self, figure: Figure, repertoire: Repertoire) -> None:
        """The repertoire has the user's own signs and hand shapes. A shape that it has lost can still be shown."""
        self.repertoire, self.poser = repertoire, Poser(figure, {**self.poser.shapes, **repertoire.signs.shapes})

    def open(self, draft: Draft) -> None:
        self.history, self.saved = History(_Step(draft, 0)), draft
        self.announce()

    def announce(self) -> None:
        for watcher in self.watchers:
            watcher()

    @property
    def draft(self) -> Draft:
        return self.history.now.draft

    @property
    def at(self) -> int:
        return self.history.now.at

    @property
    def frame(self) -> Table:
        return self.draft.frames[self.at]

    @property
    def hand(self) -> Table:
        return hand_in(self.frame, self.side)

    @property
    def is_unsaved(self) -> bool:
        return self.draft != self.saved

    def angles(self) -> Array:
        """Of the key frame. A sign that is made of others shows how the first begins."""
        parts, signs = self.draft.fields.get("of"), self.repertoire.signs.signs
        if not parts:
            return self.poser.angles(self.frame)
        first = signs.get(str(parts[0]).lower())
        return solve(self.poser.figure, first.movements[0].keys[0].posture if first else resting())

    def select(self, at: int) -> None:
        self.history.now = _Step(self.draft, min(max(at, 0), len(self.draft.frames) - 1))
        self.history.end_run()
        self.announce()

    def select_side(self, side: str) -> None:
        self.side = side
        self.select(self.at)

    def undo(self) -> None:
        self.history.undo()
        self.announce()

    def redo(self) -> None:
        self.history.redo()
        self.announce()

    def change(self, draft: Draft, run: Hashable = None, at: int | None = None) -> None:
        """Changes of the same `run` are undone together."""
        if draft != self.draft:
            self.history.record(_Step(draft, self.at if at is None else at), run)
        self.announce()

    def set_field(self, key: str, value: Any, run: Hashable = None) -> None:
        self.change(self.draft.with_field(key, value), run)

    def set_frame(self, frame: Table, run: Hashable = None) -> None:
        frames = self.draft.frames
        self.change(self.draft.with_frames((*frames[: self.at], frame, *frames[self.at + 1 :])), run)

    def set_hand(self, run: Hashable = None, **changes: Any) -> None:
        self.set_frame(with_hand(self.frame, self.side, **changes), run)

    def use_shape_throughout(self) -> None:
        """A hand that rests in a key frame is left as it is there."""
        shape, resting_one = self.hand["shape"], resting_hand(self.side)
        frames = (
            frame if hand_in(frame, self.side) == resting_one else with_hand(frame, self.side, shape=shape)
            for frame in self.draft.frames
        )
        self.change(self.draft.with_frames(tuple(frames)))

    def mirror(self) -> None:
        self.side = "l" if self.side == "r" else "r"
        self.change(self.draft.with_frames(tuple(map(mirrored, self.draft.frames))))

    def add_frame(self) -> None:
        """At the end, in the last pose."""
        self._insert(len(self.draft.frames), self.draft.frames[-1] | TIMING_DEFAULTS)

    def duplicate_frame(self) -> None:
        self._insert(self.at + 1, self.frame)

    def delete_frame(self) -> None:
        if left := self.draft.frames[: self.at] + self.draft.frames[self.at + 1 :]:
            self.change(self.draft.with_frames(left), at=min(self.at, len(left) - 1))

    def move_frame(self, by: int) -> None:
        frames = list(self.draft.frames)
        if 0 <= (to := self.at + by) < len(frames):
            frames.insert(to, frames.pop(self.at))
            self.change(self.draft.with_frames(tuple(frames)), at=to)
            self.select(to)

    def _insert(self, at: int, frame: Table) -> None:
        if len(frames := self.draft.frames) < MOST_KEYS:
            self.change(self.draft.with_frames((*frames[:at], frame, *frames[at:])), at=at)
