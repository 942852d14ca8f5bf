"""The key frame in a picture, with handles by which a wrist is dragged and its fingers are aimed."""

from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, Qt
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QGridLayout, QWidget

from ttavs.body.bones import SIDES
from ttavs.datatypes.arrays import Array
from ttavs.desktop.signs.editing import Editing
from ttavs.desktop.signs.frames import Table
from ttavs.mpeg4 import FAP_COUNT
from ttavs.mpeg4.points import ANGLE_UNIT_RAD
from ttavs.playback.view import HeadView
from ttavs.render.camera import Camera
from ttavs.render.look import Look

_AIM_CM, _HAND_MIDDLE_CM = 20, 8  # from the wrist, along the fingers
_CLOSE_UP, _GRAB_PIXELS, _LONG_STEP_CM = 2.8, 16, 5
_CHOSEN, _OTHER = "#f28c18", "#0f7fa8"
_STEPS = {  # to the right of the picture, up it, and out of it
    Qt.Key.Key_Right: (1, 0, 0),
    Qt.Key.Key_Left: (-1, 0, 0),
    Qt.Key.Key_Up: (0, 1, 0),
    Qt.Key.Key_Down: (0, -1, 0),
    Qt.Key.Key_PageDown: (0, 0, 1),
    Qt.Key.Key_PageUp: (0, 0, -1),
}


class _Grab(NamedTuple):
    """A drag is measured from its start, so that a hand comes back from a limit as it went."""

    handle: str
    frame: Table
    place: Array
    pixel: Array


class Picture(HeadView):
    def __init__(self, head: Path, editing: Editing) -> None:
        super().__init__(Look(head, framing="body"), lambda _: self.parameters())
        self.face = np.zeros(FAP_COUNT)
        self.playing: Array | None = None  # the FAPs and BAPs to show in place of the key frame
        self.is_close = False
        self._editing, self._hand_middle = editing, np.zeros(3)
        self._grab: _Grab | None = None
        self._handles = _Handles(self)
        cast(QGridLayout, self.layout()).addWidget(self._handles, 0, 0)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.canvas.native.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.canvas.native.installEventFilter(self)

    def parameters(self) -> Array:
        if self.playing is not None:
            return self.playing
        return np.concatenate([self.face, self._editing.angles() / ANGLE_UNIT_RAD])

    def camera(self) -> Camera:
        return super().camera().closer(self._hand_middle, _CLOSE_UP) if self.is_close else super().camera()

    def handles(self) -> dict[str, Array]:
        """Where each is in the body's axes: `l` and `r` for the wrists, and `aim` for the chosen hand's fingers."""
        editing = self._editing
        if self.playing is not None or editing.draft.is_composed:
            return {}
        wrists = {side: editing.poser.wrist(editing.frame, side) for side in SIDES}
        place, fingers, _ = wrists[editing.side]
        aim = place + _AIM_CM * editing.poser.figure.cm * fingers
        return {side: wrist.place for side, wrist in wrists.items()} | {"aim": aim}

    @property
    def side(self) -> str:
        return self._editing.side

    def look_from(self, turn_degrees: float) -> None:
        self.turn, self.tilt, self.zoom = turn_degrees, 0.0, 1.0
        self.redraw()

    def show_key_frame(self) -> None:
        """Many changes, such as to a name, leave the picture as it is, and a frame in software is slow."""
        if self.is_close or not np.array_equal(self.parameters(), np.concatenate([self.faps, self.baps])):
            self.redraw()
        self._handles.update()

    def redraw(self) -> None:
        if not self._grab and (handles := self.handles()):  # a close-up stays still under the pointer
            wrist = handles[self.side]
            self._hand_middle = wrist + (handles["aim"] - wrist) * _HAND_MIDDLE_CM / _AIM_CM
        self.is_hurried = bool(self._grab) or self.playing is not None
        self.canvas.update()
        self._handles.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        editing, step = self._editing, _STEPS.get(Qt.Key(event.key()))
        if step is None or not self.handles():
            super().keyPressEvent(event)
            return
        size = _LONG_STEP_CM if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1
        shift = self.camera().axes @ step * size * editing.poser.figure.cm
        if not event.isAutoRepeat():
            editing.history.end_run()
        editing.set_frame(editing.poser.moved(editing.frame, editing.side, shift), run="held key")

    def eventFilter(self, watched: QObject, event: Any) -> bool:
        """The mouse goes on to turn the view, unless it has hold of a handle."""
        kind, was_held = event.type(), bool(self._grab)
        if kind in (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick):
            self.setFocus()
            self._take_hold(np.array(event.position().toTuple()))
        elif kind == QEvent.Type.MouseMove and not event.buttons():
            is_over = self._handle_at(np.array(event.position().toTuple()))
            self.setCursor(Qt.CursorShape.OpenHandCursor if is_over else Qt.CursorShape.ArrowCursor)
            return False
        elif kind in (QEvent.Type.MouseMove, QEvent.Type.MouseButtonRelease):
            self._pull(np.array(event.position().toTuple()))
            self._grab = self._grab if kind == QEvent.Type.MouseMove else None
        elif kind != QEvent.Type.Wheel:
            return False
        self.redraw()
        return was_held or bool(self._grab)

    def _handle_at(self, pixel: Array) -> str | None:
        camera = self.camera()
        away = {name: float(np.linalg.norm(camera.pixel(place) - pixel)) for name, place in self.handles().items()}
        near = [name for name in away if away[name] < _GRAB_PIXELS]
        return self.side if self.side in near else min(near, key=away.__getitem__, default=None)

    def _take_hold(self, pixel: Array) -> None:
        if handle := self._handle_at(pixel):
            self._grab = _Grab(handle, self._editing.frame, self.handles()[handle], pixel)
            self._editing.select_side(self.side if handle == "aim" else handle)

    def _pull(self, pixel: Array) -> None:
        if not (grab := self._grab):
            return
        editing, camera, (right, down) = self._editing, self.camera(), pixel - grab.pixel
        pixels_per_metre = (camera.pixel(grab.place + camera.axes[:, 0]) - camera.pixel(grab.place))[0]
        shift = camera.axes @ (right, -down, 0) / pixels_per_metre
        if not shift.any():
            frame = grab.frame
        elif grab.handle == "aim":
            way = grab.place + shift - editing.poser.wrist(grab.frame, self.side).place
            frame = editing.poser.aimed(grab.frame, self.side, way)
        else:
            frame = editing.poser.moved(grab.frame, self.side, shift, so_far=editing.frame)
        editing.set_frame(frame, run="drag")


class _Handles(QWidget):
    def __init__(self, picture: Picture) -> None:
        super().__init__()
        self._picture = picture
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)

    def paintEvent(self, event: QPaintEvent) -> None:
        picture = self._picture
        spots = {name: QPointF(*picture.camera().pixel(place)) for name, place in picture.handles().items()}
        with QPainter(self) as pen:
            pen.setRenderHint(QPainter.RenderHint.Antialiasing)
            if picture.hasFocus():
                pen.setPen(QPen(self.palette().highlight(), 3))
                pen.drawRect(self.rect())
            if spots:
                pen.setPen(QPen(QColor(_CHOSEN), 1, Qt.PenStyle.DotLine))
                pen.drawLine(spots[picture.side], spots["aim"])
            pen.setPen(QPen(QColor("white"), 1.5))
            for name, spot in spots.items():
                pen.setBrush(QColor(_CHOSEN if name in (picture.side, "aim") else _OTHER))
                pen.drawEllipse(spot, *[5 if name == "aim" else 8] * 2)
