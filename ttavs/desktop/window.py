"""The demo's window: the player on the left, and the editor, inspector and expression editor on the right."""

import json
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib.resources import files
from pathlib import Path
from threading import Thread
from typing import Any

from platformdirs import user_config_path
from PySide6.QtCore import QCoreApplication, QLibraryInfo, Qt, QTimer, QTranslator, Signal
from PySide6.QtGui import QAction, QActionGroup, QCloseEvent, QKeySequence
from PySide6.QtWidgets import (
    QCheckBox,
    QFileDialog,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QMainWindow,
    QMenu,
    QProgressDialog,
    QPushButton,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from ssml_ext import MarkupError
from ttavs.datatypes.events import WordEvent
from ttavs.desktop.exporting import Export
from ttavs.desktop.expression_editor import ExpressionEditor
from ttavs.desktop.inspector import Inspector
from ttavs.desktop.markup_editor import MarkupEditor
from ttavs.desktop.signs.window import SignEditor
from ttavs.errors import InputError, MachineError
from ttavs.export import FORMATS
from ttavs.head import DEFAULT_HEAD, GENDERS, HEADS, existing_head, load_head
from ttavs.inputs.expressions import load_repertoire
from ttavs.inputs.text import read_text
from ttavs.options import SpeechOptions
from ttavs.playback.player import Player
from ttavs.playback.words import SIGNING_NOTICE, Words, expression_name, verbatim, words
from ttavs.render.look import Look
from ttavs.speech import Speech
from ttavs.synthesizer import Synthesizer
from ttavs.text import Reader
from ttavs.text.pronunciation import load_lexicon
from ttavs.voices import all_voices, voice_entry
from ttavs.voices.switching import fitting_voice

_SAMPLES = json.loads(files("ttavs").joinpath("samples.json").read_bytes())
_CHECK_AFTER_MS, _LONGEST_CHECKED = 500, 5000  # a longer text is checked when it is spoken, and not as it is typed
_COLUMNS = 5
_SWITCHES = ("auto_expression", "expressive_voice", "chat")  # the options that have a checkbox


class Window(QMainWindow):
    closed = Signal()

    def __init__(
        self,
        voice: str,
        head: Path | None,
        lexicon: Path | None,
        expressions: Path | None,
        framing: str = "head",
        signs: Path | None = None,
    ) -> None:
        super().__init__()
        voice_entry(voice)
        self._voice, self._head, self._lexicon = voice, existing_head(head or DEFAULT_HEAD), load_lexicon(lexicon)
        load_head(self._head).framed(framing)  # so that a head with no body is refused
        # A head keeps a voice that the user picked for it. Any other gets the nearest one of its own gender.
        self._usual_voice, self._picked_voices = voice, {} if voice == SpeechOptions.voice else {self._head: voice}
        self._own = expressions or user_config_path("ttavs") / "expressions.toml"
        self._repertoire = load_repertoire(self._own if self._own.exists() else None)
        self._signs_file = signs or self._own.with_name("signs.toml")
        self._with_signs = load_repertoire(self._repertoire, signs if signs and signs.exists() else None)
        self.sign_editor: SignEditor | None = None  # made when it is first opened
        self._spoken_text: str | None = None
        self.export: Export | None = None
        self.player, self.editor = Player(Look(head)), MarkupEditor()
        self._labels, self._qt_chinese = self.player.labels, QTranslator(self)
        self._qt_chinese.load("qtbase_zh_CN", QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath))
        self._translate_qt()
        self.inspector = Inspector(self.player.view, self._labels)
        self.expression_editor = ExpressionEditor(self._own, self._repertoire, self._labels)
        self.message = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self._lay_out()
        self.body_switch.setChecked(framing == "body")
        self._add_menus()
        self._connect()
        self.editor.setPlainText(_SAMPLES["examples"][0][1])
        self.editor.setFocus()
        self._reload_signs()
        Thread(target=self._warm_up, args=(self._synthesizer(),)).start()

    def speak(self) -> None:
        self._spoken_text = text = self.editor.toPlainText()
        self._clear_message(text)
        self.player.play(self._spoken(text))

    def export_to(self, path: Path) -> None:
        look = replace(self._look, size=(720, 720), view="side" if self.player.side_button.isChecked() else "front")
        self.export = export = Export(self._synthesizer(), self.editor.toPlainText(), path, look)
        self._progress = QProgressDialog(self, maximum=101, minimumDuration=0)
        self._labels.bind(self._progress.setLabelText, words("writing", name=path.name))
        self._progress.canceled.connect(export.cancel)
        export.progressed.connect(self._progress.setValue)
        export.finished.connect(self._exported)
        self._export_action.setEnabled(False)
        self._progress.setValue(0)
        export.worker.start()

    def edit_signs(self) -> None:
        try:
            if self.sign_editor:
                self.sign_editor.use(self._head, self._repertoire)
            else:
                self.sign_editor = SignEditor(self._signs_file, self._head, self._repertoire, self._labels)
                self.player.yields_to = self.sign_editor
                self.sign_editor.saved.connect(self._reload_signs)
        except InputError as error:
            self._failed(error)
        else:
            self.sign_editor.show()
            self.sign_editor.activateWindow()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.sign_editor and not self.sign_editor.close():
            event.ignore()
            return
        if self.export:
            self.export.cancel()
        self.player.close()
        self.closed.emit()

    @property
    def _look(self) -> Look:
        return Look(self._head, framing="body" if self.body_switch.isChecked() else "head")

    def _lay_out(self) -> None:
        self.speak_button = self._labels.on(QPushButton(), words("speak"))
        self.stop_button = self._labels.on(QPushButton(), words("stop"))
        self.switches = {option: self._labels.on(QCheckBox(), words(option)) for option in _SWITCHES}
        self.body_switch = self._labels.on(QCheckBox(), words("body"))
        self._labels.bind(self.editor.setAccessibleName, words("editor"))
        self.tags: dict[str, QPushButton] = {}
        self._faces, moves, transport, switches = QGridLayout(), QGridLayout(), QHBoxLayout(), QHBoxLayout()
        transport.addWidget(self.speak_button)
        transport.addWidget(self.stop_button)
        for checkbox in (*self.switches.values(), self.body_switch):
            switches.addWidget(checkbox)
        for label, opening, closing in _SAMPLES["moves"]:
            self._add_tag(moves, Words(*label), opening, closing)
        self._needing_body: list[QWidget | QAction] = [self.body_switch]
        hands = QGridLayout()
        for label, opening, closing in (*_SAMPLES["body_gestures"], (words("sign_tag"), "<sign>", "</sign>")):
            button = self._add_tag(hands, Words(*label), opening, closing)
            button.clicked.connect(lambda: self.body_switch.setChecked(True))
            self._needing_body.append(button)
        self._add_faces()
        column = QVBoxLayout(writing := QWidget())
        column.addWidget(self.editor, 1)
        column.addWidget(self.message)
        column.addLayout(transport)
        column.addLayout(switches)
        for key, grid in (("faces", self._faces), ("moves", moves), ("body_gestures", hands)):
            column.addWidget(self._labels.on(QLabel(), words(key)))
            column.addLayout(grid)
        pages = {"text_tab": writing, "inspector_tab": self.inspector, "expression_editor_tab": self.expression_editor}
        self.tabs = self._labels.tabs(pages)
        self.setCentralWidget(halves := QSplitter(childrenCollapsible=False))
        halves.addWidget(self.player)
        halves.addWidget(self.tabs)
        halves.setSizes([540, 540])
        self.statusBar()
        self.setWindowTitle("ttavs")
        self.resize(1080, 700)

    def _add_tag(self, grid: QGridLayout, label: Words, opening: str, closing: str) -> QPushButton:
        self.tags[label.en] = button = self._labels.on(QPushButton(), label)
        button.clicked.connect(lambda: self.editor.wrap(opening, closing))
        grid.addWidget(button, *divmod(grid.count(), _COLUMNS))
        return button

    def _add_faces(self) -> None:
        for name in (name for name in self._repertoire.names if name not in self.tags):
            label = expression_name(name, self._repertoire)
            self._add_tag(self._faces, label, f'<expression type="{name}">', "</expression>")

    def _add_menus(self) -> None:
        file, speech, examples, voices, self._heads, languages = map(
            self._add_menu, ("file_menu", "speech_menu", "examples_menu", "voice_menu", "head_menu", "language_menu")
        )
        self._add_item(file, words("open_text_item"), partial(self._open, "*", self._load_text), "Ctrl+O")
        self._export_action = self._add_item(file, words("export_item"), self._ask_export, "Ctrl+E")
        self._needing_body.append(self._add_item(file, words("sign_editor_item"), self.edit_signs, "Ctrl+G"))
        self._add_item(file, words("quit_item"), self.close, "Ctrl+Q")
        self._add_item(speech, words("speak_item"), self.speak, "Ctrl+Return", "Ctrl+Enter")
        self._add_item(speech, words("stop_item"), self.player.stop, "Esc")
        self._add_item(speech, words("pause_item"), self.player.toggle, "Ctrl+P")
        for label, text in _SAMPLES["examples"]:
            self._add_item(examples, Words(*label), partial(self._try_example, text))
        for label, text in _SAMPLES["body_examples"]:
            self._needing_body.append(self._add_item(examples, Words(*label), partial(self._try_body_example, text)))
        languages.addActions(self._labels.choices())
        self._voice_choices, self._head_choices = QActionGroup(self), QActionGroup(self)
        for name in all_voices():
            _add_choice(voices, self._voice_choices, name, partial(self._use_voice, name), name == self._voice)
        self._add_item(self._heads, words("open_head_item"), partial(self._open, "*.glb", self._add_head))
        for name, path in HEADS.items():
            _add_choice(self._heads, self._head_choices, name, partial(self._use_head, path), path == self._head)
        if self._head in HEADS.values():
            self._use_head(self._head)
        else:
            self._add_head(self._head)

    def _add_menu(self, key: str) -> QMenu:
        menu = self.menuBar().addMenu("")
        self._labels.bind(menu.setTitle, words(key))
        return menu

    def _add_item(self, menu: QMenu, label: Words, act: Callable[[], object], *shortcuts: str) -> QAction:
        action = self._labels.on(menu.addAction("", act), label)
        action.setShortcuts([QKeySequence(each) for each in shortcuts])
        return action

    def _translate_qt(self) -> None:
        """Qt has words of its own, in dialogs and in the menus of text fields."""
        if self._labels.language == "zh":
            QCoreApplication.installTranslator(self._qt_chinese)
        else:
            QCoreApplication.removeTranslator(self._qt_chinese)

    def _connect(self) -> None:
        self._labels.switched.connect(self._translate_qt)
        self._typing = QTimer(self, singleShot=True, interval=_CHECK_AFTER_MS)
        self._typing.timeout.connect(self._check_unless_spoken)
        self.switches["chat"].toggled.connect(self._check)
        self.body_switch.toggled.connect(lambda: self.player.show_head(self._look))
        self.editor.textChanged.connect(self._typing.start)
        self.speak_button.clicked.connect(self.speak)
        self.stop_button.clicked.connect(self.player.stop)
        self.player.failed.connect(self._failed)
        self.player.warned.connect(self._warn)
        self.player.noticed.connect(self._show_status)
        self.player.word_changed.connect(self._mark_word)
        self.expression_editor.previewed.connect(self._preview)
        self.expression_editor.saved.connect(self._reload_expressions)

    def _synthesizer(self) -> Synthesizer:
        loaded: dict[str, Any] = {"lexicon": self._lexicon, "expressions": self._with_signs}
        switched = {option: checkbox.isChecked() for option, checkbox in self.switches.items()}
        return Synthesizer(self._voice, self._head, fps=60, framing=self._look.framing, **(loaded | switched))

    def _spoken(self, text: str) -> Iterator[Speech]:
        try:
            return self._synthesizer().stream(text)
        except (InputError, MachineError) as error:
            self._failed(error)
            return iter(())

    def _warm_up(self, synth: Synthesizer) -> None:
        with suppress(InputError, MachineError):  # it is told when she is asked to speak
            synth.synthesize("你还好吗")

    def _tell(self, message: Words, *, is_error: bool = False) -> None:
        self._labels.on(self.message, message)
        self.message.setStyleSheet("color: #d02b20" if is_error else "")

    def _clear_message(self, text: str) -> None:
        self._tell(SIGNING_NOTICE if "<sign" in text else verbatim(""))

    def _warn(self, warning: str) -> None:
        distinct = list(dict.fromkeys([*self.message.text().splitlines(), warning]))
        self._tell(verbatim("\n".join(distinct[-4:])))

    def _show_status(self, message: Words) -> None:
        self._labels.bind(self.statusBar().showMessage, message)

    def _check_unless_spoken(self) -> None:
        if self.editor.toPlainText() != self._spoken_text:
            self._check()

    def _check(self) -> None:
        text, options = self.editor.toPlainText(), SpeechOptions(chat=self.switches["chat"].isChecked())
        self._clear_message(text)
        self.editor.mark_error(None)
        try:
            Reader(None, self._with_signs, options).check(text if len(text) <= _LONGEST_CHECKED else "")
        except MarkupError as error:
            self._tell(_explained(error), is_error=True)
            self.editor.mark_error(error)

    def _failed(self, error: Exception) -> None:
        self._tell(_explained(error), is_error=True)
        self.tabs.setCurrentIndex(0)
        if isinstance(error, MarkupError) and (span := self.editor.mark_error(error)):
            self.editor.go_to(span[0])

    def _mark_word(self, word: WordEvent | None) -> None:
        self.editor.mark_word(word.span if word and self.editor.toPlainText() == self._spoken_text else None)

    def _preview(self, faps: Any) -> None:
        self.player.pose = faps
        if faps is not None:
            self.player.stop()

    def _reload_expressions(self) -> None:
        self._repertoire = load_repertoire(self._own)
        self.expression_editor.offer(self._repertoire)
        self._add_faces()
        self._reload_signs()
        if self.sign_editor and self.sign_editor.isVisible():
            self.edit_signs()

    def _reload_signs(self) -> None:
        try:
            self._with_signs = load_repertoire(
                self._repertoire, self._signs_file if self._signs_file.exists() else None
            )
        except InputError as error:
            self._with_signs = self._repertoire
            self._show_status(verbatim(str(error)))

    def _try_example(self, text: str) -> None:
        self.tabs.setCurrentIndex(0)
        self.editor.replace_all(text)
        self.speak()

    def _try_body_example(self, text: str) -> None:
        self.body_switch.setChecked(True)
        self._try_example(text)

    def _open(self, pattern: str, use: Callable[[Path], None]) -> None:
        try:
            if name := QFileDialog.getOpenFileName(self, self._labels.text(words("open")), filter=pattern)[0]:
                use(Path(name))
        except InputError as error:
            self._failed(error)

    def _load_text(self, path: Path) -> None:
        self.editor.replace_all(read_text(path))

    def _add_head(self, path: Path) -> None:
        self._use_head(path)
        _add_choice(self._heads, self._head_choices, path.stem, partial(self._use_head, path), True)

    def _use_head(self, path: Path) -> None:
        has_body = load_head(path).body is not None
        self._head, gender = path, GENDERS.get(path.stem) if path in HEADS.values() else None
        if self.body_switch.isChecked() and not has_body:
            self.body_switch.setChecked(False)
            self._show_status(words("no_body"))
        for control in self._needing_body:
            control.setEnabled(has_body)
        self.player.show_head(self._look)
        self._voice = self._picked_voices.get(path) or fitting_voice(self._usual_voice, gender)
        for action in self._voice_choices.actions():
            action.setChecked(action.text() == self._voice)

    def _use_voice(self, name: str) -> None:
        self._voice = self._usual_voice = self._picked_voices[self._head] = name

    def _ask_export(self) -> None:
        kinds = [f"*.{name}" for name in FORMATS]
        name, kind = QFileDialog.getSaveFileName(
            self, self._labels.text(words("export")), "speech.mp4", ";;".join(kinds)
        )
        if name:
            self.export_to(Path(name if Path(name).suffix else name + kind[1:]))

    def _exported(self, error: Exception | None) -> None:
        export, self.export = self.export, None
        self._progress.reset()
        self._export_action.setEnabled(True)
        if error:
            self._failed(error)
        elif export:
            self._show_status(words("wrote_nothing" if export.is_cancelled else "wrote", path=export.path))


def _explained(error: Exception) -> Words:
    if isinstance(error, MarkupError):
        return words("markup_error", line=error.line, column=error.column, message=error.message)
    return verbatim(str(error))


def _add_choice(menu: QMenu, group: QActionGroup, label: str, choose: Callable[[], None], is_chosen: bool) -> None:
    action = group.addAction(menu.addAction(label.replace("&", "&&"), choose))
    action.setCheckable(True)
    action.setChecked(is_chosen)
