"""Where the chosen hand is in this key frame, how it faces, and what it touches."""

from functools import partial
from typing import Any

import numpy as np
from PySide6.QtWidgets import QLabel

from expressions.key_frames import FARTHEST_CM, LEAN_LIMITS, SHRUG_LIMITS, WAYS
from expressions.postures import HAND_POINTS, PLACES
from ttavs.desktop.signs.controls import Panel, named
from ttavs.desktop.signs.editing import Editing
from ttavs.desktop.signs.frames import hand_in, with_hand
from ttavs.desktop.signs.posing import TURNS
from ttavs.playback.labels import Labels
from ttavs.playback.words import Words, joined, value_name, verbatim, words

AXES = ("out", "up", "forward")
_TURN_DEGREES = 10


class ArmPanel(Panel):
    def __init__(self, editing: Editing, labels: Labels) -> None:
        super().__init__(editing, labels)
        self._add_choice("at", named(PLACES), partial(self._place, "at"))
        self._add_choice("point", named(HAND_POINTS), partial(self._place, "point"))
        self.row(words("sign_offset"), *(self._offset(axis) for axis in range(len(AXES))))
        for key in ("fingers", "palm"):
            self._add_choice(key, named(WAYS), partial(self._direct, key))
        for turn in TURNS:
            self.row(words(f"sign_{turn}"), *(self._turner(turn, sense * _TURN_DEGREES) for sense in (-1, 1)))
        self._add_choice("contact", _slides("sign_slides"), lambda way: editing.set_hand(contact=way))
        grips = {False: words("none"), True: words("sign_gripping")}
        self._add_choice("grips", grips, lambda is_so: editing.set_hand(grips=is_so))
        others = {each: words(f"sign_{each}") for each in ("rests", "mirrors", "own")}
        self.row(words("sign_other"), self.choice(words("sign_other"), others.copy, self._other, self._set_other))
        touch = partial(self._in_frame, "touch"), partial(self._set_in_frame, "touch")
        self.row(words("sign_touch"), self.choice(words("sign_touch"), _slides("sign_lies").copy, *touch))
        for key, limits in (("lean", LEAN_LIMITS), ("shrug", SHRUG_LIMITS)):
            label = words(f"sign_{key}")
            self.row(label, self.slider(label, limits, partial(self._in_frame, key), partial(self._set_in_frame, key)))
        self.strain = labels.on(QLabel(wordWrap=True), words("sign_strained"))
        self.strain.setStyleSheet("color: #b5651d")
        self.form.addRow(self.strain)
        self.follow(lambda: self.strain.setVisible(editing.poser.is_strained(editing.frame, editing.side)))

    def _add_choice(self, key: str, options: dict[Any, Words], choose: Any) -> None:
        label = words(f"sign_{key}")
        self.row(label, self.choice(label, options.copy, lambda: self.editing.hand[key], choose))

    def _offset(self, axis: int) -> Any:
        def change(centimetres: float) -> None:
            offset = np.array(self.editing.hand["offset"], float)
            offset[axis] = centimetres
            self.editing.set_frame(self.editing.poser.placed(self.editing.frame, self.editing.side, offset))

        label, limits = joined(words("sign_offset"), value_name(AXES[axis])), FARTHEST_CM
        box = self.number(label, (-limits, limits), 1.0, lambda: self.editing.hand["offset"][axis], change)
        self.prefixed(box, value_name(AXES[axis]))
        return box

    def _turner(self, turn: str, degrees: int) -> Any:
        editing, amount = self.editing, verbatim(f"{degrees:+}°".replace("-", "−"))
        button = self.button(
            amount, lambda: editing.set_frame(editing.poser.turned(editing.frame, editing.side, turn, degrees))
        )
        button.setObjectName(f"{turn} {degrees:+}")
        self.labels.bind(button.setAccessibleName, joined(words(f"sign_{turn}"), amount))
        return button

    def _place(self, key: str, value: str) -> None:
        editing = self.editing
        frame = with_hand(editing.frame, editing.side, **{key: value})
        editing.set_frame(editing.poser.placed(frame, editing.side, np.array(editing.hand["offset"])))

    def _direct(self, key: str, way: Any) -> None:
        if way in list(WAYS):
            self.editing.set_frame(self.editing.poser.directed(self.editing.frame, self.editing.side, key, way))

    def _other(self) -> str:
        return other if isinstance(other := self.editing.frame["other"], str) else "own"

    def _set_other(self, kind: str) -> None:
        self._set_in_frame("other", hand_in(self.editing.frame, "l") if kind == "own" else kind)

    def _in_frame(self, key: str) -> Any:
        return self.editing.frame[key]

    def _set_in_frame(self, key: str, value: Any, run: Any = None) -> None:
        self.editing.set_frame(self.editing.frame | {key: value}, run)


def _slides(key: str) -> dict[Any, Words]:
    return {False: words("none")} | {way: words(key, way=value_name(way)) for way in WAYS}
