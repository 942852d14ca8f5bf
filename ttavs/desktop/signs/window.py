"""The sign editor's window: the picture and its key frames on the left, and the panels on the right."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QCloseEvent, QKeySequence
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QMainWindow,
    QMessageBox,
    QRadioButton,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from expressions import ActError, Repertoire
from ttavs.desktop.signs.arm_panel import ArmPanel
from ttavs.desktop.signs.dictionary_file import DictionaryFile
from ttavs.desktop.signs.draft import Draft
from ttavs.desktop.signs.editing import Editing
from ttavs.desktop.signs.finger_panel import FingerPanel
from ttavs.desktop.signs.frame_panel import FramePanel
from ttavs.desktop.signs.frames import Table
from ttavs.desktop.signs.performing import read, still_face
from ttavs.desktop.signs.picture import Picture
from ttavs.desktop.signs.preview import Preview
from ttavs.desktop.signs.sign_panel import SignPanel
from ttavs.errors import InputError
from ttavs.head import load_figure, load_head
from ttavs.playback.labels import Labels
from ttavs.playback.words import SIGNING_NOTICE, Words, verbatim, words

_Answer = QMessageBox.StandardButton
_SIDE_TURNS_DEGREES = {"r": 90, "l": -90}  # so that the chosen hand is the nearer


class SignEditor(QMainWindow):
    saved = Signal()

    def __init__(self, path: Path, head: Path, repertoire: Repertoire, labels: Labels) -> None:
        """`repertoire` is without the signs at `path`. A file that is wrong, or a head with no body, is refused."""
        super().__init__()
        self.labels, self._head, self._without = labels, head, repertoire
        self._file = DictionaryFile(path, repertoire)
        self._opened: tuple[str, Table] | None = None  # the user's own sign, as it was in the file
        self.editing = editing = Editing(load_figure(head), self._file.repertoire)
        self.picture = Picture(head, editing)
        self.preview = Preview(self.picture)
        self.signs = QComboBox(maxVisibleItems=20)
        self.message = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.frames, self.about = FramePanel(editing, labels), SignPanel(editing, labels)
        posing = ArmPanel(editing, labels), FingerPanel(editing, labels)
        pages = dict(zip(("sign_tab", "sign_arm_tab", "sign_finger_tab"), (self.about, *posing), strict=True))
        self.tabs = labels.tabs({key: _scrolling(page) for key, page in pages.items()})
        self._needing_key_frames: list[QWidget | QAction] = [self.frames, *posing]
        self.items: dict[str, QAction] = {}
        self._add_menus()
        self._lay_out()
        self._list_signs()
        self.signs.activated.connect(lambda: self.open_sign(self.signs.currentData()))
        self.preview.toggled.connect(self.items["preview"].setChecked)
        self.preview.warned.connect(self._complain)
        editing.watchers.append(self._show)
        labels.switched.connect(self._list_signs)
        labels.switched.connect(editing.announce)
        editing.announce()
        self.about.name.setFocus()

    def use(self, head: Path, repertoire: Repertoire) -> None:
        """Another body or other expressions, and the file as it now is."""
        figure, self._file = load_figure(head), DictionaryFile(self._file.path, repertoire)
        if head != self._head:
            self.picture.set_head(load_head(head).framed("body"))
        self._head, self._without = head, repertoire
        self.editing.use(figure, self._file.repertoire)
        self._list_signs()
        self.editing.announce()

    def open_sign(self, name: str | None) -> None:
        """A new one, for None."""
        if self._may_discard():
            try:
                self._file = DictionaryFile(self._file.path, self._without)
            except InputError as error:
                self._complain(verbatim(str(error)))
            else:
                entry = self._file.entries().get(name or "")
                self._opened = (name, entry) if name in self._file.own and name and entry else None
                self.editing.use(self.editing.poser.figure, self._file.repertoire)
                self.editing.open(Draft.of(name, entry) if name and entry else Draft.of())
        self._list_signs()

    def save(self) -> bool:
        self._finish_typing()
        draft = self.editing.draft
        if not draft.name:
            self._complain(words("sign_needs_name"))
            self.tabs.setCurrentIndex(0)
            self.about.name.setFocus()
            return False
        try:
            if not self._may_replace(file := DictionaryFile(self._file.path, self._without), draft.name.lower()):
                return False
            file.save(draft.name, draft.entry())
            self._opened, self.editing.saved = (draft.name.lower(), draft.entry()), draft
            self.use(self._head, self._without)
        except (InputError, OSError) as error:
            self._complain(words("not_saved", cause=error))
            return False
        self._tell(words("sign_saved", name=draft.name, file=file.path.name))
        self.saved.emit()
        return True

    def toggle_preview(self) -> None:
        self._finish_typing()
        if self.preview.is_on:
            self.preview.stop()
            return
        try:
            self.preview.start(*read(self.editing.draft, self.editing.repertoire), self._head)
        except (ActError, InputError) as error:
            self.items["preview"].setChecked(False)
            self._complain(verbatim(str(error)))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._may_discard():
            event.ignore()
        elif self.editing.is_unsaved:
            self.editing.open(self.editing.saved)
        self.preview.stop()

    def _add_menus(self) -> None:
        editing, keys = self.editing, QKeySequence.StandardKey
        menus: dict[str, list[tuple[str, Callable[[], object], Any]]] = {
            "file_menu": [
                ("new", lambda: self.open_sign(None), keys.New),
                ("open", self.signs.showPopup, keys.Open),
                ("save", self.save, keys.Save),
                ("close", self.close, "Ctrl+W"),
            ],
            "sign_edit_menu": [
                ("undo", editing.undo, keys.Undo),
                ("redo", editing.redo, keys.Redo),
                ("other_hand", lambda: editing.select_side("l" if editing.side == "r" else "r"), "Ctrl+L"),
            ],
            "sign_frames_menu": [
                ("previous", lambda: editing.select(editing.at - 1), "Ctrl+,"),
                ("next", lambda: editing.select(editing.at + 1), "Ctrl+."),
                ("add", editing.add_frame, "Ctrl+T"),
                ("duplicate", editing.duplicate_frame, "Ctrl+J"),
                ("delete", editing.delete_frame, "Ctrl+R"),
                ("earlier", lambda: editing.move_frame(-1), "Ctrl+["),
                ("later", lambda: editing.move_frame(1), "Ctrl+]"),
                ("mirror", editing.mirror, "Ctrl+I"),
            ],
            "sign_view_menu": [
                ("preview", self.toggle_preview, "Ctrl+P"),
                ("front", lambda: self._look_from(0), "Ctrl+1"),
                ("side", lambda: self._look_from(_SIDE_TURNS_DEGREES[editing.side]), "Ctrl+2"),
                ("close_up", self._toggle_close_up, "Ctrl+3"),
            ],
        }
        for title, rows in menus.items():
            menu = self.menuBar().addMenu("")
            self.labels.bind(menu.setTitle, words(title))
            for key, act, shortcut in rows:
                self.items[key] = item = self.labels.on(menu.addAction("", act), words(f"sign_{key}"))
                item.setShortcuts(shortcut if isinstance(shortcut, keys) else [QKeySequence(shortcut)])
                item.setCheckable(key in ("preview", "close_up"))
        self._needing_key_frames += [self.items[key] for key, _, _ in menus["sign_frames_menu"]]

    def _look_from(self, turn_degrees: float) -> None:
        self.picture.setFocus()
        self.picture.look_from(turn_degrees)

    def _toggle_close_up(self) -> None:
        self.picture.is_close = not self.picture.is_close
        self.picture.redraw()

    def _lay_out(self) -> None:
        labels, sides = self.labels, QHBoxLayout(corner := QWidget())
        sides.setContentsMargins(0, 0, 0, 2)
        self._sides = {side: labels.on(QRadioButton(), words(f"sign_side_{side}")) for side in "rl"}
        for side, button in self._sides.items():
            sides.addWidget(button)
            button.clicked.connect(lambda _=True, chosen=side: self.editing.select_side(chosen))
        self.tabs.setCornerWidget(corner)
        self.message.setMinimumHeight(2 * self.fontMetrics().lineSpacing())  # so that the picture keeps its size
        labels.bind(self.signs.setAccessibleName, words("sign_open"))
        labels.bind(self.picture.setAccessibleName, words("sign_picture"))
        self.notice = labels.on(QLabel(wordWrap=True, margin=6), SIGNING_NOTICE)
        self.notice.setStyleSheet("background: #fff4d6; color: #4a3a00")
        left, right, halves = QVBoxLayout(), QVBoxLayout(), QHBoxLayout()
        left.addWidget(self.picture, 1)
        left.addLayout(self._buttons("preview", "front", "side", "close_up", "mirror"))
        self.frames.form.setContentsMargins(0, 0, 0, 0)
        right.addLayout(top := self._buttons("undo", "redo", "save"))
        top.insertWidget(0, self.signs, 1)
        right.addWidget(self.tabs, 1)
        right.addWidget(self.frames)
        left.addWidget(self.message)
        halves.addLayout(left, 1)
        halves.addLayout(right, 1)
        self.setCentralWidget(whole := QWidget())
        column = QVBoxLayout(whole)
        column.addLayout(halves, 1)
        column.addWidget(self.notice)
        self.resize(1180, 760)

    def _buttons(self, *keys: str) -> QHBoxLayout:
        row = QHBoxLayout()
        for key in keys:
            row.addWidget(button := QToolButton())
            button.setDefaultAction(self.items[key])
            button.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        return row

    def _list_signs(self) -> None:
        self.signs.clear()
        self.signs.addItem(self.labels.text(words("sign_new")), None)
        for name in self._file.entries():
            self.signs.addItem(
                self.labels.text(words("sign_yours", name=name)) if name in self._file.own else name, name
            )
        self.signs.setCurrentIndex(max(self.signs.findData(self.editing.saved.name.lower()), 0))

    def _show(self) -> None:
        editing = self.editing
        self.preview.stop()
        try:
            self.picture.face = still_face(read(editing.draft, editing.repertoire)[0])
            self._tell(words("sign_help", file=self._file.path.name))
        except (ActError, InputError) as error:
            self._complain(verbatim(str(error)))
        self.picture.show_key_frame()
        self._sides[editing.side].setChecked(True)
        for control in self._needing_key_frames:
            control.setEnabled(not editing.draft.is_composed)
        self.items["undo"].setEnabled(bool(editing.history.past))
        self.items["redo"].setEnabled(bool(editing.history.future))
        self.labels.bind(self.setWindowTitle, words("sign_title", file=self._file.path.name))
        self.setWindowModified(editing.is_unsaved)

    def _tell(self, message: Words, style: str = "") -> None:
        self.labels.on(self.message, message)
        self.message.setStyleSheet(style)

    def _complain(self, message: Words) -> None:
        self._tell(message, "color: #d02b20")

    def _finish_typing(self) -> None:
        if isinstance(box := self.focusWidget(), QAbstractSpinBox):
            box.interpretText()

    def _ask(self, question: Words, answers: QMessageBox.StandardButton) -> int:
        box = QMessageBox(QMessageBox.Icon.Question, "ttavs", self.labels.text(question), answers, self)
        box.setTextFormat(Qt.TextFormat.PlainText)
        answer = box.exec()
        box.deleteLater()
        return answer

    def _may_discard(self) -> bool:
        self._finish_typing()
        if not self.editing.is_unsaved:
            return True
        answer = self._ask(words("sign_unsaved"), _Answer.Save | _Answer.Discard | _Answer.Cancel)
        return self.save() if answer == _Answer.Save else answer == _Answer.Discard

    def _may_replace(self, file: DictionaryFile, name: str) -> bool:
        """It asks, unless the file has no such sign, or has it just as it was opened."""
        if name not in file.own or self._opened == (name, file.own[name]):
            return True
        question = "sign_changed" if self._opened and self._opened[0] == name else "replace"
        return self._ask(words(question, name=name), _Answer.Yes | _Answer.No) == _Answer.Yes


def _scrolling(page: QWidget) -> QScrollArea:
    """For a small screen."""
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(page)
    return area
