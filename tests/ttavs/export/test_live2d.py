import json
import re
from itertools import takewhile

import numpy as np
import pytest
from starlette.testclient import TestClient

from ttavs import Synthesizer
from ttavs.export.live2d import curves, parameters
from ttavs.mpeg4 import FAP_COUNT, fap_vector
from ttavs.render.stills import pose
from ttavs.service.app import create_app
from ttavs.service.settings import Settings

TEXT = '<expression="joy">爸爸怕妈妈，</expression><expression="surprise">买面包。</expression>'
# From Live2D's "Standard Parameter List".
RANGES = {
    **{f"ParamAngle{axis}": (-30, 30) for axis in "XYZ"},
    **{f"ParamEye{side}{what}": (0, 1) for side in "LR" for what in ("Open", "Smile")},
    **{f"ParamBrow{side}{what}": (-1, 1) for side in "LR" for what in ("X", "Y", "Angle", "Form")},
    **dict.fromkeys(("ParamEyeBallX", "ParamEyeBallY", "ParamMouthForm"), (-1, 1)),
    "ParamMouthOpenY": (0, 1),
}


def points(curve):
    """`(times, values)` of a curve of straight segments."""
    rows = np.reshape([0, *curve["Segments"]], (-1, 3))
    assert not rows[:, 0].any()
    return rows[:, 1], rows[:, 2]


def saved(speech, folder):
    speech.save(folder / "a.motion3.json")
    return json.loads((folder / "a.motion3.json").read_bytes())


@pytest.mark.parametrize("text", [TEXT, ""])
def test_the_counts_are_exact_and_the_curves_are_the_streams(synth, tmp_path, text):
    motion = saved(speech := synth.synthesize(text), tmp_path)
    meta, tracks = motion["Meta"], {curve["Id"]: points(curve) for curve in motion["Curves"]}
    count = sum(len(times) for times, _ in tracks.values())
    assert (motion["Version"], tracks.keys()) == (3, RANGES.keys())
    assert (meta["CurveCount"], meta["TotalPointCount"], meta["TotalSegmentCount"]) == (19, count, count - 19)
    assert meta["Duration"] == pytest.approx(speech.duration, abs=1.01 / 30)
    for name, streamed in curves(speech).items():
        times, values = tracks[name]
        assert (times[0], times[-1], np.diff(times).min() > 0) == (0, meta["Duration"], True)
        np.testing.assert_allclose(np.interp(np.arange(len(streamed)) / 30, times, values), streamed, atol=0.01)


def test_numbers_are_written_as_cubisms_parser_needs(synth, tmp_path):
    saved(synth.synthesize(TEXT), tmp_path)
    numbers = re.findall(r"(?m)(?:^|: )(-?\d.*)$", (tmp_path / "a.motion3.json").read_text())
    assert len(numbers) > 1000
    assert [each for each in numbers if not re.fullmatch(r"-?\d+(\.\d+)?,?", each)] == []


@pytest.mark.parametrize("fps", [24, 30, 60])
def test_lips_close_for_b_p_and_m_under_any_expression(synth, tmp_path, fps):
    speech = Synthesizer(fps=fps).synthesize(TEXT)
    (mouth,) = (curve for curve in saved(speech, tmp_path)["Curves"] if curve["Id"] == "ParamMouthOpenY")
    times, values = points(mouth)
    closures = [each for each in speech.visemes if each.name == "b"]
    assert (len(closures), values.max() > 0.8, mouth["FadeInTime"]) == (8, True, 0)
    assert [values[(times > each.start - 0.02) & (times < each.end + 0.02)].min() for each in closures] == [0] * 8


def test_any_faps_stay_within_the_standard_ranges():
    found = parameters(np.random.default_rng(0).normal(0, 10**5, (500, FAP_COUNT)))
    assert {name: (values.min(), values.max()) for name, values in found.items()} == RANGES


def test_a_face_at_rest_has_the_standard_defaults():
    assert {name: value for name, (value,) in parameters(np.zeros((1, FAP_COUNT))).items() if value} == {
        "ParamEyeLOpen": 1,
        "ParamEyeROpen": 1,
    }


@pytest.mark.parametrize(
    ("faps", "name", "least", "most"),
    [
        (fap_vector({"head_yaw": 17_453}), "AngleX", 9.9, 10.1),  # her left is the screen's right
        (fap_vector({"head_pitch": 17_453}), "AngleY", -10.1, -9.9),  # down
        (fap_vector({"head_roll": 17_453}), "AngleZ", -10.1, -9.9),  # to her right
        (fap_vector({"yaw_l_eyeball": 30_000, "yaw_r_eyeball": 30_000}), "EyeBallX", 0.5, 1),
        (pose(face='<gaze to="up"/>'), "EyeBallY", 0.3, 1),
        (pose(face="au=43L"), "EyeLOpen", 0, 0),
        (pose(face="au=43L"), "EyeROpen", 1, 1),
        (pose("a"), "MouthOpenY", 0.9, 1),
        (pose("a"), "MouthForm", -0.2, 0.2),
        (pose("i"), "MouthForm", 0.2, 0.6),
        (pose("u"), "MouthForm", -1, -0.5),
        (pose("sil", "joy"), "MouthForm", 0.9, 1),
        (pose("sil", "joy"), "EyeLSmile", 0.7, 1),
        (pose("sil", "disgust"), "EyeLSmile", 0, 0),
        (pose("sil", "sadness"), "MouthForm", -1, -0.5),
        (pose("sil", "sadness"), "BrowRAngle", 0.5, 1),
        (pose("sil", "anger"), "BrowRAngle", -1, -0.5),
        (pose("sil", "anger"), "BrowRX", -1, -0.5),
        (pose("sil", "surprise"), "BrowLY", 0.7, 1),
    ],
)
def test_parameters_have_the_standard_meanings(faps, name, least, most):
    assert least <= parameters(faps[None])[f"Param{name}"][0] <= most


def test_the_command_and_a_batch_tell_a_motion_from_a_timeline(synth, ttavs, tmp_path):
    assert ttavs("say", "好", "-o", "a.json", "-o", "a.Motion3.JSON")[0] == 0
    (tmp_path / "t.csv").write_text("id,text,format\nb,好,json+live2d\nc.motion3,好,json\n", encoding="utf-8")
    assert ttavs("batch", "t.csv", "-o", "out")[0] == 0
    paths = ("a.json", "a.Motion3.JSON", "out/b.json", "out/b.motion3.json", "out/c.motion3.json")
    is_motion = ["Curves" in json.loads((tmp_path / path).read_bytes()) for path in paths]
    assert is_motion == [False, True, False, True, False]


def test_the_service_gives_the_file_and_streams_the_same_values(synth):
    with TestClient(create_app(Settings())) as client:
        response = client.post("/v1/synthesize", json={"text": TEXT, "format": "live2d"})
        with client.websocket_connect("/v1/stream?audio=false&live2d=true") as socket:
            socket.send_json({"type": "text", "text": TEXT})
            socket.send_json({"type": "end"})
            chunks = list(takewhile(lambda message: message["type"] == "chunk", iter(socket.receive_json, None)))
    assert response.headers["content-disposition"].endswith('"speech.motion3.json"')
    for curve in response.json()["Curves"]:
        streamed = np.concatenate([chunk["live2d"][curve["Id"]] for chunk in chunks])
        assert len(streamed) == sum(chunk["frames"] for chunk in chunks) > 30
        np.testing.assert_allclose(np.interp(np.arange(len(streamed)) / 30, *points(curve)), streamed, atol=0.01)
