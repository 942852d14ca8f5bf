"""Gives out a playlist's frames in real time, each with its picture if a thread could draw that in time."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from math import ceil
from threading import Condition, Thread
from time import monotonic

import numpy as np
from numpy.typing import NDArray

from ttavs.live.frame import Frame
from ttavs.live.playlist import Planned, Playlist
from ttavs.render.offscreen import Picture

# A picture is begun this much earlier than most of the recent ones would have needed, which rides out a busy moment.
_RECENT_PICTURES, _MOST_OF_THEM, _SPARE_SHARE, _SPARE_S = 15, 0.85, 0.25, 0.04
# A taker who is this late gets sound alone, which is little work, until it has caught up.
_LATE_S = 0.1
# One who is later still, as after the machine has slept, goes on from there and is not hurried.
_HOPELESSLY_LATE_S = 5.0


class Pacer:
    """`changed` guards the playlist, and is notified whenever a frame has been planned or given out."""

    def __init__(
        self, playlist: Playlist, fps: float, draw: Callable[[NDArray[np.float32]], Picture], changed: Condition
    ) -> None:
        self.is_closed = False
        self._playlist, self._fps, self._draw, self._changed = playlist, fps, draw, changed
        self._planned, self._pictures = deque[Planned](), dict[int, Picture]()
        self._next, self._last_drawn = 0, -1  # indices of frames
        self._zero = -np.inf  # when frame 0 was due
        self._drawing_s = deque([1 / fps], _RECENT_PICTURES)
        self._fault: Exception | None = None
        self._thread = Thread(target=self._draw_ahead, name="ttavs-pictures", daemon=True)
        self._thread.start()

    def start(self) -> None:
        """The next frame falls due as soon as it can be drawn."""
        with self._changed:
            self._zero = monotonic() + self._lead_s() + 1 / self._fps - self._next / self._fps
            self._changed.notify_all()

    def seconds_to_next(self) -> float:
        if monotonic() - self._due(self._next) > _HOPELESSLY_LATE_S:
            self.start()
        return max(self._due(self._next) - monotonic(), 0.0)

    def take(self) -> Frame:
        with self._changed:
            if fault := self._fault:
                self._fault = None  # a taker who goes on gets the sound alone
                raise fault
            index = self._next
            self._plan_up_to(index)
            frame, self._next = self._playlist.hand_over(self._planned.popleft()), index + 1
            ready = {at: self._pictures.pop(at) for at in list(self._pictures) if at <= index}
            picture = ready.get(index, ready.get(index - 1))  # one that just missed its own frame is still of use
            self._changed.notify_all()
            return frame if self._is_late(index) else replace(frame, picture=picture)

    def close(self) -> None:
        with self._changed:
            self.is_closed = True
            self._changed.notify_all()
        self._thread.join()

    def _due(self, index: int) -> float:
        return self._zero + index / self._fps

    def _is_late(self, index: int) -> bool:
        return monotonic() - self._due(index) > _LATE_S

    def _usual_drawing_s(self, share: float) -> float:
        return sorted(self._drawing_s)[int(share * (len(self._drawing_s) - 1))]

    def _lead_s(self) -> float:
        return (1 + _SPARE_SHARE) * self._usual_drawing_s(_MOST_OF_THEM) + _SPARE_S

    def _plan_up_to(self, index: int) -> None:
        while self._playlist.frames_planned <= index:
            self._planned.append(self._playlist.plan())
            self._changed.notify_all()

    def _draw_ahead(self) -> None:
        try:
            while frame := self._next_to_draw():
                began = monotonic()
                picture = self._draw(frame.faps if frame.baps is None else np.append(frame.faps, frame.baps))
                with self._changed:
                    self._pictures[frame.index] = picture
                    self._drawing_s.append(monotonic() - began)
        except Exception as error:
            self._fault = error

    def _next_to_draw(self) -> Frame | None:
        """The first frame that can still be drawn in time. It is planned no sooner than it must be."""
        with self._changed:
            while not self.is_closed:
                if self._is_late(self._next):  # or nobody is taking frames at all
                    self._changed.wait()
                    continue
                reachable = ceil((monotonic() + self._usual_drawing_s(0.5) - self._zero) * self._fps)
                index = max(reachable, self._next, self._last_drawn + 1)
                if (early_s := self._due(index) - self._lead_s() - monotonic()) > 0:
                    self._changed.wait(early_s)
                    if self._due(index) - self._lead_s() > monotonic() or index < self._next:
                        continue
                self._plan_up_to(index)
                self._last_drawn = index
                return self._planned[index - self._next].frame
        return None
