"""What both avatars do: play a framework's sound on a presenter, and give its other events back in their places."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator, Iterator
from dataclasses import dataclass
from time import monotonic
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ttavs.inputs.pcm import as_pcm
from ttavs.integrations.segment import Cue, Segment, Sound
from ttavs.integrations.source import Source, log
from ttavs.live.frame import Frame
from ttavs.live.options import LIVE_OPTIONS
from ttavs.live.presenter import Presenter
from ttavs.live.turn import Turn
from ttavs.options import SpeechOptions
from ttavs.render.look import Look
from ttavs.speech import Speech
from ttavs.synthesizer import Synthesizer

# A transport that is handed sound just in time runs dry. So it gets this much at once, and pictures wait as long.
_CUSHION_S = 0.07
# Sound that is later than this has left a gap. To hurry then would put the lips ahead for the rest of the reply.
_RUN_DRY_S = 0.12
_ACTING = ("fps", "seed", "life", "blinks", "head", "framing", "beats")  # the options that bear on following a sound


@dataclass(frozen=True, slots=True)
class Picture:
    rgba: NDArray[np.uint8] | None  # (height, width, 4); None if it was dropped


@dataclass(frozen=True, slots=True)
class Played:
    pcm: bytes  # 16-bit, mono, at the presenter's sample rate
    origin: Any
    is_interruptible: bool


class Playback:
    """`options` are those of `Synthesizer`, and `size`, `view`, `background` and `quality`. It lives in one loop."""

    def __init__(self, url: str | None, api_key: str | None, **options: Any) -> None:
        self._look = {each.name: options.pop(each.name) for each in LIVE_OPTIONS if each.name in options}
        Look(**self._look)  # so that a bad one is refused now
        self._synth = Synthesizer(**options)  # which loads no voice, as it never speaks
        self._sources = [Source(None, None, **options)]
        if url is not None or api_key is not None:
            acting = {name: options[name] for name in _ACTING if name in options}
            self._sources.insert(0, Source(url, api_key, **acting))
        self._cushion_frames = max(round(_CUSHION_S * SpeechOptions(**options).fps), 1)
        self._segments: dict[Segment, asyncio.Task[None]] = {}
        self._due = deque[Played | Cue]()
        self._sounding: tuple[Turn | None, int] = None, 0  # and how many of its samples have gone out
        self._is_open, self._awaits_body = False, options.get("framing") == "body"

    async def open(self, sample_rate: int) -> None:
        opening = asyncio.ensure_future(
            asyncio.to_thread(Presenter, self._synth, sample_rate=sample_rate, **self._look)
        )
        try:
            self.presenter = await asyncio.shield(opening)
        except asyncio.CancelledError:
            opening.add_done_callback(lambda done: None if done.exception() else done.result().close())
            raise
        self._is_open = True

    async def close(self) -> None:
        was_open, self._is_open = self._is_open, False
        self.give_up()
        if was_open:
            await asyncio.to_thread(self.presenter.close)

    def give_up(self) -> list[Cue]:
        """Drops the sound that waits, and gives the cues that were in it."""
        due, self._due = self._due, deque()
        for segment in list(self._segments):
            due.extend(self._retire(segment))
        return [each for each in due if isinstance(each, Cue)]

    @property
    def cushion_s(self) -> float:
        """How long after it is given out a sound is heard."""
        return self._cushion_frames / self.presenter.fps

    def show(self, *, is_listening: bool, is_thinking: bool) -> None:
        self.presenter.idle_expression = "listening" if is_listening else "thinking" if is_thinking else "neutral"

    def add(self, piece: Speech | Sound, origin: Any = None, *, is_interruptible: bool = True) -> None:
        """A chunk of our voice, which has its face already, or any other sound."""
        if self._awaits_body and isinstance(piece, Speech):
            self._awaits_body = False
            if piece.baps is None:
                log.warning('Her hands stay at rest. Give the voice the avatar\'s framing="body" and head too.')
        segment = self._open_segment(is_interruptible)
        segment.origin = segment.origin or origin
        segment.add(piece)

    def cue(self, cue: Cue, seconds: float | None = None) -> None:
        """It comes back that far into the sound since the last `end`, or else after all the sound so far."""
        if seconds is not None:
            self._open_segment(cue.is_interruptible).add_cue(cue, seconds)
        elif self._segments:
            next(reversed(self._segments)).add_cue(cue, None)
        else:
            self._due.append(cue)

    def end(self) -> None:
        for segment in self._segments:
            if not segment.is_ended:
                segment.end()

    def interrupt(self) -> None:
        """Drops all that is interruptible."""
        if self._segments and next(iter(self._segments)).is_interruptible:
            self.presenter.interrupt()
        self._due = deque(each for each in self._due if not each.is_interruptible)
        kept: Segment | None = None
        for segment in list(self._segments):
            segment.drop_interruptible_cues()
            if not segment.is_interruptible:
                kept = segment
            elif kept:
                for cue in self._retire(segment):
                    kept.add_cue(cue, None)
            else:
                self._due.extend(self._retire(segment))

    async def __aiter__(self) -> AsyncIterator[Picture | Played | Cue]:
        """In real time. There is no sound between turns."""
        pictures, frames_sounding = deque([Picture(None)] * self._cushion_frames), 0
        while self._is_open:  # each loop over the presenter goes on from where she is, with no delay to make up
            zero = np.inf
            async for frame in self.presenter:
                zero = min(zero, monotonic() - frame.time)
                has_run_dry = frame.turn is not None and monotonic() - frame.time - zero > _RUN_DRY_S
                frames_sounding = 0 if not frame.turn else 1 if has_run_dry else frames_sounding + 1
                self._due.extend(self._reached(frame))
                while self._due and not 0 < frames_sounding <= self._cushion_frames:
                    yield self._due.popleft()
                pictures.append(Picture(frame.picture))
                yield pictures.popleft()
                if has_run_dry:
                    break

    def _reached(self, frame: Frame) -> Iterator[Played | Cue]:
        for segment in list(self._segments):
            if frame.turn and frame.turn in segment.turns:
                yield Played(self._pcm(frame, frame.turn), segment.origin, segment.is_interruptible)
            if not segment.is_played:
                yield from segment.take_cues(all_of_them=False)
                return
            yield from self._retire(segment)

    def _pcm(self, frame: Frame, turn: Turn) -> bytes:
        """Without the silence that fills up a frame, which a framework would count as played."""
        before = self._sounding[1] if self._sounding[0] is turn else 0
        self._sounding = turn, round(turn.seconds * self.presenter.sample_rate)
        return as_pcm(frame.audio[: self._sounding[1] - before])

    def _open_segment(self, is_interruptible: bool) -> Segment:
        last = next(reversed(self._segments), None)
        if last and not last.is_ended and last.is_interruptible == is_interruptible:
            return last
        self.end()
        segment = Segment(is_interruptible=is_interruptible)
        self._segments[segment] = asyncio.create_task(self._make(segment, list(self._segments)))
        return segment

    async def _make(self, segment: Segment, earlier: list[Segment]) -> None:
        """The presenter drops all her turns or none, so she never holds both kinds."""
        try:
            for each in earlier:
                await (each.is_made if each.is_interruptible == segment.is_interruptible else each.is_over).wait()
            await segment.make(self.presenter, self._sources)
        except Exception:
            log.exception("The avatar could not play some sound.")
        finally:
            segment.is_made.set()

    def _retire(self, segment: Segment) -> list[Cue]:
        self._segments.pop(segment).cancel()
        segment.is_made.set()
        segment.is_over.set()
        return segment.take_cues(all_of_them=True)
