import json

from PIL import Image
from typer.testing import CliRunner

from eval.cli import app
from eval.hands import measure_hands, read_letter
from ttavs.vision import landmarks

TWINS = """
language = "made-up"
[signs.first]
letter = "a"
keys = [{ hand = { at = "shoulder", offset = [0, -9, 20], fingers = "up", palm = "forward", shape = "five" } }]
[signs.second]
letter = "b"
of = ["first"]
"""


def test_an_outside_model_tells_the_letters_apart(need, synth, gl):
    need(landmarks.fetched_model, "hand")
    result = measure_hands(None, None)
    assert result["letters"] == result["hands_found"] == 30
    assert result["read_rightly"] >= 29, result["misread"]


def test_two_letters_that_look_alike_are_not_both_read(need, synth, gl, tmp_path):
    need(landmarks.fetched_model, "hand")
    (path := tmp_path / "twins.toml").write_text(TWINS, "utf-8")
    result = json.loads(CliRunner().invoke(app, ["measure", "hands", "--signs", str(path), "--json"]).stdout)
    assert (result["letters"], result["misread"]) == (2, ["b as a"])


def test_a_picture_with_no_hand_gets_no_answer(need):
    need(landmarks.fetched_model, "hand")
    assert read_letter(Image.new("RGB", (720, 720), "grey"), {}) is None
