"""The live player: a head that follows the sound card's clock, with its controls."""

from collections.abc import Iterable
from threading import Thread
from time import monotonic, sleep

import numpy as np
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QKeyEvent
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLabel, QPushButton, QSlider, QVBoxLayout, QWidget

from expressions import Repertoire
from ttavs.animation import wait
from ttavs.animation.easing import Easing
from ttavs.animation.standing import waiting_body
from ttavs.datatypes.arrays import Array
from ttavs.datatypes.events import WordEvent
from ttavs.head import load_figure, load_head
from ttavs.inputs.expressions import expression_pose
from ttavs.options import SpeechOptions
from ttavs.pipeline.performance import Performance
from ttavs.playback.labels import Labels
from ttavs.playback.sound_output import SoundOutput
from ttavs.playback.strip import Strip
from ttavs.playback.track import Track
from ttavs.playback.view import HeadView
from ttavs.playback.words import words
from ttavs.render.look import VIEW_TURNS_DEGREES, Look

_MADE_AHEAD_S = 120
_IDLE_FRAMES, _IDLE_FPS = 600, 30
_SPEEDS = (1.0, 0.5, 0.25)
_SHORTEST_FRAME_S = 1 / 60
# In software a frame can take longer than the screen does. A waiting face then leaves this share of time to others.
_IDLE_REST = 0.6
_YIELDING_MS = 1000


class Player(QWidget):
    ended, closed = Signal(), Signal()
    failed = Signal(Exception)
    noticed = Signal(object)  # the `Words` for a fault of the sound device
    warned = Signal(str)
    word_changed = Signal(object)  # the event of the word being heard, or None

    def __init__(self, look: Look) -> None:
        super().__init__()
        self.labels = Labels(self)
        self.sound, self.view, self.strip = SoundOutput(self.noticed.emit), HeadView(look, self._frame), Strip()
        self.shown_time: float | None = None  # in the track, of the frame last drawn; None while she waits
        self.pose: Array | None = None  # shown in place of the waiting face
        self.was_handled = False  # the person has used the controls
        self.yields_to: QWidget | None = None  # while that window is in use, a waiting face is seldom drawn
        self._is_loaded, self._heard = False, 0.0
        self._word: WordEvent | None = None
        self._idle = _idle_loop(look)
        self._easing, self._drawn_at = Easing(), monotonic()
        self._lay_out()
        self._next_frame = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._next_frame.timeout.connect(self._ask_for_frame)
        self.view.shown.connect(self._after_frame)
        self._ticks = QTimer(self, interval=50)  # these go on when a hidden window gets no frames
        self._ticks.timeout.connect(self._tick)
        self._ticks.start()

    def play(self, chunks: Iterable[Performance]) -> None:
        """Starts with the first chunk, while a thread makes the rest."""
        self.sound.load(track := Track())
        self._is_loaded, self._heard = True, 0.0
        self.sound.play()
        Thread(target=self._make, args=(track, chunks)).start()

    def show_head(self, look: Look) -> None:
        """Another head, or another framing. Speech that was made with no body leaves the arms at rest."""
        self.view.set_head(load_head(look.head).framed(look.framing))
        self._idle, self._easing = _idle_loop(look), Easing()

    def stop(self) -> None:
        """Silence at once. What has been made can still be scrubbed."""
        self.sound.pause()
        self.sound.track.is_whole, self._is_loaded = True, False

    def toggle(self) -> None:
        self.was_handled = True
        if self.sound.is_playing:
            self.sound.pause()
        elif self.sound.track.chunks:
            if not self._is_loaded or self.sound.position() >= self.sound.track.duration:
                self.sound.seek(0)
            self._is_loaded = True
            self.sound.play()

    def scrub(self, time: float) -> None:
        self.sound.pause()
        self.sound.seek(time)
        self.was_handled, self._is_loaded = True, bool(self.sound.track.chunks)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space:
            self.toggle()
        elif event.key() == Qt.Key.Key_Escape and self.isWindow():
            self.close()
        else:
            super().keyPressEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.stop()
        self.sound.wait_for_device()
        self._ticks.stop()
        self.closed.emit()

    def _lay_out(self) -> None:
        self.pause_button, self.side_button = QPushButton(), self.labels.on(QPushButton(), words("side_view"))
        self.slider, self.speed, self._clock = QSlider(Qt.Orientation.Horizontal), QComboBox(), QLabel()
        named = {"avatar": self.view, "position": self.slider, "speed": self.speed, "strip": self.strip}
        for key, widget in named.items():
            self.labels.bind(widget.setAccessibleName, words(key))
        self._label_controls(0)
        self.slider.setSingleStep(33)
        self.slider.setPageStep(1000)
        self.speed.addItems([f"{speed:g}×" for speed in _SPEEDS])
        self.side_button.setCheckable(True)
        self.side_button.setChecked(self.view.turn != 0)
        self.pause_button.clicked.connect(self.toggle)
        self.slider.actionTriggered.connect(lambda _: self.scrub(self.slider.sliderPosition() / 1000))
        self.strip.scrubbed.connect(self.scrub)
        self.speed.currentIndexChanged.connect(lambda at: self.sound.seek(self.sound.position(), _SPEEDS[at]))
        self.side_button.toggled.connect(self._turn_aside)
        controls = QHBoxLayout()
        controls.setContentsMargins(6, 0, 6, 0)
        for widget in (self.pause_button, self.slider, self._clock, self.speed, self.side_button):
            controls.addWidget(widget)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.view, 1)
        layout.addLayout(controls)
        layout.addWidget(self.strip)
        self.controls_height = controls.sizeHint().height() + self.strip.height() + 2 * layout.spacing()

    def _label_controls(self, time: float) -> None:
        self.labels.on(self._clock, words("clock", seconds=time))
        self.labels.on(self.pause_button, words("pause" if self.sound.is_playing else "play"))

    def _turn_aside(self, is_side: bool) -> None:
        self.view.turn, self.view.tilt = VIEW_TURNS_DEGREES["side" if is_side else "front"], 0.0

    def _make(self, track: Track, chunks: Iterable[Performance]) -> None:
        try:
            for chunk in chunks:
                if track.is_whole or track is not self.sound.track:
                    return
                track.chunks.append(chunk)
                for warning in chunk.warnings:
                    self.warned.emit(warning)
                while track is self.sound.track and not track.is_whole and self._made_ahead_s > _MADE_AHEAD_S:
                    sleep(0.1)
        except Exception as error:
            if track is self.sound.track:
                self.failed.emit(error)
        finally:
            track.is_whole = True

    @property
    def _made_ahead_s(self) -> float:
        return self.sound.track.duration - self._heard

    def _frame(self, ahead: float) -> Array:
        now, track = monotonic(), self.sound.track
        self._drawn_at = now
        self.shown_time = self.sound.position(ahead) if self._is_loaded and track.chunks else None
        self.view.is_hurried = self.sound.is_playing
        idle = self._idle[int(now * _IDLE_FPS) % _IDLE_FRAMES]
        if self.shown_time is not None:
            return self._easing.frame(track.parameters_at(self.shown_time), idle, now + ahead, track, is_speech=True)
        wanted, source = (idle, "idle") if self.pose is None else (self.pose, "pose")
        return self._easing.frame(wanted, idle, now + ahead, source, is_speech=False)

    def _after_frame(self) -> None:
        took = monotonic() - self._drawn_at
        rest = 0.0 if self.sound.is_playing else _IDLE_REST * took
        if rest and self.yields_to and self.yields_to.isActiveWindow():
            self._next_frame.start(_YIELDING_MS)
        elif not self._next_frame.isActive():
            self._next_frame.start(round(1000 * max(_SHORTEST_FRAME_S - took, min(rest, 0.1), 0.001)))

    def _ask_for_frame(self) -> None:
        """All that moves is marked at once, so that the window is put together once for each frame."""
        self.view.canvas.update()
        self.view.dots.update()
        track, time = self.sound.track, self.sound.position()
        self.strip.show_moment(track, time)
        if not self.slider.isSliderDown():
            self.slider.setRange(0, round(1000 * track.duration))
            self.slider.setValue(round(1000 * time))
        self._label_controls(time)
        nearby = (word for chunk in track.between(time, time) for word in chunk.words if self._is_loaded)
        word = next((word for word in nearby if word.start <= track.origin + time < word.end), None)
        if word is not self._word:
            self._word = word
            self.word_changed.emit(word)

    def _tick(self) -> None:
        self._heard = self.sound.position()
        if self.sound.is_playing and self.sound.track.is_whole and self._heard >= self.sound.track.duration:
            self.stop()
            self.ended.emit()


def _idle_loop(look: Look) -> Array:
    times, options = np.arange(_IDLE_FRAMES) / _IDLE_FPS, SpeechOptions()
    faps = wait(expression_pose("neutral", 1, Repertoire()), times, options)
    return np.hstack([faps, waiting_body(load_figure(look.head), times, options)]) if look.framing == "body" else faps
