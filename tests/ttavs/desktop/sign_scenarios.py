"""What a person does in the sign editor, with real mouse and key events. signs/test_window.py runs it."""

import subprocess
import sys
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QInputMethodEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QComboBox,
    QListWidget,
    QMessageBox,
    QRadioButton,
    QSlider,
    QWidget,
)
from scenarios import APP, chinese, labels, opened, point_at, until

from expressions import Repertoire

Answer = QMessageBox.StandardButton
BEFORE = '\ufeff# 我的手势\r\n[signs."再会"]\r\nof = ["你", "再见"]\r\n'.encode()
FILE = Path("signs.toml")


class Person(QObject):
    """Each act ends with a press of F12. Events keep their order, so when that arrives the act has been handled."""

    def __init__(self):
        super().__init__()
        self.window, self.editor, self._is_done = opened(), None, False
        APP.installEventFilter(self)

    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.KeyRelease and event.key() == Qt.Key.Key_F12:
            self._is_done = True
        return False

    def does(self, *words):
        self._is_done = False
        subprocess.run(["xdotool", *map(str, words), "key", "F12"], check=True)
        until(lambda: self._is_done)

    def presses(self, *keys):
        self.does(*(word for key in keys for word in ("key", key)))

    def control(self, name):
        return self.editor.findChild(QWidget, name)

    def clicks(self, widget, place=None):
        self.does(*point_at(widget, place), "click", 1)

    def opens_the_editor(self):
        self.presses("ctrl+g")
        self.editor = self.window.sign_editor
        self.editor.move(0, 0)
        QTest.qWaitForWindowExposed(self.editor)
        self.turns_to(self.editor)

    def turns_to(self, window):
        window.activateWindow()  # a window manager's job
        until(window.isActiveWindow)

    def opens_tab(self, at):
        self.clicks(bar := self.editor.tabs.tabBar(), bar.tabRect(at).center().toTuple())

    def writes(self, name, text):
        """As an input method does."""
        self.clicks(self.control(name))
        (committed := QInputMethodEvent()).setCommitString(text)
        APP.sendEvent(APP.focusWidget(), committed)

    def picks(self, name, text):
        box = self.control(name)
        box.setFocus()
        steps = box.findText(text) - box.currentIndex()
        self.presses("space", *["Down" if steps > 0 else "Up"] * abs(steps), "Return")
        assert box.currentText() == text

    def spot(self, handle):
        return self.editor.picture.camera().pixel(self.editor.picture.handles()[handle])

    def drags(self, widget, start, *ways):
        self.does(*point_at(widget, start), "mousedown", 1)
        for way in ways:
            self.does(*point_at(widget, np.add(start, way)))
        self.does("mouseup", 1)

    def drags_handle(self, handle, *ways):
        self.drags(self.editor.picture, self.spot(handle), *ways)

    def sees(self):
        """The BAPs of a frame that reaches the screen."""
        seen = []
        self.editor.picture.shown.connect(watcher := lambda: seen.append(self.editor.picture.baps))
        self.editor.picture.redraw()
        until(lambda: seen)
        self.editor.picture.shown.disconnect(watcher)
        return seen[0]

    def answers(self, act, answer):
        """Gives the question that `act` raises."""
        asked = []

        def reply():
            asked.append((box := APP.activeModalWidget()).text())
            box.button(answer).click()

        QTimer.singleShot(0, reply)
        act()
        APP.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        self.turns_to(self.editor)
        return asked[0]


def make_telephone(person):
    """Gives what each of its two key frames looked like."""
    editor, editing = person.editor, person.editor.editing
    person.writes("Name", "电话")
    person.writes("Words", "电话，打电话")
    person.clicks(person.control("Concept"))
    person.presses(*"phonex", "BackSpace")
    person.picks("Expression", "friendly")
    person.opens_tab(2)
    person.picks("Shape", "six")
    slider, steps = person.control("little knuckle"), len(editing.history.past)
    person.drags(slider, (0.2 * slider.width(), slider.height() / 2), (4, 0), (8, 0))
    assert (editing.hand["shape"], len(editing.history.past)) == (
        {"like": "six", "little": [slider.value(), 0]},
        steps + 1,
    )

    start, before = person.spot("r"), editing.draft
    person.drags_handle("r", (0, 5 - start[1]))
    assert 100 < person.spot("r")[1] < start[1] - 100, (start, person.spot("r"))  # as far as she can
    person.presses("ctrl+z")
    assert editing.draft == before
    person.opens_tab(1)
    person.picks("From the", "mouth")
    start, before = person.spot("r"), editing.draft
    person.drags_handle("r", (-20, 30), (10, 95))
    np.testing.assert_allclose(person.spot("r") - start, (10, 95), atol=2)
    person.presses("ctrl+z", "ctrl+2")
    assert editing.draft == before
    person.presses("ctrl+shift+z")
    depth = editing.hand["offset"][2]
    person.drags_handle("r", (-40, 0))
    assert 4 < depth - editing.hand["offset"][2] < 7
    person.picks("Palm faces", "in")
    person.clicks(person.control("twist -10"))
    aim = person.spot("aim")
    person.drags_handle("aim", (25, 0))
    assert person.spot("aim")[0] - aim[0] > 10
    first = person.sees()

    person.presses("ctrl+1", "ctrl+t", "shift+Up", "Right", "shift+Prior")
    moved = np.subtract(*(frame["hand"]["offset"] for frame in editing.draft.frames[::-1]))
    np.testing.assert_allclose(moved, (-1, 5, -5), atol=0.5)
    person.control("seconds").setFocus()
    person.presses("Up", "Up")
    person.control("hold, seconds").setFocus()
    person.presses("ctrl+a", "0", "period", "6", "ctrl+s")
    assert not editing.is_unsaved, editor.message.text()
    return first, person.sees()


def make_a_sign_and_play_it():
    FILE.write_bytes(BEFORE)
    person = Person()
    person.opens_the_editor()
    editor, window = person.editor, person.window
    poses = make_telephone(person)
    assert FILE.read_bytes().startswith(BEFORE)
    sign = Repertoire().with_signs(FILE.read_text(encoding="utf-8-sig")).signs.for_word("打电话")
    assert (sign.concept, sign.movement.hold, sign.movement.keys[1].seconds) == ("phone", 0.6, 0.3)

    drawn = []
    editor.picture.shown.connect(lambda: editor.picture.playing is None or drawn.append(editor.picture.baps))
    person.presses("ctrl+p")
    until(lambda: drawn and not editor.preview.is_on)
    speech = editor.preview.speech
    assert all((baps == speech.baps).all(axis=1).any() for baps in drawn)
    np.savez("shown.npz", poses=poses, faps=speech.faps, baps=speech.baps)

    person.turns_to(window)
    window.editor.setPlainText("打电话")
    window.editor.selectAll()
    window.tags["sign"].click()
    window.speak()
    until(lambda: window.player.sound.track.is_whole)
    assert [each.name for chunk in window.player.sound.track.chunks for each in chunk.signs] == ["电话"]
    assert "No Deaf signer" in window.message.text() and "No Deaf signer" in editor.notice.text()
    window.player.stop()
    _change_the_file_meanwhile(person)
    _read_it_in_chinese(person)
    _tab_through_it(editor)
    assert window.close() and not editor.isVisible()


def _change_the_file_meanwhile(person):
    editor = person.editor
    person.turns_to(editor)
    person.presses("ctrl+i")
    FILE.write_bytes(theirs := FILE.read_bytes().replace(b'"phone"', b'"call"') + b"# theirs\r\n")
    assert "has been changed" in person.answers(editor.save, Answer.No)
    assert "not saved" in person.answers(person.window.close, Answer.Cancel)
    assert (FILE.read_bytes(), person.window.isVisible(), editor.isWindowModified()) == (theirs, True, True)
    FILE.write_bytes(b"[signs")
    assert (editor.save(), FILE.read_bytes(), "not valid TOML" in editor.message.text()) == (False, b"[signs", True)
    FILE.write_bytes(theirs.replace(b'"call"', b'"phone"'))
    person.answers(lambda: editor.open_sign("再会"), Answer.Discard)
    assert (editor.picture.handles(), person.control("Made of").text()) == ({}, "你 再见")


def _read_it_in_chinese(person):
    editor = person.editor
    editor.open_sign("谢谢")
    english = labels(editor)
    editor.labels.switch("zh")
    names = {*Repertoire().signs.signs, *Repertoire().signs.shapes, "ttavs"}
    left = {text for text in english & labels(editor) - names if any(map(str.isalpha, text))}
    assert not left - chinese(left), left
    assert "聋人" in editor.notice.text()


def _tab_through_it(editor):
    kinds = (QAbstractButton, QAbstractSpinBox, QComboBox, QListWidget, QSlider, type(editor.picture))
    for at in range(editor.tabs.count()):
        editor.tabs.setCurrentIndex(at)
        controls = {each for kind in kinds for each in editor.centralWidget().findChildren(kind) if each.isVisible()}
        unreached = {each for each in controls if each.isEnabled() and not isinstance(each, QRadioButton)}
        for _ in range(2 * len(controls)):
            QTest.keyClick(editor.focusWidget(), Qt.Key.Key_Tab)
            unreached.discard(editor.focusWidget())
        assert not unreached, unreached


if __name__ == "__main__":
    globals()[sys.argv[1]]()
