"""Plays the edited sign in the picture."""

from pathlib import Path
from threading import Thread
from time import monotonic

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from expressions import Repertoire, Sign
from ttavs.desktop.signs.performing import performed
from ttavs.desktop.signs.picture import Picture
from ttavs.errors import InputError, MachineError
from ttavs.playback.words import verbatim, words
from ttavs.speech import Speech

_TICK_MS = 15


class Preview(QObject):
    toggled = Signal(bool)
    warned = Signal(object)  # its `Words`
    _made = Signal(object, object)  # who asked, and the speech or None

    def __init__(self, picture: Picture) -> None:
        super().__init__(picture)
        self.speech: Speech | None = None  # the last that was played
        self._picture, self._began = picture, 0.0
        self._asked: object = None
        self._ticks = QTimer(self, interval=_TICK_MS)
        self._ticks.timeout.connect(self._tick)
        self._made.connect(self._play)

    @property
    def is_on(self) -> bool:
        return self._asked is not None

    def start(self, sign: Sign, repertoire: Repertoire, head: Path) -> None:
        self._asked = asked = object()
        self.toggled.emit(True)
        Thread(target=self._make, args=(asked, sign, repertoire, head)).start()

    def stop(self) -> None:
        if self.is_on:
            self._ticks.stop()
            self._asked = self._picture.playing = None
            self._picture.redraw()
            self.toggled.emit(False)

    def _make(self, asked: object, sign: Sign, repertoire: Repertoire, head: Path) -> None:
        speech = None
        try:
            speech, missed = performed(sign, repertoire, head)
            if missed:
                self.warned.emit(words("sign_not_found", word=missed))
        except (InputError, MachineError) as error:
            self.warned.emit(verbatim(str(error)))
        finally:
            self._made.emit(asked, speech)

    def _play(self, asked: object, speech: Speech | None) -> None:
        if asked is not self._asked:
            return
        if speech is None:
            self.stop()
        else:
            self.speech, self._began = speech, monotonic()
            self._show(0)
            self._ticks.start()

    def _tick(self) -> None:
        assert self.speech
        if (frame := int((monotonic() - self._began) * self.speech.fps)) < len(self.speech.faps):
            self._show(frame)
        else:
            self.stop()

    def _show(self, frame: int) -> None:
        assert self.speech and self.speech.baps is not None
        self._picture.playing = np.concatenate([self.speech.faps[frame], self.speech.baps[frame]])
        self._picture.redraw()
