"""The chosen hand's shape: by name, or joint by joint in degrees."""

from functools import partial
from typing import Any

from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from expressions.postures import FINGERS, THUMB_RESTS, Handshape
from ttavs.desktop.signs.controls import Panel, named
from ttavs.desktop.signs.editing import Editing
from ttavs.desktop.signs.joints import JOINTS, Joint, altered, bent, degrees_of, thumb_rest
from ttavs.playback.labels import Labels
from ttavs.playback.words import Words, joined, value_name, words


class FingerPanel(Panel):
    def __init__(self, editing: Editing, labels: Labels) -> None:
        super().__init__(editing, labels)
        shapes = self.choice(
            words("sign_shape"),
            lambda: named(editing.repertoire.signs.shapes),
            lambda: editing.hand["shape"],
            lambda shape: editing.set_hand(shape=shape),
        )
        self.row(words("sign_shape"), shapes, self.button(words("sign_throughout"), editing.use_shape_throughout))
        self.form.addRow(grid := QGridLayout())
        for column, joint in enumerate(JOINTS[FINGERS[0]], 1):
            grid.addWidget(labels.on(QLabel(), value_name(joint.name)), 0, column)
        for row, finger in enumerate(FINGERS, 1):
            grid.addWidget(labels.on(QLabel(), value_name(finger)), row, 0)
            for column, joint in enumerate(JOINTS[finger], 1):
                grid.addWidget(self._slider(joint), row, column)
        self.form.addRow(self.note(words("sign_last_joint")))
        rests = self.choice(words("sign_thumb"), _thumb_rests, lambda: thumb_rest(self._shape), self._rest_thumb)
        self.row(words("sign_thumb"), rests)
        for joint in JOINTS["thumb"]:
            self.row(value_name(joint.name), self._slider(joint))

    @property
    def _shape(self) -> Handshape:
        return self.editing.poser.hand(self.editing.frame, self.editing.side).shape

    def _slider(self, joint: Joint) -> QWidget:
        label = joined(value_name(joint.digit), value_name(joint.name))
        return self.slider(label, joint.limits, partial(self._degrees, joint), partial(self._bend, joint))

    def _degrees(self, joint: Joint) -> float:
        return degrees_of(self.editing.poser.figure, self._shape, joint.digit)[joint.at]

    def _bend(self, joint: Joint, degrees: int, run: Any) -> None:
        editing, poser = self.editing, self.editing.poser
        editing.set_hand(run, shape=bent(poser.figure, poser.shapes, editing.hand["shape"], joint, degrees))

    def _rest_thumb(self, rest: str | None) -> None:
        editing, thumb = self.editing, rest or degrees_of(self.editing.poser.figure, self._shape, "thumb")
        editing.set_hand(shape=altered(editing.poser.shapes, editing.hand["shape"], "thumb", thumb))


def _thumb_rests() -> dict[Any, Words]:
    rests = {
        f"{rest} {finger}": words(f"sign_thumb_{bone}", finger=value_name(finger))
        for bone, rest in enumerate(THUMB_RESTS)
        for finger in FINGERS
    }
    return {None: words("sign_thumb_free")} | rests
