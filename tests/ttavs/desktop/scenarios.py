"""What a person does at the demo's window. test_window.py runs each under a real X server."""

import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import av
import numpy as np
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QAction, QInputMethodEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QComboBox, QLineEdit, QTabBar, QTreeWidget, QWidget

from ttavs import Synthesizer
from ttavs.head import HEADS, load_head
from ttavs.head.encoding import encode
from ttavs.mpeg4 import COLUMN
from ttavs.mpeg4.baps import BAP_COLUMN
from ttavs.playback import application
from ttavs.voices import all_voices

LONG = "我们今天一起去图书馆学习，" * 200
APP = application()


def until(is_so):
    deadline = time.monotonic() + 90
    while not is_so():
        assert time.monotonic() < deadline, "it never happened"
        APP.processEvents()
        time.sleep(0.005)


def wait(seconds):
    end = time.monotonic() + seconds
    until(lambda: time.monotonic() > end)


def xdotool(*words):
    with subprocess.Popen(["xdotool", *map(str, words)]) as tool:
        until(lambda: tool.poll() is not None)
    wait(0.3)


def point_at(widget, place=None):
    on_screen = widget.mapToGlobal(QPoint(*map(round, place)) if place is not None else widget.rect().center())
    return "mousemove", on_screen.x(), on_screen.y()


def opened():
    from ttavs.desktop.window import Window

    window = Window("baker", None, None, Path("mine.toml"))
    window.show()
    QTest.qWaitForWindowExposed(window)
    xdotool(*point_at(window.editor), "click", 1)
    return window


def marked(window):
    return [each.cursor.selectedText() for each in window.editor.extraSelections()]


def loudness(seconds):
    """Of what leaves the sound card."""
    command = ["parec", "-d", "null.monitor", "--format=float32le", "--latency-msec=10"]
    with Path("heard").open("wb") as heard, subprocess.Popen(command, stdout=heard) as recorder:
        until(Path("heard").stat)
        until(lambda: Path("heard").stat().st_size > 4 * 2 * 44_100 * seconds)
        recorder.terminate()
    return np.abs(np.fromfile("heard", np.float32)).max()


def labels(window):
    """Every text that Qt holds for a window, whether it is in sight or for a screen reader."""
    found = []
    for each in (window, *window.findChildren(QWidget), *window.findChildren(QAction)):
        shown = ["title", "windowTitle", "accessibleName", "placeholderText"]
        found += [each.property(name) for name in (shown if isinstance(each, QLineEdit) else [*shown, "text"])]
        if isinstance(each, QComboBox):
            found += map(each.itemText, range(each.count()))
        elif isinstance(each, QTabBar):
            found += map(each.tabText, range(each.count()))
        elif isinstance(each, QTreeWidget):
            found += map(each.headerItem().text, range(each.columnCount()))
    return {text for text in found if isinstance(text, str)}


def chinese(texts):
    return {text for text in texts if re.search("[\u4e00-\u9fff]", text)}


def untranslated(texts):
    """Names that a user types in files and commands are the same in both languages."""
    names = {"ttavs", "English", *COLUMN, *HEADS, *all_voices()}
    return {text for text in texts - chinese(texts) if set(re.findall(r"[A-Za-z][\w:-]*", text)) - names}


def labels_of_dialog(open_it):
    found = set()

    def read_and_close():
        found.update(labels(dialog := APP.activeModalWidget()))
        dialog.done(0)

    QTimer.singleShot(0, read_and_close)
    open_it()
    return found


def read_every_label_and_switch():
    Path("mine.toml").write_text('[expressions.smirk]\nsynonyms = ["smug", "得意"]\nau = "12L"\n', encoding="utf-8")
    window = opened()
    window.editor.setPlainText("你好")
    window.speak()
    until(window.statusBar().currentMessage)
    assert window.statusBar().currentMessage().startswith("没有可用的音频设备")
    window.tabs.setCurrentWidget(window.inspector)
    window.inspector.points.setCurrentItem(window.inspector.points.topLevelItem(0))
    window.tabs.setCurrentWidget(expression_editor := window.expression_editor)
    expression_editor.start.setFocus()
    QTest.keyClick(expression_editor.start, Qt.Key.Key_Down)
    assert expression_editor.faps["raise_l_cornerlip"].value() > 0
    expression_editor.name.setText("smirk")
    window.export_to(Path("a.wav"))
    assert {"正在写入 a.wav…", "取消", "高兴", "得意", "12 嘴角上扬", "要说的话"} <= labels(window)
    until(lambda: window.export is None)
    window.editor.insertPlainText('<expression type="joi">')
    until(lambda: window.message.text().startswith("第 1 行"))
    written = window.editor.toPlainText()
    assert not (left := untranslated(labels(window))), left
    assert {"要替换 smirk 吗？", "是(&Y)"} <= labels_of_dialog(expression_editor.save_button.click)
    assert {"导出", "取消"} <= labels_of_dialog(window._ask_export)

    menus = window.menuBar()
    xdotool(*point_at(menus, menus.actionGeometry(menus.actions()[-1]).center().toTuple()), "click", 1)
    xdotool("key", "Up", "Return")
    until(lambda: window.speak_button.text() == "Speak (Ctrl+Enter)")
    assert (left := chinese(labels(window))) == {"中文", "&Language/语言"}, left
    assert window.statusBar().currentMessage() == "Wrote a.wav."
    assert (window.editor.toPlainText(), expression_editor.start.currentText()) == (written, "joy")
    assert {"Replace smirk?", "&Yes"} <= labels_of_dialog(expression_editor.save_button.click)


def switch_the_bare_player():
    seen = []

    def right_click_and_choose_english():
        (player,) = (each for each in APP.topLevelWidgets() if each.isVisible())
        try:
            QTest.qWaitForWindowExposed(player)
            player.scrub(0)
            seen.append(labels(player))
            xdotool(*point_at(player.view), "click", 3, "sleep", 1, "key", "Up", "Return")
            until(lambda: player.side_button.text() == "Side view")
            seen.append(labels(player))
        finally:
            player.close()

    speech = Synthesizer().synthesize("你好")
    QTimer.singleShot(0, right_click_and_choose_english)
    speech.play(size=(200, 200))
    assert ("侧面" in seen[0], untranslated(seen[0]), chinese(seen[1])) == (True, set(), {"中文"}), seen


def type_speak_stop_export():
    window = opened()
    editor, player = window.editor, window.player
    xdotool("key", "ctrl+a", "type", "12 ")
    APP.sendEvent(editor, QInputMethodEvent("ni hao", []))
    (committed := QInputMethodEvent()).setCommitString("😀你好，朋友")
    APP.sendEvent(editor, committed)
    xdotool("key", "shift+Left", "shift+Left", *point_at(window.tags["joy"]), "click", 1)
    assert editor.toPlainText() == '12 😀你好，<expression type="joy">朋友</expression>'
    assert editor.document().firstBlock().layout().formats()[0].start == 8
    window.export_to(Path("short.mp4"))
    progress = []
    window.export.progressed.connect(progress.append)
    until(lambda: window.export is None)
    assert (progress[-1], len(progress) > 4, progress == sorted(progress)) == (100, True, True)
    assert [stream.type for stream in av.open("short.mp4").streams] == ["video", "audio"]

    editor.appendPlainText(LONG)
    window.activateWindow()
    xdotool(*point_at(editor), "click", 1, "key", "ctrl+Return")
    until(lambda: marked(window) == ["朋友"])
    assert not player.sound.track.is_whole
    assert loudness(1) > 0.05
    xdotool("key", "Escape")
    assert loudness(0.7) == 0
    until(lambda: player.view.faps[COLUMN["open_jaw"]] == 0 and not marked(window))
    assert window.statusBar().currentMessage() == "Wrote short.mp4."

    window.export_to(Path("long.mp4"))
    window.export.cancel()
    until(lambda: window.export is None)
    assert sorted(path.name for path in Path().iterdir()) == ["heard", "short.mp4"]

    editor.setPlainText('😀好\n<expression type="joi">好</expression>')
    until(lambda: marked(window) == ['type="joi"'])
    assert 'Did you mean "joy"' in window.message.text()


def scrub_turn_inspect_compose():
    Path("mine.toml").write_text('# 我的\n[expressions.old]\nau = "4"  # keep\n', encoding="gbk")
    window = opened()
    player, view = window.player, window.player.view
    window.editor.setPlainText("爸爸妈妈")
    window.speak()
    until(lambda: player.sound.track.is_whole and not player.sound.is_playing)
    xdotool(*point_at(player.strip, (60, 20)), "click", 1)
    speech = Synthesizer(fps=60).synthesize("爸爸妈妈")
    until(lambda: np.allclose(view.faps, player.sound.track.parameters_at(60 / 230)))
    assert abs(view.faps[2] - np.interp(60 * 60 / 230, range(len(speech.faps)), speech.faps[:, 2])) < 0.1

    front = view.canvas.native.grabFramebuffer()
    xdotool(*point_at(view), "mousedown", 1, "mousemove_relative", 25, 0, "mousemove_relative", 25, 0, "mouseup", 1)
    xdotool("click", 4)
    assert (round(view.turn), view.zoom > 1, view.canvas.native.grabFramebuffer() != front) == (20, True, True)
    QTest.mouseClick(player.side_button, Qt.MouseButton.LeftButton)
    assert view.turn == -80
    QTest.mouseClick(player.side_button, Qt.MouseButton.LeftButton)

    window.tabs.setCurrentWidget(window.inspector)
    wait(0.5)
    x, y = view.places()["4.3"]
    xdotool(*point_at(view, (x, y)), "click", 1)
    assert window.inspector.summary.text().startswith("Point 4.3.")
    red, green, _, _ = view.canvas.native.grabFramebuffer().pixelColor(round(x), round(y) - 4).getRgb()
    assert red > 2 * green

    window.tabs.setCurrentWidget(expression_editor := window.expression_editor)
    expression_editor.units["12"].setValue(50)
    expression_editor.faps["raise_l_o_eyebrow"].setValue(120)
    until(lambda: view.faps[[COLUMN["raise_l_o_eyebrow"], COLUMN["raise_l_cornerlip"]]].round().tolist() == [120, 125])
    for name in ("not a name", "smirk"):
        expression_editor.name.setText(name)
        QTest.mouseClick(expression_editor.save_button, Qt.MouseButton.LeftButton)
        assert expression_editor.message.text().startswith("Saved" if name == "smirk" else "Nothing was saved")
    assert Path("mine.toml").read_text(encoding="gbk").startswith('# 我的\n[expressions.old]\nau = "4"  # keep\n')
    assert "smirk" in window.tags
    idle = Synthesizer(expressions="mine.toml", life=False).idle(1, expression="smirk")
    np.testing.assert_allclose(idle.faps[0], view.faps)


def paste_a_chatbots_reply():
    window = opened()
    window.editor.setPlainText('## **你好**<expression type="joi">朋友')
    until(lambda: marked(window) == ['type="joi"'])
    window.switches["chat"].click()
    assert (marked(window), window.message.text()) == ([], "")
    window.speak()
    until(lambda: window.player.sound.track.is_whole and not window.player.sound.is_playing)
    assert "".join(each.text for chunk in window.player.sound.track.chunks for each in chunk.syllables) == "你好朋友"
    window.switches["chat"].click()
    assert 'type="joi"' in marked(window)


def pick_the_man_and_then_a_voice():
    from PySide6.QtGui import QAction

    window = opened()
    items = {action.text(): action for action in window.findChildren(QAction)}

    def voice_after(item):
        items[item].trigger()
        voice = window._synthesizer().idle(1).voice
        assert items[voice].isChecked()
        return voice

    assert voice_after("presenter-man").startswith("kokoro-fast:zm_")
    assert voice_after("presenter") == "baker"
    assert voice_after("kokoro-fast:zm_yunxi") == "kokoro-fast:zm_yunxi"
    assert [voice_after(head) for head in ("presenter-man", "presenter")] == ["kokoro-fast:zm_yunxi"] * 2
    window.close()


def wave_and_then_open_a_head_with_no_body():
    window = opened()
    view, elbow = window.player.view, BAP_COLUMN["r_elbow_flexion"]
    assert not window.body_switch.isChecked() and not len(view.baps)
    window.editor.setPlainText("大家好，欢迎来到服务台")
    window.editor.selectAll()
    xdotool(*point_at(window.tags["wave"]), "click", 1)
    assert window.editor.toPlainText().startswith('<gesture type="wave">')
    until(lambda: len(view.baps))
    rest = view.baps[elbow]
    window.speak()
    until(lambda: window.player.sound.track.is_whole)
    track = window.player.sound.track
    raised = max(np.arange(0, track.duration, 0.1), key=lambda time: abs(track.parameters_at(time)[68 + elbow] - rest))
    window.player.scrub(raised)
    until(lambda: abs(view.baps[elbow] - rest) > 30_000)
    window.player.stop()
    until(lambda: abs(view.baps[elbow] - rest) < 100)

    Path("bust.glb").write_bytes(encode(load_head().framed("head")))
    window._add_head(Path("bust.glb"))
    until(lambda: not len(view.baps))
    assert "no body" in window.statusBar().currentMessage()
    assert not (window.body_switch.isEnabled() or window.tags["wave"].isEnabled())
    window.close()


def the_card_fails_mid_speech():
    window = opened()
    window.editor.setPlainText("我们今天一起去图书馆学习，好不好？")
    window.speak()
    until(lambda: (window.player.shown_time or 0) > 0.5)
    assert not window.statusBar().currentMessage()
    os.kill(int(os.environ["CARD_PID"]), signal.SIGKILL)
    until(lambda: not window.player.sound.is_playing)
    assert "wall clock" in window.statusBar().currentMessage()
    assert window.player.sound.position() == window.player.sound.track.duration


def save_then_play():
    speech = Synthesizer().synthesize("你好")
    speech.save("a.mp4", size=(64, 64))
    speech.play(size=(200, 200))
    speech.save("b.mp4", size=(64, 64))
    assert Path("a.mp4").read_bytes() == Path("b.mp4").read_bytes()


if __name__ == "__main__":
    globals()[sys.argv[1]]()
