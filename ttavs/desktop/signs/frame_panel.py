"""The row of key frames, with their order, timing and repeats."""

from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget

from expressions.arms import MOST_TIMES
from expressions.key_frames import FARTHEST_CM, MOST_KEYS, SECONDS_LIMITS
from expressions.signs import LONGEST_HOLD, USUAL_HOLD, USUAL_REPEAT
from ttavs.desktop.signs.arm_panel import AXES
from ttavs.desktop.signs.controls import Panel
from ttavs.desktop.signs.editing import Editing
from ttavs.playback.labels import Labels
from ttavs.playback.words import Words, value_name, words

_USUAL_SECONDS = 0.25  # where the box starts when it leaves "by distance"


class FramePanel(Panel):
    def __init__(self, editing: Editing, labels: Labels) -> None:
        super().__init__(editing, labels)
        self.list = QListWidget()
        self.list.setFlow(QListWidget.Flow.LeftToRight)
        self.list.setSpacing(2)
        self.list.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setFixedHeight(round(3.9 * self.fontMetrics().height()))
        labels.bind(self.list.setAccessibleName, words("sign_frames"))
        self.list.currentRowChanged.connect(editing.select)
        self.follow(self._show_frames, self.list)
        self.row(words("sign_frames"), self.list)
        self.row(
            None,
            self.button(words("sign_add"), editing.add_frame, lambda: self._count < MOST_KEYS),
            self.button(words("sign_duplicate"), editing.duplicate_frame, lambda: self._count < MOST_KEYS),
            self.button(words("sign_delete"), editing.delete_frame, lambda: self._count > 1),
            self.button(words("sign_earlier"), partial(editing.move_frame, -1), lambda: editing.at > 0),
            self.button(words("sign_later"), partial(editing.move_frame, 1), lambda: editing.at < self._count - 1),
        )
        limits = 0, SECONDS_LIMITS[1]
        seconds = self.number(words("sign_seconds"), limits, 0.05, lambda: editing.frame["seconds"] or 0, self._retime)
        labels.bind(seconds.setSpecialValueText, words("sign_by_distance"))
        self.row(words("sign_move"), self.prefixed(seconds, words("sign_seconds")), *map(self._swing, range(3)))
        self.follow(lambda: seconds.setEnabled(editing.at > 0 or editing.draft.fields.get("times", 1) > 1))
        self.row(
            words("sign_repeats"),
            self._field("times", (1, MOST_TIMES), 1, lambda: 1),
            self._field("repeat", (0, MOST_KEYS), 1, lambda: min(self._count, USUAL_REPEAT)),
            self._field("hold", (0, LONGEST_HOLD), 0.05, lambda: USUAL_HOLD),
        )

    @property
    def _count(self) -> int:
        return len(self.editing.draft.frames)

    def _show_frames(self) -> None:
        texts = [self.labels.text(_summary(at, frame)) for at, frame in enumerate(self.editing.draft.frames)]
        while self.list.count() > len(texts):
            self.list.takeItem(len(texts))
        self.list.addItems(texts[self.list.count() :])
        for at, text in enumerate(texts):
            self.list.item(at).setText(text)
        self.list.setCurrentRow(self.editing.at)

    def _retime(self, seconds: float) -> None:
        frame, shortest = self.editing.frame, SECONDS_LIMITS[0]
        if 0 < seconds < shortest:
            seconds = _USUAL_SECONDS if frame["seconds"] is None else shortest if frame["seconds"] > shortest else 0
        self.editing.set_frame(frame | {"seconds": seconds or None})

    def _swing(self, axis: int) -> Any:
        def change(centimetres: float) -> None:
            path = [centimetres if at == axis else each for at, each in enumerate(self.editing.frame["path"])]
            self.editing.set_frame(self.editing.frame | {"path": path})

        label = words("sign_curve", way=value_name(AXES[axis]))
        box = self.number(label, (-FARTHEST_CM, FARTHEST_CM), 1.0, lambda: self.editing.frame["path"][axis], change)
        return self.prefixed(box, label)

    def _field(self, key: str, limits: tuple[float, float], step: float, usual: Any) -> Any:
        def change(value: float) -> None:
            value = min(value, self._count) if key == "repeat" else value
            self.editing.set_field(key, value)

        label = words(f"sign_{key}")
        box = self.number(label, limits, step, lambda: self.editing.draft.fields.get(key, usual()), change)
        return self.prefixed(box, label)


def _summary(at: int, frame: dict[str, Any]) -> Words:
    shape = frame["hand"]["shape"]
    timing = words("sign_by_distance") if frame["seconds"] is None else words("sign_takes", seconds=frame["seconds"])
    return words(
        "sign_frame",
        number=at + 1,
        timing=timing,
        place=value_name(frame["hand"]["at"]),
        shape=value_name(shape) if isinstance(shape, str) else words("custom"),
    )
