"""The strip under the head: syllables, visemes and FAP curves around the moment heard. Drag in it to scrub."""

from typing import Any

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QPixmap
from PySide6.QtWidgets import QWidget

from ttavs.mpeg4 import COLUMN
from ttavs.playback.track import Track

_PIXELS_PER_S = 230
_SYLLABLES, _VISEMES, _CURVES = (0, 38), (38, 20), (62, 62)  # the top and height of each row
_FAPS = {"open_jaw": "#d1495b", "stretch_l_cornerlip": "#00798c", "raise_l_i_eyebrow": "#c88a12"}
_FAPU_RANGE = (-220, 520)


class Strip(QWidget):
    """It turns a page when the moment leaves it, so that it seldom needs drawing anew."""

    scrubbed = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        self._track, self._time, self._start = Track(), 0.0, 0.0
        self._page, self._page_of = QPixmap(), ()
        self.setFixedHeight(sum(_CURVES) + 2)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def show_moment(self, track: Track, time: float) -> None:
        span = self.width() / _PIXELS_PER_S
        if not self._start <= time <= self._start + span:
            self._start = max(time - 0.1 * span, 0)
        self._track, self._time = track, time
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.scrubbed.emit(self._start + min(max(event.position().x(), 0), self.width() - 1) / _PIXELS_PER_S)

    mouseMoveEvent = mousePressEvent

    def paintEvent(self, event: QPaintEvent) -> None:
        end = self._start + self.width() / _PIXELS_PER_S
        page_of = (self._track, self._start, end, min(self._track.duration, end))
        if page_of != self._page_of:
            self._page, self._page_of = self._draw_page(end), page_of  # type: ignore[assignment]
        with QPainter(self) as pen:
            pen.drawPixmap(0, 0, self._page)
            pen.setPen(QPen(self.palette().highlight().color(), 2))
            x = (self._time - self._start) * _PIXELS_PER_S
            pen.drawLine(QLineF(x, 0, x, self.height()))

    def _draw_page(self, end: float) -> QPixmap:
        page = QPixmap(self.size() * self.devicePixelRatio())
        page.setDevicePixelRatio(self.devicePixelRatio())
        page.fill(self.palette().base().color())
        chunks, left = self._track.between(self._start, end), self._track.origin + self._start
        with QPainter(page) as pen:
            pen.setRenderHint(QPainter.RenderHint.Antialiasing)
            font = self.font()
            font.setPointSizeF(0.9 * font.pointSizeF())
            pen.setFont(font)
            boxes: list[Any] = [
                (each, f"{each.text}\n{each.pinyin}", _SYLLABLES) for chunk in chunks for each in chunk.syllables
            ]
            shapes = [(each, each.name, _VISEMES) for chunk in chunks for each in chunk.visemes if each.name != "sil"]
            for each, label, (top, height) in (*boxes, *shapes):
                if left < each.end and each.start < left + end - self._start:
                    box = QRectF(
                        (each.start - left) * _PIXELS_PER_S, top, (each.end - each.start) * _PIXELS_PER_S, height
                    )
                    pen.fillRect(box.adjusted(0.7, 1, -0.7, -1), QColor(23, 120, 150, 36))
                    pen.setPen(self.palette().text().color())
                    pen.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, label)
            self._draw_curves(pen, min(end, self._track.duration))
        return page

    def _draw_curves(self, pen: QPainter, end: float) -> None:
        times = np.arange(self._start, end, 1 / 60)
        faps, x = np.array([self._track.parameters_at(time) for time in times]), self.width() - 6.0
        for name, colour in reversed(_FAPS.items()):
            pen.setPen(QPen(QColor(colour), 1.5))
            x -= pen.fontMetrics().horizontalAdvance(name) + 12
            pen.drawText(QPointF(x, _CURVES[0] + 10), name)
            heights = (
                np.interp(faps[:, COLUMN[name]], _FAPU_RANGE, (sum(_CURVES), _CURVES[0] + 12)) if len(times) else []
            )
            pen.drawPolyline(
                [QPointF((time - self._start) * _PIXELS_PER_S, y) for time, y in zip(times, heights, strict=True)]
            )
