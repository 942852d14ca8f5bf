"""The head in a vispy canvas: drag to turn her, scroll to zoom, click to pick a feature point."""

from collections.abc import Callable
from time import monotonic
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QGridLayout, QWidget
from vispy import app

from ttavs.datatypes.arrays import Array
from ttavs.head import load_head
from ttavs.head.model import Floats, Head
from ttavs.mpeg4 import FAP_COUNT
from ttavs.playback.smoothing import Smoother
from ttavs.render.camera import Camera
from ttavs.render.interactive import InteractiveScene
from ttavs.render.look import VIEW_TURNS_DEGREES, Look

_DEGREES_PER_PIXEL, _WIDEST_TURN, _WIDEST_TILT = 0.4, 110, 30
_ZOOM_RANGE, _ZOOM_PER_STEP = (0.8, 4.0), 1.12
_PICK_PIXELS = 14
_SLOW_FRAME_S, _MOST_SLOW_FRAMES = 1 / 28, 3  # after that many in a row, speech is drawn at one sample a pixel


class HeadView(QWidget):
    """`parameters` gives what to show that many seconds from now, which is when a frame begun now will be seen."""

    picked = Signal(str)
    shown = Signal()  # a frame has reached the screen

    def __init__(self, look: Look, parameters: Callable[[float], Array]) -> None:
        super().__init__()
        self.head, self.faps = load_head(look.head).framed(look.framing), np.zeros(FAP_COUNT)
        self.baps = np.zeros(0)  # like `faps`, of the frame last drawn
        self.turn, self.tilt, self.zoom = VIEW_TURNS_DEGREES[look.view], 0.0, 1.0
        self.point: str | None = None  # the one whose zone is shown
        self.is_hurried = False  # lips are moving, so frames matter more than fine detail
        colour = look.background_rgba() if look.background_rgba()[3] else Look().background_rgba()
        self._parameters, self._background = parameters, colour
        self._pressed_at = np.zeros(2)
        self._scene: InteractiveScene | None = None
        self._smoother = Smoother()
        self._began_at, self._delay, self._slow_frames = monotonic(), 0.02, 0
        self.canvas = app.Canvas(title="ttavs", app=app.Application("pyside6"), show=False)
        handlers = {"draw": self._draw, "mouse_press": self._press, "mouse_move": self._drag}
        for event, handler in (handlers | {"mouse_release": self._release, "mouse_wheel": self._scroll}).items():
            self.canvas.events[event].connect(handler)
        self.canvas.native.frameSwapped.connect(self._swapped)
        self.dots = _Dots(self)
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.canvas.native, 0, 0)
        layout.addWidget(self.dots, 0, 0)
        self.dots.hide()
        self.setMinimumSize(200, 200)

    def set_head(self, head: Head) -> None:
        self.head, self._scene, self.point = head, None, None

    def camera(self) -> Camera:
        return Camera(self.head, (self.width(), max(self.height(), 1)), self.turn, self.tilt, self.zoom)

    def places(self) -> dict[str, Floats]:
        """Each feature point that faces the camera, in the widget's pixels."""
        return self._scene.seen_points() if self._scene else {}

    def _draw(self, event: Any) -> None:
        self._began_at, size = monotonic(), self.canvas.physical_size
        self._scene = self._scene or InteractiveScene(self.head)
        self.faps, self.baps = np.split(parameters := self._parameters(self._delay), [FAP_COUNT])
        is_behind = self.is_hurried and self._slow_frames >= _MOST_SLOW_FRAMES
        samples = size if is_behind or self.devicePixelRatio() >= 2 else (2 * size[0], 2 * size[1])
        with self._smoother.drawing(samples, self._background):
            self._scene.draw(parameters.astype(np.float32), self.camera(), samples, zone_of=self.point)
        self._smoother.shrink(size)

    def _swapped(self) -> None:
        self._delay += 0.4 * (min(monotonic() - self._began_at, 0.2) - self._delay)
        if self._slow_frames < _MOST_SLOW_FRAMES:
            self._slow_frames = self._slow_frames + 1 if self.is_hurried and self._delay > _SLOW_FRAME_S else 0
        self.shown.emit()

    def _press(self, event: Any) -> None:
        self._pressed_at = np.array([self.turn, self.tilt])

    def _drag(self, event: Any) -> None:
        if event.press_event is not None:  # measured from the press, as vispy drops moves that come quickly
            turn, tilt = self._pressed_at + _DEGREES_PER_PIXEL * (event.pos - event.press_event.pos)
            self.turn = float(np.clip(turn, -_WIDEST_TURN, _WIDEST_TURN))
            self.tilt = float(np.clip(tilt, -_WIDEST_TILT, _WIDEST_TILT))

    def _scroll(self, event: Any) -> None:
        self.zoom = float(np.clip(self.zoom * _ZOOM_PER_STEP ** event.delta[1], *_ZOOM_RANGE))

    def _release(self, event: Any) -> None:
        self._drag(event)
        if self.dots.isVisible() and event.press_event and np.abs(event.pos - event.press_event.pos).max() < 4:
            distances = {name: float(np.hypot(*(place - event.pos))) for name, place in self.places().items()}
            if distances and min(distances.values()) < _PICK_PIXELS:
                self.picked.emit(min(distances, key=distances.__getitem__))


class _Dots(QWidget):
    def __init__(self, view: HeadView) -> None:
        super().__init__()
        self._view = view
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as pen:
            pen.setRenderHint(QPainter.RenderHint.Antialiasing)
            for name, (x, y) in self._view.places().items():
                is_picked = name == self._view.point
                pen.setPen(QPen(QColor("white"), 1.2))
                pen.setBrush(QColor("#111" if is_picked else "#0f7fa8"))
                pen.drawEllipse(QPointF(x, y), *[5 if is_picked else 2.8] * 2)
                if is_picked:
                    pen.setPen(QColor("#111"))
                    pen.drawText(QPointF(x + 9, y - 7), name)
