import asyncio
import threading
from contextlib import asynccontextmanager
from time import monotonic, sleep

import numpy as np
import pytest
from pipecat.frames import frames as f
from pipecat.pipeline.pipeline import Pipeline
from pipecat.pipeline.worker import PipelineWorker
from pipecat.processors.aggregators.llm_context import LLMContext
from pipecat.processors.aggregators.llm_response_universal import LLMContextAggregatorPair, LLMUserAggregatorParams
from pipecat.processors.aggregators.llm_text_processor import LLMTextProcessor
from pipecat.processors.frame_processor import FrameDirection
from pipecat.services.llm_service import LLMService
from pipecat.services.settings import TTSSettings
from pipecat.services.tts_service import TTSService
from pipecat.transports.base_output import BaseOutputTransport
from pipecat.transports.base_transport import TransportParams
from pipecat.turns.user_turn_strategies import ExternalUserTurnStrategies
from pipecat.utils.text.transforms.strip_markdown import strip_markdown
from pipecat.workers.runner import WorkerRunner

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
from ttavs import InputError, MachineError, Synthesizer
from ttavs.integrations.pipecat import Avatar, Voice

pytestmark = pytest.mark.usefixtures("synth")


class ScriptedModel(LLMService):
    """A reply is a list of texts, of conditions to stall for, and of tool calls."""

    def __init__(self):
        super().__init__()
        self.replies = []

    async def process_frame(self, frame, direction):
        await super().process_frame(frame, direction)
        if not isinstance(frame, f.LLMContextFrame):
            return await self.push_frame(frame, direction)
        await self.push_frame(f.LLMFullResponseStartFrame())
        for part in self.replies.pop(0):
            if isinstance(part, str):
                for token in tokens(part):
                    await self.push_frame(f.LLMTextFrame(token))
            elif isinstance(part, dict):
                await self.run_function_calls([f.FunctionCallFromLLM(part["call"], "1", {}, frame.context)])
            else:
                await until(part)
        return await self.push_frame(f.LLMFullResponseEndFrame())


class OtherVoice(TTSService):
    """Stereo at an odd rate, with Pipecat's own word times."""

    def __init__(self, *, says_when_done=True):
        super().__init__(push_start_frame=True, push_stop_frames=says_when_done, push_text_frames=False)

    async def run_tts(self, text, context_id):
        speech = await asyncio.to_thread(spoken, text.replace(" ", '<break time="9s"/>'))
        await self.add_word_timestamps([(word.text, word.start) for word in speech.words], context_id)
        sound = pcm(speech, 44_100, channels=2)
        for at in range(0, len(sound), 8000):
            yield f.TTSAudioRawFrame(sound[at : at + 8000], 44_100, 2, context_id=context_id)


class Output(BaseOutputTransport):
    """Takes sound as fast as a loudspeaker would, and notes what passes."""

    def __init__(self, channels):
        size = {"video_out_width": 96, "video_out_height": 96, "audio_out_end_silence_secs": 0}
        super().__init__(
            TransportParams(audio_out_enabled=True, audio_out_channels=channels, video_out_enabled=True, **size)
        )
        self.sound, self.pictures, self.passed = bytearray(), [], []
        self._channels, self._ends = channels, 0.0

    @property
    def seconds(self):
        return len(self.sound) / 2 / self._channels / 24_000

    def all_of(self, kind):
        return [frame for frame in self.passed if isinstance(frame, kind)]

    async def start(self, frame):
        await self.set_transport_ready(frame)

    async def push_frame(self, frame, direction=FrameDirection.DOWNSTREAM):
        if direction is FrameDirection.DOWNSTREAM:
            self.passed.append(frame)
        await super().push_frame(frame, direction)

    async def write_audio_frame(self, frame):
        await asyncio.sleep(self._ends - monotonic() - 0.02)
        self._ends = max(self._ends, monotonic()) + len(frame.audio) / 2 / self._channels / frame.sample_rate
        self.sound += frame.audio
        return True

    async def write_video_frame(self, frame):
        self.pictures.append(np.frombuffer(frame.image, np.uint8).reshape(96, 96, 3))
        return True


class Call:
    def __init__(self, services, channels):
        self.model, self.output, self.context, self.errors = ScriptedModel(), Output(channels), LLMContext(), []
        by_hand = LLMUserAggregatorParams(user_turn_strategies=ExternalUserTurnStrategies())
        user, assistant = LLMContextAggregatorPair(self.context, user_params=by_hand)
        self.worker = PipelineWorker(Pipeline([user, self.model, *services, self.output, assistant]))
        self.worker.add_event_handler("on_pipeline_error", lambda _, frame: self.errors.append(frame.error))
        self.turns_over = 0
        assistant.add_event_handler("on_assistant_turn_stopped", self._count_turn)

    def _count_turn(self, *_):
        self.turns_over += 1

    @property
    def history(self):
        return [each["content"] for each in self.context.messages if each["role"] == "assistant" and "content" in each]

    @property
    def is_speaking(self):
        return len(self.output.all_of(f.BotStartedSpeakingFrame)) > len(self.output.all_of(f.BotStoppedSpeakingFrame))

    async def begin(self, *reply):
        self.model.replies.append(reply)
        await self.worker.queue_frame(f.LLMMessagesAppendFrame([{"role": "user", "content": "喂"}], run_llm=True))

    async def turn(self, *reply):
        before = self.turns_over
        await self.begin(*reply)
        await until(lambda: self.turns_over > before and not self.is_speaking)

    async def interrupt(self):
        before = self.turns_over
        await self.worker.queue_frame(f.InterruptionFrame())
        await until(lambda: self.turns_over > before and not self.is_speaking)

    async def until_heard(self, text):
        await until(lambda: "".join(word.text for word in self.output.all_of(f.TTSTextFrame)).endswith(text))


@asynccontextmanager
async def calling(*services, channels=1):
    call, runner = Call(services, channels), WorkerRunner(handle_sigint=False)
    await runner.add_workers(call.worker)
    running = asyncio.create_task(runner.run())
    try:
        await until(lambda: call.output.all_of(f.StartFrame))
        yield call
        await call.worker.queue_frame(f.EndFrame())
    except BaseException:
        await call.worker.cancel()
        raise
    finally:
        await running


async def whole_and_interrupted_replies(call, expected, short):
    await call.turn(MIXED)
    assert likeness(call.output.sound, expected) > 0.99
    before = call.output.seconds
    await call.begin(PAUSING)
    await until(lambda: call.output.seconds > before + IN_THE_PAUSE_S)
    await call.interrupt()
    stopped_at = call.output.seconds
    await call.turn()
    await call.turn("好。")
    assert call.history == [MIXED_HEARD, PAUSING_HEARD, "好。"]
    assert call.output.seconds - stopped_at == pytest.approx(short.duration, abs=0.15)
    assert call.errors == []


def test_the_history_holds_what_was_heard_with_the_voice_alone():
    async def converse():
        async with calling(Voice(text_transforms=[("*", strip_markdown)], **QUICK)) as call:
            await whole_and_interrupted_replies(call, expected, short)
        words = call.output.all_of(f.TTSTextFrame)[: len(expected.said)]
        assert [word.text for word in words] == [text for _, text in expected.said]
        gaps = np.diff([word.pts / 1e9 for word in words]) - np.diff([time for time, _ in expected.said])
        assert gaps.min() > -1e-6  # on a slow machine, the sound may have gaps
        assert np.median(gaps) < 1e-6

    expected, short = spoken(MIXED), spoken("好。")
    run(converse())


def test_against_a_server_she_acts_the_text_with_no_voice_here(server, shown, no_voice_here):
    async def converse():
        remote = {"url": server.url, "api_key": KEY}
        async with calling(Voice(**remote, **QUICK), Avatar(**remote, **SMALL)) as call:
            await until(lambda: len({picture.tobytes() for picture in call.output.pictures}) > 2)
            assert not call.output.all_of(f.BotStartedSpeakingFrame)
            await whole_and_interrupted_replies(call, expected, short)
        assert np.ptp(call.output.pictures, axis=0).max() > 50

    expected, short, threads = spoken(MIXED), spoken("好。"), set(threading.enumerate())
    no_voice_here()
    run(converse())
    assert peak(faps_of_first_turn(shown), "raise_l_m_eyebrow") == pytest.approx(
        peak(expected.faps, "raise_l_m_eyebrow"), rel=0.1
    )
    assert not [each for each in set(threading.enumerate()) - threads if each.name == "ttavs-pictures"]


def test_a_servers_gesture_is_played_and_an_interruption_eases_it_to_rest(server, shown):
    async def converse():
        async with calling(Voice(url=server.url, api_key=KEY, **BODY), Avatar(**SMALL | BODY)) as call:
            await call.begin(WAVING)
            await interrupt_a_wave(shown, call.interrupt)

    run(converse())


def test_a_body_behind_a_voice_that_has_none_rests_and_warns(shown, caplog):
    async def converse():
        async with calling(Voice(**QUICK), Avatar(**SMALL | BODY)) as call:
            await call.turn("好。")

    run(converse())
    assert caplog.text.count("Her hands stay at rest") == 1
    assert np.abs([frame.baps for frame, _ in shown if frame.turn] - Synthesizer(**BODY).idle(0.1).baps[0]).max() < 1


def test_words_after_a_stall_are_not_taken_as_heard_early():
    async def converse():
        async with calling(Voice(flush_after=0.1, **QUICK)) as call:
            # The stall lasts until Pipecat has given up on more sound, which is longer than its own voices wait.
            await call.begin(
                "嗯，", lambda: call.output.all_of(f.BotStoppedSpeakingFrame), "好的，", '<break time="2s"/>没有。'
            )
            await call.until_heard("好的，")
            resumed = call.output.all_of(f.TTSTextFrame)
            await call.interrupt()
        assert (resumed[1].pts - resumed[0].pts) / 1e9 > 3
        assert call.history == ["嗯，好的，"]

    run(converse())


def test_she_listens_thinks_through_a_tool_call_and_answers(shown):
    async def look_up(parameters):
        await until(lambda: calls[0].history and shown[-1][1] == "thinking" and not calls[0].is_speaking)
        await parameters.result_callback({"weather": "晴"})

    async def converse():
        async with calling(Voice(**QUICK), Avatar(**SMALL)) as call:
            calls.append(call)
            call.model.register_function("look_up", look_up)
            await until(lambda: shown)
            await call.model.push_frame(f.UserStartedSpeakingFrame())
            await until(lambda: shown[-1][1] == "listening")
            await call.model.push_frame(f.UserStoppedSpeakingFrame())
            await call.begin(lambda: shown[-1][1] == "thinking", "稍等", {"call": "look_up"})
            call.model.replies.append(["晴。"])
            await until(lambda: len(call.history) == 2 and shown[-1][1] == "neutral")
        assert call.history == ["稍等", "晴。"]
        assert moods(shown).count("thinking") >= 2

    calls = []
    run(converse())


@pytest.mark.parametrize("lips", ["here", "server"])
def test_behind_another_voice_her_lips_follow_and_its_words_keep_their_times(shown, server, lips):
    async def converse():
        remote = {"url": server.url, "api_key": KEY} if lips == "server" else {}
        async with calling(OtherVoice(), Avatar(**SMALL, **remote), channels=2) as call:
            await call.turn("爸爸")
            left = np.frombuffer(bytes(call.output.sound), "<i2")[::2].tobytes()
            assert likeness(left, spoken("爸爸")) > 0.99
            await call.begin("妈妈 没有")
            await call.until_heard("妈妈")
            await call.interrupt()
        assert call.history == ["爸爸", "妈妈"]

    run(converse())
    assert peak(faps_of_first_turn(shown), "open_jaw") > 150


def test_a_voice_that_never_says_it_has_stopped_is_played_to_its_end(shown):
    async def converse():
        async with calling(OtherVoice(says_when_done=False), Avatar(**SMALL), channels=2) as call:
            await call.begin("好")
            await until(lambda: call.history)
        assert call.output.seconds > spoken("好").duration - 0.05

    run(converse())


def test_what_must_not_be_interrupted_is_played_to_its_end(shown):
    async def converse():
        async with calling(Voice(**QUICK), Avatar(**SMALL)) as call:
            (notice := f.TTSSpeakFrame("通话会录音。", append_to_context=False)).interruptible = False
            await call.worker.queue_frames([notice, f.TTSSpeakFrame("没人听到。")])
            await until(lambda: call.output.seconds)
            await call.worker.queue_frame(f.InterruptionFrame())
            await call.until_heard("录音。")
        assert call.output.seconds == pytest.approx(spoken("通话会录音。").duration, abs=0.1)
        assert call.history == []

    run(converse())


def test_after_the_loop_was_held_up_the_lips_do_not_run_ahead_of_the_sound(shown):
    async def converse():
        async with calling(Voice(**QUICK), Avatar(**SMALL)) as call:
            await call.begin(PAUSING)
            await until(lambda: call.output.seconds)
            sleep(0.7)
            resumed_at, before = monotonic(), len(shown)
            await until(lambda: len(shown) >= before + 15)
            assert monotonic() - resumed_at > 0.4  # 15 frames are half a second
            await call.interrupt()

    run(converse())


def test_tags_and_spaces_outlive_sentence_splitting():
    async def converse():
        async with calling(LLMTextProcessor(), Voice(**QUICK)) as call:
            await call.turn('Yes. <expression type="joy">No. <!-- Wait. -->Go.</expression>')
        assert call.history == ["Yes. No. Go."]

    run(converse())


def test_an_error_ends_one_reply_and_is_reported_once():
    async def converse():
        async with calling(Voice(chat=False, **QUICK)) as call:
            await call.turn('好，对，<break time="soon"/>这句不说。')
            await call.worker.queue_frame(f.TTSUpdateSettingsFrame(delta=TTSSettings(voice="nobody")))
            await call.worker.queue_frame(f.TTSUpdateSettingsFrame(delta=TTSSettings(voice="espeak")))
            call.output.sound.clear()
            await call.worker.queue_frame(f.TTSSpeakFrame("行。"))
        assert call.history == ["好，对，", "行。"]
        assert likeness(call.output.sound, Synthesizer("espeak", **QUICK).synthesize("行。")) > 0.99
        assert ["soon" in call.errors[0], "nobody" in call.errors[1], len(call.errors)] == [True, True, 2]

    run(converse())


def test_a_server_that_is_down_is_reported_and_tried_again():
    async def converse():
        async with calling(voice := Voice(url=f"http://127.0.0.1:{free_port()}", **QUICK)) as call:
            for _ in range(4):
                await call.turn("好。")
        assert sum("cannot be reached" in error for error in call.errors) == 4
        assert voice.is_usable
        assert call.history == []

    run(converse())


def test_without_opengl_the_sound_goes_on_and_the_cause_is_reported(monkeypatch):
    def fail(*_):
        raise MachineError("There is no OpenGL.")

    async def converse():
        async with calling(Voice(**QUICK), Avatar()) as call:
            await call.turn("好。")
        assert call.history == ["好。"]
        assert call.errors == ["There is no avatar from here on: There is no OpenGL."]

    monkeypatch.setattr("ttavs.live.presenter.Renderer", fail)
    run(converse())


def test_bad_arguments_are_refused_before_the_pipeline_runs():
    with pytest.raises(TypeError, match="voise"):
        Voice(voise="espeak")
    with pytest.raises(InputError, match="sample rate"):
        Voice(sample_rate=24)
    with pytest.raises(InputError, match="huge"):
        Avatar(size="huge")
