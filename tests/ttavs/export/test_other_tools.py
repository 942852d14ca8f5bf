"""Each format is read back by a reader that is not ours."""

import csv
import json
from dataclasses import replace

import av
import numpy as np
import pytest
from openfacefx import anchors, export_captions, importers, importers_csv, timing
from PIL import Image
from praatio import textgrid

from tools.fit_arkit import FITTED, shapes
from ttavs import InputError
from ttavs.export import arkit
from ttavs.mpeg4 import fap_vector
from ttavs.render.look import Look
from ttavs.render.offscreen import Renderer
from ttavs.render.stills import pose

TEXT = '他说：“<mark name="m"/>爸爸买了3&lt;5斤，<expression="joy">真便宜！</expression>”<break time="1s"/>好。'
CAPTIONS = ["他说：“爸爸买了3<5斤，", "真便宜！”", "好。"]
# As the app writes it, with Right before Left for the jaw and the mouth.
LIVE_LINK = """Timecode BlendShapeCount
EyeBlinkLeft EyeLookDownLeft EyeLookInLeft EyeLookOutLeft EyeLookUpLeft EyeSquintLeft EyeWideLeft
EyeBlinkRight EyeLookDownRight EyeLookInRight EyeLookOutRight EyeLookUpRight EyeSquintRight EyeWideRight
JawForward JawRight JawLeft JawOpen MouthClose MouthFunnel MouthPucker MouthRight MouthLeft
MouthSmileLeft MouthSmileRight MouthFrownLeft MouthFrownRight MouthDimpleLeft MouthDimpleRight
MouthStretchLeft MouthStretchRight MouthRollLower MouthRollUpper MouthShrugLower MouthShrugUpper
MouthPressLeft MouthPressRight MouthLowerDownLeft MouthLowerDownRight MouthUpperUpLeft MouthUpperUpRight
BrowDownLeft BrowDownRight BrowInnerUp BrowOuterUpLeft BrowOuterUpRight CheekPuff CheekSquintLeft CheekSquintRight
NoseSneerLeft NoseSneerRight TongueOut
HeadYaw HeadPitch HeadRoll LeftEyeYaw LeftEyePitch LeftEyeRoll RightEyeYaw RightEyePitch RightEyeRoll"""


@pytest.fixture(scope="module")
def speech(synth):
    return synth.synthesize(TEXT)


@pytest.fixture
def written(speech, tmp_path):
    def write(name):
        speech.save(tmp_path / f"a.{name}")
        return (tmp_path / f"a.{name}").read_text(encoding="utf-8")

    return write


def test_captions_show_the_text_as_written(speech, written):
    for cues in (anchors.parse_srt(written("srt")), export_captions.parse_vtt(written("vtt"))):
        assert [cue.text.replace("&lt;", "<") for cue in cues] == CAPTIONS
        assert cues[-1].start == pytest.approx(speech.words[-1].start, abs=0.001)


def test_praatio_reads_the_textgrid(speech, written, tmp_path):
    written("TextGrid")
    grid = textgrid.openTextgrid(str(tmp_path / "a.TextGrid"), False, reportingMode="error")
    assert [each.label for each in grid.getTier("syllables").entries] == [each.pinyin for each in speech.syllables]


def test_viseme_events_shut_the_lips_when_we_do(speech, written):
    shut = pytest.approx([each.start for each in speech.visemes if each.name == "b"], abs=0.006)
    assert [each.start for each in timing.parse_azure_visemes(written("azure")) if each.symbol == "21"] == shut
    assert [each.start for each in timing.parse_polly_marks(written("polly")) if each.symbol == "p"] == shut
    assert [start for start, _, shape in importers.parse_rhubarb_json(written("rhubarb"))[0] if shape == "A"] == shut
    oculus = json.loads(written("oculus"))
    assert [time / 1000 for time, name in zip(oculus["vtimes"], oculus["visemes"], strict=True) if name == "PP"] == shut


def test_pollys_offsets_are_bytes_and_azures_frames_follow_on(speech, written):
    marks = [json.loads(line) for line in written("polly").splitlines()]
    cut = {
        kind: [TEXT.encode()[each["start"] : each["end"]].decode() for each in marks if each["type"] == kind]
        for kind in ("word", "ssml")
    }
    assert (cut["word"][2], cut["ssml"]) == ("爸爸", ['<mark name="m"/>'])
    frames = []
    for animation in (json.loads(event["animation"]) for event in json.loads(written("azure"))):
        assert animation["FrameIndex"] == len(frames)
        frames += animation["BlendShapes"]
    assert np.shape(frames) == (np.ceil(speech.duration * 60), 55)


def test_the_csv_has_live_link_faces_layout(speech, written, tmp_path):
    header, *rows = csv.reader(written("csv").splitlines())
    weights = np.array([row[2:54] for row in rows], float)
    assert header == LIVE_LINK.split()
    assert (len(rows), weights.min(), weights.max()) == (len(speech.faps), 0, 1)
    assert importers_csv.read_csv(str(tmp_path / "a.csv"))[0].duration == pytest.approx(speech.duration, abs=0.1)


def test_the_csvs_values_follow_their_names(speech, tmp_path):
    corners = {f"stretch_{side}_cornerlip{edge}": by for side, by in (("r", 150), ("l", -150)) for edge in ("", "_o")}
    to_her_right = fap_vector({"shift_jaw": 130, **corners})
    replace(speech, faps=to_her_right[None]).save(tmp_path / "a.csv")
    (row,) = csv.DictReader((tmp_path / "a.csv").read_text().splitlines())
    assert float(row["JawLeft"]) == float(row["MouthLeft"]) == 0
    assert min(float(row["JawRight"]), float(row["MouthRight"])) > 0.1


@pytest.mark.parametrize(
    ("faps", "strongest"),
    [
        (pose("a"), "jawOpen"),
        (pose("u"), "mouthPucker"),
        (pose(face="au=12L"), "mouthSmileLeft"),
        (pose(face="au=43R"), "eyeBlinkRight"),
        (pose(face="au=1"), "browInnerUp"),
        (pose(face='<gaze to="down"/>'), "eyeLookDownLeft"),
    ],
)
def test_arkit_weights_mean_what_they_say(faps, strongest):
    assert arkit.NAMES[arkit.weights(faps[None]).argmax()] == strongest


@pytest.mark.parametrize("expression", ["neutral", "joy", "anger"])
def test_shut_lids_are_a_whole_blink_and_a_look_down_is_none(expression):
    faps = np.array([pose("sil", expression, face="au=43"), pose(face='<gaze to="down"/>')])
    assert arkit.weights(faps)[:, arkit.NAMES.index("eyeBlinkLeft")] == pytest.approx([1, 0], abs=0.01)


def test_the_sculpted_units_under_those_weights_move_the_skin_as_we_do(speech, need):
    _, units, fields = need(shapes)
    faps = speech.faps[::4].astype(float)
    ours, theirs = (
        np.tensordot(faps, fields, 1),
        np.tensordot(arkit.weights(faps)[:, [arkit.NAMES.index(each) for each in FITTED]], units, 1),
    )
    assert np.square(ours - theirs).sum() < 0.5 * np.square(ours).sum()  # opposing shapes would fit it better


def test_webm_is_transparent_and_gif_and_captions_keep_time(speech, gl, tmp_path):
    for name in ("a.webm", "a.gif", "a.mp4"):
        speech.save(tmp_path / name, size=(48, 48), captions=True)
    with av.open(tmp_path / "a.webm") as movie:
        first = av.CodecContext.create("libvpx-vp9", "r").decode(next(movie.demux(video=0)))[0]
    assert first.to_ndarray(format="rgba")[[0, 24], [0, 24], 3].tolist() == pytest.approx([0, 255], abs=8)
    with Image.open(tmp_path / "a.gif") as gif:
        lengths = [(gif.seek(at), gif.info["duration"])[1] for at in range(gif.n_frames)]
    assert sum(lengths) / 1000 == pytest.approx(speech.duration, abs=0.05)
    with av.open(tmp_path / "a.mp4") as movie:
        assert [bytes(each)[2:].decode() for each in movie.demux(subtitles=0) if each.size > 2] == CAPTIONS


def test_the_background_can_be_a_picture(speech, gl, tmp_path):
    Image.new("RGB", (90, 30), "red").save(tmp_path / "red.png")
    over, plain = (
        Renderer(Look(size=(64, 64), background=each)).draw(pose()) for each in (str(tmp_path / "red.png"), "red")
    )
    assert np.abs(over.astype(int) - plain).max() < 6
    with pytest.raises(InputError, match="webm"):
        speech.save(tmp_path / "a.mp4", background="transparent")
