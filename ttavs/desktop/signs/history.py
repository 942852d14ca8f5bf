"""Undo and redo, over values that never change."""

from collections.abc import Hashable
from typing import Generic, TypeVar

State = TypeVar("State")
MOST_STEPS = 1000


class History(Generic[State]):
    def __init__(self, first: State) -> None:
        self.now = first
        self.past, self.future = list[State](), list[State]()
        self._run: Hashable = None

    def record(self, state: State, run: Hashable = None) -> None:
        """Changes of the same `run`, such as a drag, are one step until `end_run`."""
        if run is None or run != self._run:
            self.past = [*self.past, self.now][-MOST_STEPS:]
        self.now, self.future, self._run = state, [], run

    def end_run(self) -> None:
        self._run = None

    def undo(self) -> None:
        self._step(self.past, self.future)

    def redo(self) -> None:
        self._step(self.future, self.past)

    def _step(self, source: list[State], other: list[State]) -> None:
        if source:
            other.append(self.now)
            self.now, self._run = source.pop(), None
