"""Lips from sound alone: samples, files and MediaStreams."""

from base64 import b64decode, b64encode
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from ttavs.export.wav import pcm

pytestmark = pytest.mark.system_gl

in_chromium = pytest.mark.parametrize("tab", ["chromium"], indirect=True)
OPEN, SHUT = 150, 40  # of open_jaw


@pytest.fixture
def tab(tab):
    tab.add_init_script(Path(__file__).with_name("sound.js").read_text(encoding="utf-8"))
    return tab


@pytest.fixture(scope="module")
def speech(synth):
    return synth.synthesize("爸爸妈妈大发财")


@pytest.fixture(scope="module")
def wav(speech, tmp_path_factory):
    path = tmp_path_factory.mktemp("sound") / "speech.wav"
    speech.save(path)
    return b64encode(path.read_bytes()).decode()


@in_chromium
def test_samples_in_every_form_are_played_with_lips_tags_and_events(player, speech):
    seen = player.evaluate(
        """([sound, rate]) => {
          const [bytes, ints] = [bytesOf(sound), new Int16Array(bytesOf(sound).buffer)];
          const floats = Float32Array.from(ints, (sample) => sample / 32768);
          const stereo = new AudioBuffer({ length: 4000, sampleRate: rate, numberOfChannels: 2 });
          for (const channel of [0, 1]) stereo.copyToChannel(floats.subarray(12000, 16000), channel);
          her.feed('<gesture type="nod"/>');
          her.feedAudio(bytes.subarray(0, 7001), rate);
          her.feedAudio(bytes.buffer.slice(7001, 16000));
          her.feedAudio(floats.subarray(8000, 12000), rate);
          her.feedAudio(stereo);
          her.feedAudio(ints.subarray(16000), rate);
          ints.fill(0);
          her.feed('<mark name="m"/><expression type="joy">');
          her.feedAudio(new Int16Array(rate), rate);
          her.feed("</expression>");
          return jawUntil(her.end());
        }""",
        [b64encode(pcm(speech)).decode(), speech.sample_rate],
    )
    times, jaw = np.array(seen).T
    assert jaw[times < speech.duration].max() > OPEN
    chunks = player.evaluate("chunks")
    assert b"".join(b64decode(chunk["audio"]) for chunk in chunks) == pcm(speech) + bytes(2 * speech.sample_rate)
    joy_begins = min(event["start"] for chunk in chunks for event in chunk["expressions"])
    assert joy_begins == pytest.approx(speech.duration, abs=0.001)
    assert player.evaluate("told") == [["start", None], ["mark", "m"], ["end", "done"]]
    visemes = player.evaluate("visemes")
    assert len(visemes) > 5
    assert all(before != after for before, after in pairwise(visemes))
    player.wait_for_function("() => her.faps.open_jaw === 0 && her.faps.lift_l_cheek === 0")


@in_chromium
@pytest.mark.parametrize("rate", [8000, 22050, 96000])
def test_a_tone_keeps_its_pitch_and_has_no_click_at_any_join(player, rate):
    output = player.evaluate(
        """async (rate) => {
          her.feedAudio(tone(1000, rate, 0.4), rate);
          await next("chunk");
          her.feedAudio(tone(1000, rate, 0.2), rate);
          await her.end();
          return played.map(({ samples }) => [...samples]);
        }""",
        rate,
    )
    samples = np.concatenate(output)
    assert (len(output) > 1, len(samples)) == (True, 0.6 * 48000)
    phases = 2 * np.pi * np.arange(200, len(samples)) / 48
    waves = np.stack([np.sin(phases), np.cos(phases)], axis=1)
    fitted = np.linalg.lstsq(waves, samples[200:])[0]
    assert np.hypot(*fitted) == pytest.approx(0.25, abs=0.001)
    assert np.abs(samples[200:] - waves @ fitted).max() < 0.001


@in_chromium
def test_sound_that_comes_in_real_time_with_jitter_has_no_gaps(player):
    """The audio clock is the test's own, and waits for the server, so a busy machine cannot make a piece late."""
    gaps = player.evaluate(
        """async () => {
          let now = 0;
          Object.defineProperty(AudioContext.prototype, "currentTime", { get: () => now });
          for (let piece = 0; piece < 100; piece++) {
            now = Math.max(now, 0.02 * piece + (piece % 20 === 15 ? 0.12 : 0));
            her.feedAudio(tone(200, 44100, 0.02), 44100);
            while (secondsAnswered() < 0.02 * (piece + 1) - 0.15) await sleep(1);
          }
          return gaps();
        }"""
    )
    assert len(gaps) > 20
    assert np.abs(gaps).max() < 0.001


@in_chromium
def test_a_long_sound_goes_in_small_messages_as_she_gets_to_it_and_can_be_stopped(player):
    player.evaluate("her.feedAudio(new Int16Array(48000 * 600).fill(5000), 48000), void her.end()")
    assert player.evaluate("secondsSent()") == pytest.approx(10)
    player.wait_for_function("() => secondsSent() > 10.1 && loudness() > 0.05")
    assert player.evaluate("Math.max(...sent.map(({ audio }) => audio.length))") < 100_000
    player.evaluate("her.stop(), her.speak('好')")
    assert player.evaluate("[spoken(), toldOf('end')]") == ["好", ["stopped", "done"]]


@in_chromium
def test_bad_sound_is_refused_with_its_cause(player):
    refusals = {
        "her.feedAudio([0, 0.1], 16000)": "not Array",
        "her.feedAudio(new Float64Array(9), 16000)": "not Float64Array",
        "her.feedAudio(new Int16Array(9))": "A sample rate is a whole number from 4000 to 384000, not undefined",
        "her.feedAudio(new Int16Array(9), 16)": "not 16.",
        "her.feedAudio(Float32Array.of(NaN), 16000)": "NaN",
        "her.feedAudio(new Blob(['ab']), 16000)": "ArrayBuffer",
        "her.speak('好', { muted: true })": "Only a MediaStream",
    }
    thrown = "() => {{ try {{ {} }} catch ({{ message }}) {{ return message }} }}".format
    for call, cause in refusals.items():
        assert cause in player.evaluate(thrown(call))
    assert player.evaluate("her.speaking") is False
    player.evaluate("her.feedAudio(new Int16Array(9), 16000)")
    assert "changed from 16000 to 8000" in player.evaluate(thrown("her.feedAudio(new Int16Array(9), 8000)"))
    codes = player.evaluate(
        """async () => {
          her.feed("你好。");
          const ends = [her.end(), her.speak(new Blob(["你好"])), her.speak(new MediaStream())];
          return (await Promise.all(ends)).map(({ error }) => error.code);
        }"""
    )
    assert codes == ["bad_input", "bad_sound", "bad_source"]


@in_chromium
def test_a_file_is_spoken_in_its_turn(player, speech, wav):
    player.evaluate("(wav) => (her.speak(Promise.resolve(new Blob([bytesOf(wav)]))), her.speak('好'))", wav)
    assert player.evaluate("told.map(([type]) => type)") == ["start", "end", "start", "word", "end"]
    seconds = sum(chunk["duration"] for chunk in player.evaluate("chunks") if chunk["voice"] == "recording")
    assert seconds == pytest.approx(speech.duration, abs=0.001)


def test_a_media_stream_is_played_until_its_tracks_end(player, wav):
    player.evaluate("window.live = liveStream(), void (window.ended = her.speak(live.stream))")
    player.wait_for_function("() => her.currentTime > 0.4")
    assert player.evaluate("her.faps.open_jaw") < SHUT
    player.evaluate("(wav) => void live.say(wav)", wav)
    player.wait_for_function(f"() => loudness() > 0.05 && her.faps.open_jaw > {OPEN}")
    player.evaluate("""her.feed('<mark name="m"/>'), live.stream.getTracks()[0].stop(), ended""")
    assert player.evaluate("told") == [["start", None], ["mark", "m"], ["end", "done"]]


def test_a_muted_stream_is_not_heard_skips_a_stall_and_is_left_running(player, wav):
    player.evaluate("window.live = liveStream(), her.feedAudio(live.stream, { muted: true }), next('start')")
    shown, newest = player.evaluate(
        """async () => {
          const resume = stall();
          while (secondsSent() - secondsAnswered() < 0.9) await sleep(20);
          resume();
          await new Promise(requestAnimationFrame);
          await new Promise(requestAnimationFrame);
          return [her.currentTime, secondsAnswered()];
        }"""
    )
    assert shown is None or newest - shown < 0.1  # a busy machine may show nothing
    seen = player.evaluate("(wav) => jawUntil(live.say(wav))", wav)
    assert max(jaw for _, jaw in seen) > OPEN
    assert player.evaluate("[played.length, chunks.some((chunk) => 'audio' in chunk)]") == [0, False]
    player.evaluate("her.speak('好')")  # which ends the stream's utterance, and needs a socket with sound
    state = player.evaluate("[toldOf('end'), played.length > 0, live.stream.getTracks()[0].readyState]")
    assert state == [["done", "done"], True, "live"]


@in_chromium
def test_a_played_stream_makes_up_for_a_stall_in_its_pauses(player):
    player.evaluate(
        """async () => {
          her.speak(liveStream().stream);
          await next("start");
          const resume = stall();
          while (secondsSent() - secondsAnswered() < 1.6) await sleep(20);
          resume();
        }"""
    )
    ahead = "(played.at(-1).first + played.at(-1).samples.length) / 48000 - ear.context.currentTime"
    player.wait_for_function(f"() => {ahead} < 0.7 && chunks.at(-1).offset > 2")
    left_out = "chunks.at(-1).offset - played.reduce((sum, { samples }) => sum + samples.length, 0) / 48000"
    assert player.evaluate(left_out) > 0.2
