import asyncio
import threading
from contextlib import asynccontextmanager
from time import monotonic, time
from unittest.mock import AsyncMock, Mock

import numpy as np
import pytest
from livekit import rtc
from livekit.agents import Agent, AgentSession, APIConnectOptions, APIError, function_tool, llm, tts
from livekit.agents.types import USERDATA_TIMED_TRANSCRIPT
from livekit.agents.voice import TranscriptSynchronizer
from livekit.agents.voice.io import AudioOutput, AudioOutputCapabilities

from benchmarks.server import free_port
from tests.ttavs.integrations.script import (
    BODY,
    IN_THE_PAUSE_S,
    KEY,
    MIXED,
    MIXED_HEARD,
    PAUSING,
    PAUSING_HEARD,
    QUICK,
    SMALL,
    WAVING,
    faps_of_first_turn,
    interrupt_a_wave,
    likeness,
    moods,
    pcm,
    peak,
    run,
    spoken,
    tokens,
    until,
)
from ttavs.integrations.livekit import Avatar, Voice

pytestmark = pytest.mark.usefixtures("synth")


class ScriptedModel(llm.LLM):
    """A reply is a list of texts, of conditions to stall for, and of tool calls."""

    def __init__(self):
        super().__init__()
        self.replies = []

    def chat(self, *, chat_ctx, tools, conn_options, **_):
        return ScriptedReply(self, chat_ctx=chat_ctx, tools=tools, conn_options=conn_options)


class ScriptedReply(llm.LLMStream):
    async def _run(self):
        for part in self._llm.replies.pop(0):
            if isinstance(part, str):
                for token in tokens(part):
                    self._send(content=token)
            elif isinstance(part, dict):
                self._send(tool_calls=[llm.FunctionToolCall(name=part["call"], arguments="{}", call_id="1")])
            else:
                await until(part)

    def _send(self, **delta):
        self._event_ch.send_nowait(llm.ChatChunk(id="reply", delta=llm.ChoiceDelta(role="assistant", **delta)))


class OtherVoice(tts.TTS):
    """Stereo at an odd rate."""

    def __init__(self):
        super().__init__(capabilities=tts.TTSCapabilities(streaming=False), sample_rate=44_100, num_channels=2)

    def synthesize(self, text, *, conn_options):
        return OtherSound(tts=self, input_text=text, conn_options=conn_options)


class OtherSound(tts.ChunkedStream):
    async def _run(self, emitter):
        emitter.initialize(request_id="1", sample_rate=44_100, num_channels=2, mime_type="audio/pcm")
        emitter.push(pcm(await asyncio.to_thread(spoken, self.input_text), 44_100, channels=2))


class Loudspeaker(AudioOutput):
    """Plays in real time, as a room's output does."""

    def __init__(self, sample_rate):
        super().__init__(label="test", sample_rate=sample_rate, capabilities=AudioOutputCapabilities(pause=False))
        self.sound, self._frames, self._playing, self._position = bytearray(), asyncio.Queue(), None, 0.0

    async def capture_frame(self, frame):
        await super().capture_frame(frame)
        self._playing = self._playing or asyncio.create_task(self._play())
        step = frame.sample_rate // 50
        for at in range(0, frame.samples_per_channel, step):
            self._frames.put_nowait(frame.data[at : at + step].tobytes())

    def flush(self):
        super().flush()
        if self._playing:
            self._frames.put_nowait(None)

    def clear_buffer(self):
        if self._playing:
            self._playing.cancel()
            self._finish(interrupted=True)

    async def _play(self):
        self.on_playback_started(created_at=time())
        ends = monotonic()
        while piece := await self._frames.get():
            seconds = len(piece) / 2 / self.sample_rate
            ends = max(ends, monotonic() - 0.05) + seconds
            await asyncio.sleep(ends - monotonic())
            self.sound += piece
            self._position += seconds
        self._finish(interrupted=False)

    def _finish(self, interrupted):
        position, self._position, self._playing, self._frames = self._position, 0.0, None, asyncio.Queue()
        self.on_playback_finished(playback_position=position, interrupted=interrupted)


@pytest.fixture
def published(monkeypatch):
    """All the sound that LiveKit's avatar runner gives to its track."""
    sound, real = bytearray(), rtc.AudioSource.capture_frame

    async def capture(source, frame):
        sound.extend(frame.data.tobytes())
        await asyncio.sleep(0.015)  # so an interruption finds a frame in the runner's hands
        await real(source, frame)

    monkeypatch.setattr(rtc.AudioSource, "capture_frame", capture)
    return sound


class Call:
    def __init__(self, voice):
        self.model, self.errors, self.finished = ScriptedModel(), [], []
        self.room = Mock(local_participant=AsyncMock())
        self.session = AgentSession(llm=self.model, tts=voice, vad=None, turn_handling={"turn_detection": "manual"})
        self.session.on("error", lambda event: self.errors.append(str(event.error.error)))

    @property
    def history(self):
        return [each.text_content for each in self.session.history.messages() if each.role == "assistant"]

    def turn(self, *reply):
        self.model.replies.append(reply)
        return self.session.generate_reply(user_input="喂")

    async def pictures(self, count):
        """From the video track itself."""
        publish = self.room.local_participant.publish_track
        await until(lambda: publish.call_count == 2)
        stream, seen = rtc.VideoStream(publish.call_args.args[0], format=rtc.VideoBufferType.RGBA), set()
        while len(seen) < count:
            seen.add((await anext(stream)).frame.data.tobytes())
        await stream.aclose()
        return [np.frombuffer(each, np.uint8).reshape(96, 96, 4) for each in seen]


@asynccontextmanager
async def calling(voice, output, agent=None):
    """The outputs are chained as a room chains them, behind LiveKit's own synchronizer."""
    call = Call(voice)
    session = call.session
    if isinstance(voice, Voice):
        voice.attach(session)
    if isinstance(output, Avatar):
        await output.start(session, call.room)
    else:
        session.output.audio = output
    synchronizer = TranscriptSynchronizer(next_in_chain_audio=session.output.audio, next_in_chain_text=None)
    session.output.audio, session.output.transcription = synchronizer.audio_output, synchronizer.text_output
    await session.start(agent or Agent(instructions=""), record=False)
    session.output.audio.on("playback_finished", call.finished.append)
    try:
        yield call
    finally:
        await session.aclose()
        await synchronizer.aclose()
        if isinstance(output, Avatar):
            await output.aclose()


async def whole_and_interrupted_replies(call, sound, expected, short, sample_rate=24_000):
    await call.turn(MIXED)
    assert likeness(bytes(sound), expected, sample_rate) > 0.99
    before = len(sound)
    call.turn(PAUSING)
    await until(lambda: len(sound) > before + 2 * sample_rate * IN_THE_PAUSE_S)
    assert call.session.agent_state == "speaking"
    await call.session.interrupt()
    await call.turn()
    await call.turn("<think>不说了。</think>")
    await call.turn("好。")
    assert call.history == [MIXED_HEARD, PAUSING_HEARD, "好。"]
    assert [each.interrupted for each in call.finished] == [False, True, False, False]
    positions = [each.playback_position for each in call.finished]
    assert [positions[0], positions[-1]] == pytest.approx([expected.duration, short.duration], abs=0.02)
    assert sum(positions) == pytest.approx(len(sound) / 2 / sample_rate)
    assert call.errors == []


def test_the_history_holds_what_was_heard_with_the_voice_alone():
    async def converse():
        async with calling(Voice(**QUICK), speaker := Loudspeaker(16_000)) as call:
            await whole_and_interrupted_replies(call, speaker.sound, expected, short, 16_000)

    expected, short = spoken(MIXED), spoken("好。")
    run(converse())


def test_against_a_server_she_acts_the_text_with_no_voice_here(server, shown, published, no_voice_here):
    async def converse():
        remote = {"url": server.url, "api_key": KEY}
        async with calling(Voice(**remote, **QUICK), Avatar(**remote, **SMALL)) as call:
            assert all(picture[..., :3].std() > 10 for picture in await call.pictures(3))
            assert not published
            await whole_and_interrupted_replies(call, published, expected, short)

    expected, short, threads = spoken(MIXED), spoken("好。"), set(threading.enumerate())
    no_voice_here()
    run(converse())
    assert peak(faps_of_first_turn(shown), "raise_l_m_eyebrow") == pytest.approx(
        peak(expected.faps, "raise_l_m_eyebrow"), rel=0.1
    )
    assert not [each for each in set(threading.enumerate()) - threads if each.name == "ttavs-pictures"]


def test_a_gesture_is_played_and_an_interruption_eases_it_to_rest(shown):
    async def converse():
        async with calling(Voice(**BODY), Avatar(**SMALL | BODY)) as call:
            call.turn(WAVING)
            await interrupt_a_wave(shown, call.session.interrupt)

    run(converse())


def test_words_have_their_times_and_punctuation():
    async def converse():
        async with Voice(**QUICK) as voice, voice.synthesize(MIXED) as stream:
            return [word async for sound in stream for word in sound.frame.userdata[USERDATA_TIMED_TRANSCRIPT] if word]

    words, expected = asyncio.run(converse()), spoken(MIXED)
    assert "".join(words) == MIXED_HEARD
    timed = [(word.start_time, word.end_time) for word in words if word.end_time > word.start_time]
    assert timed == [(word.start, word.end) for word in expected.words]


def test_a_greeting_that_stalls_keeps_only_what_was_heard():
    class Greeter(Agent):
        async def on_enter(self):
            self.session.say(self.greeting())

        async def greeting(self):
            yield "嗯，"
            await until(lambda: speaker.sound)
            await asyncio.sleep(1.5)  # which puts the clock past the pause that follows
            yield PAUSING.replace("9s", "1s")

    async def converse():
        async with calling(Voice(**QUICK), speaker, Greeter(instructions="")) as call:
            await until(lambda: len(speaker.sound) > 48_000 * (0.3 + IN_THE_PAUSE_S))
            await call.session.interrupt()
            assert call.history == ["嗯，" + PAUSING_HEARD]

    speaker = Loudspeaker(24_000)
    run(converse())


def test_she_listens_thinks_through_a_tool_call_and_answers(shown):
    @function_tool
    async def look_up():
        await until(lambda: calls[0].history and shown[-1][1] == "thinking")
        return "晴"

    async def converse():
        async with calling(Voice(**QUICK), Avatar(**SMALL), Agent(instructions="", tools=[look_up])) as call:
            calls.append(call)
            await until(lambda: shown)
            call.session._update_user_state("speaking")  # as its voice detector does
            await until(lambda: shown[-1][1] == "listening")
            call.session._update_user_state("listening")
            reply = call.turn(lambda: shown[-1][1] == "thinking", "稍等", {"call": "look_up"})
            call.model.replies.append(["晴。"])
            await reply
            await until(lambda: shown[-1][1] == "neutral")
            assert call.history == ["稍等", "晴。"]
        assert moods(shown).count("thinking") == 2

    calls = []
    run(converse())


def test_behind_another_voice_her_lips_follow_even_if_the_server_is_down(shown, published, caplog):
    async def converse():
        async with calling(OtherVoice(), Avatar(url=f"http://127.0.0.1:{free_port()}", **SMALL)) as call:
            await call.turn("爸爸")
            assert likeness(bytes(published), spoken("爸爸")) > 0.99
            before = len(published)
            call.turn(PAUSING)
            await until(lambda: len(published) > before)
            await call.session.interrupt()
            stopped_at, frames = len(published), len(shown)
            await until(lambda: len(shown) > frames + 10)
            assert len(published) == stopped_at
            assert [each.interrupted for each in call.finished] == [False, True]

    run(converse())
    assert peak(faps_of_first_turn(shown), "open_jaw") > 150
    assert "The lips are made in this process instead." in caplog.text


def test_other_sound_after_our_voice_is_played_too(gl, published):
    class Chiming(Agent):
        async def tts_node(self, text, model_settings):
            async for frame in Agent.default.tts_node(self, text, model_settings):
                yield frame
            yield rtc.AudioFrame(np.full(4800, 1000, "<i2").tobytes(), 24_000, 1, 4800)

    async def converse():
        async with calling(Voice(**QUICK), Avatar(**SMALL), Chiming(instructions="")) as call:
            await call.turn("好")

    run(converse())
    assert set(np.frombuffer(published, "<i2")[-4800:]) == {1000}


def test_an_error_ends_one_reply_and_leaves_what_was_said():
    async def converse():
        async with calling(Voice(chat=False, **QUICK), speaker := Loudspeaker(24_000)) as call:
            await call.turn("好，对，", lambda: speaker.sound, '<break time="soon"/>这句不说。')
            await call.turn('<expression type="joy">**行**。</expression>')  # without chat, LiveKit's filters stay on
            assert call.history == ["好，对，", "行。"]
            assert ["soon" in error for error in call.errors] == [True]

    run(converse())


def test_a_wrong_key_is_named_and_not_tried_again(server):
    async def converse():
        voice, tries = Voice(url=server.url, api_key="another", **QUICK), []
        voice.on("error", tries.append)
        async with voice.stream(conn_options=APIConnectOptions(retry_interval=0)) as stream:
            stream.push_text("好。")
            with pytest.raises(APIError, match="API key is missing or wrong"):
                await anext(stream)
        assert len(tries) == 1

    run(converse())


def test_a_reply_is_still_heard_when_she_can_no_longer_be_drawn(gl, monkeypatch, caplog):
    def fail(self, faps):
        raise RuntimeError("The driver is gone.")

    async def converse():
        async with calling(Voice(**QUICK), Avatar(**SMALL)) as call:
            await call.turn("好。")
            assert call.history == ["好。"]

    monkeypatch.setattr("ttavs.live.presenter.Renderer.draw", fail)
    run(converse())
    assert "stands still from here on: The driver is gone." in caplog.text
