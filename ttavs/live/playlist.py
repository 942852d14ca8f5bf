"""Cuts turns, and the waits between them, into frames of sound and poses. It knows no clock and draws nothing."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ttavs.animation.easing import Easing
from ttavs.datatypes.arrays import Array
from ttavs.live.frame import Frame
from ttavs.live.playout import Playout
from ttavs.live.turn import Turn
from ttavs.mpeg4 import FAP_COUNT

# Sound that comes in real time comes unevenly. She starts with this much in hand, or when she has waited as long.
_CUSHION_S = 0.12
_FADE_S = 0.005  # of sound that is cut off, which would click


class Planned(NamedTuple):
    frame: Frame
    seconds: float  # of its turn, at its end


class Playlist:
    """A frame is planned early enough to be drawn, and handed over when it is due. It is not thread-safe."""

    def __init__(self, fps: float, sample_rate: int, idle: Array) -> None:
        self.idle = idle  # the parameters of what she does over and over while she waits
        self.turns: dict[Turn, Playout] = {}  # in order, until each is over
        self.frames_planned = 0
        self._fps, self._rate, self._samples_per_frame = fps, sample_rate, sample_rate / Fraction(fps)
        self._easing, self._planned_whole = Easing(), set[Turn]()
        self._is_flowing, self._waited_s = False, 0.0
        self._sounding: Turn | None = None  # in the frame last handed over

    @property
    def seconds_in_hand(self) -> float:
        return sum(playout.seconds_in_hand for playout in self.turns.values())

    def plan(self) -> Planned:
        index, self.frames_planned = self.frames_planned, self.frames_planned + 1
        count = int((index + 1) * self._samples_per_frame) - int(index * self._samples_per_frame)
        idle = self.idle[index % len(self.idle)]
        frame = Frame(
            index=index, time=index / self._fps, audio=np.zeros(count, np.float32), faps=np.zeros(0, np.float32)
        )
        turn = next((each for each in self.turns if each not in self._planned_whole), None)
        spoken, seconds = None, 0.0
        if turn and self._may_play(playout := self.turns[turn], count / self._rate):
            spoken, has_sound = playout.parameters(), playout.seconds_in_hand > 0
            audio, chunks = playout.take(count)
            frame, seconds = (
                replace(frame, audio=audio, chunks=chunks, turn=turn if has_sound else None),
                playout.seconds_taken,
            )
            if playout.is_whole and not playout.seconds_in_hand:
                self._planned_whole.add(turn)
                frame, self._is_flowing = replace(frame, ended=(turn,)), False
        wanted, source = (idle, self.idle) if spoken is None else (spoken, turn)
        shown = self._easing.frame(wanted, idle, frame.time, source, is_speech=spoken is not None)
        faps, baps = np.split(np.rint(shown).astype(np.float32), [FAP_COUNT])
        return Planned(replace(frame, faps=faps, baps=baps if len(baps) else None), seconds)

    def hand_over(self, planned: Planned) -> Frame:
        """The frame as it goes out. If its turn has been interrupted since it was planned, it is silent."""
        frame = planned.frame
        if any(turn and turn.outcome for turn in (frame.turn, *frame.ended)):
            fade = np.linspace(1, 0, round(_FADE_S * self._rate) if frame.turn is self._sounding else 0)
            gain = np.concatenate([fade, np.zeros(len(frame.audio))], dtype=np.float32)[: len(frame.audio)]
            frame = replace(frame, audio=frame.audio * gain, turn=None, chunks=(), ended=())
        if frame.turn:
            self.turns[frame.turn].seconds_heard = planned.seconds
        for turn in frame.ended:
            self._planned_whole.remove(turn)
            playout = self.turns.pop(turn)
            playout.close("error" if playout.error else "done")
        self._sounding = frame.turn
        return frame

    def interrupt(self) -> list[Turn]:
        turns, self.turns = self.turns, {}
        self._planned_whole.clear()
        self._is_flowing, self._waited_s = False, 0.0
        for playout in turns.values():
            playout.close("cancelled")
        return list(turns)

    def _may_play(self, playout: Playout, frame_s: float) -> bool:
        in_hand = playout.seconds_in_hand
        is_ready = playout.is_whole or in_hand >= max(_CUSHION_S, frame_s) or self._waited_s >= _CUSHION_S
        self._is_flowing = is_ready or (self._is_flowing and in_hand > 0)
        self._waited_s = self._waited_s + frame_s if in_hand and not self._is_flowing else 0.0
        return self._is_flowing
