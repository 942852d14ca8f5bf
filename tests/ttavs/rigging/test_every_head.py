"""One FAP stream on any face: what every head must do, measured in its picture."""

import base64
import json
import subprocess
from dataclasses import replace
from functools import cache
from io import BytesIO

import numpy as np
import pytest
from PIL import Image

from benchmarks.server import serving
from ttavs import Synthesizer
from ttavs.head import HEADS, load_head
from ttavs.head.model import Framing
from ttavs.mpeg4 import COLUMN
from ttavs.render.look import Look
from ttavs.render.offscreen import Renderer
from ttavs.render.stills import portrait, pose
from ttavs.vision import landmarks

BLINKING = (
    *HEADS,
    "arkit.glb",
    "oculus.glb",
    "vrm0.vrm",
    "vrm1.vrm",
    "plain.glb",
    "soma.obj",
    "astronaut.png",
    "hopper.jpg",
)
EVERY = (*BLINKING, "jaw.gltf")
SPAN_PIXELS = 80  # between the eyes

VALIDATE = """
const validate = (path) => require("gltf-validator").validateBytes(require("fs").readFileSync(path));
Promise.all(process.argv.slice(1).map(validate))
    .then((reports) => console.log(JSON.stringify(reports.map((report) => report.issues))))
"""


@pytest.fixture(scope="module")
def opened(made):
    return cache(lambda name: load_head(made(name)))


def eyes(head):
    return (head.rest_points["3.5"] + head.rest_points["3.6"]).astype(float) / 2, 1024 * head.fapu["ES"]


def close_up(head, which=lambda head, part: False, brightness=0):
    """The parts that `which` picks are painted over."""
    (x, y, z), span = eyes(head)
    parts = {
        name: replace(part, attributes={**part.attributes, "color": 0 * part.positions + brightness})
        for name, part in head.parts.items()
        if which(head, part)
    }
    framing = Framing((x, y - 0.5 * span, z), 2 * span, 0, 100 * span)
    return Renderer(Look(size=(4 * SPAN_PIXELS,) * 2), replace(head, parts={**head.parts, **parts}, framing=framing))


def is_in_mouth(head, part):
    reach = np.abs(part.positions - head.rest_points["2.2"]).max(axis=0) / eyes(head)[1]
    return part.name != "parting" and reach[0] < 0.9 > reach[1]


def showing(head, which):
    """Counts the pixels of some parts, by painting them black and then white."""
    dark, light = (close_up(head, which, brightness) for brightness in (0, 1))
    return lambda faps: np.count_nonzero(np.abs(light.draw(faps).astype(int) - dark.draw(faps)).max(axis=2) > 8)


def landmarks_of(renderer, faps):
    return landmarks.find_faces(portrait(renderer, faps))[0].landmarks / SPAN_PIXELS


@pytest.mark.parametrize("name", EVERY)
def test_the_lips_close_for_b_and_open_for_a(opened, name):
    inside, renderer = showing(opened(name), is_in_mouth), close_up(opened(name))
    for expression in ("neutral", "joy", "surprise"):
        assert inside(pose("b", expression)) < 25, expression
        assert inside(pose("a", expression)) > 250, expression
    shut, wide = (np.ptp(landmarks_of(renderer, pose(viseme))[[13, 14], 1]) for viseme in "ba")
    assert (shut < 0.06, wide > 0.08) == (True, True), (shut, wide)


@pytest.mark.parametrize("name", BLINKING)
def test_a_wink_moves_one_eye_and_the_gaze_both(opened, name):
    renderer = close_up(opened(name))

    def changed(face):
        """How many pixels, on the face's right and on its left."""
        difference = np.abs(renderer.draw(pose(face=face)).astype(int) - renderer.draw(pose())).max(axis=2)
        return [np.count_nonzero(half > 25) for half in np.hsplit(difference[:150], 2)]

    assert changed("au=43L")[1] > 60 > 10 * changed("au=43L")[0]
    assert min(changed('<gaze to="left"/>')) > 10


@pytest.mark.parametrize("name", ["plain.glb", "soma.obj", "astronaut.png", "hopper.jpg"])
def test_a_calibrated_mouth_opens_on_teeth_and_a_tongue(opened, name):
    assert showing(opened(name), lambda _, part: part.name == "upper_teeth")(pose("i", "joy")) > 100
    assert showing(opened(name), lambda _, part: part.name == "tongue")(pose("l")) > 15


@pytest.mark.parametrize("name", ["arkit.glb", "vrm0.vrm", "plain.glb"])
def test_an_avatar_keeps_its_textures_and_its_size(opened, name):
    red, green, blue, _ = close_up(opened(name)).draw(pose())[70, 160].tolist()
    assert (abs(red - green) < 15, green - blue > 20) == (True, True)
    assert eyes(opened(name))[1] == pytest.approx(0.0615, rel=0.12)


def test_opening_a_mesh_s_mouth_leaves_no_hole_in_its_jaw(opened):
    head = opened("plain.glb")
    (x, y, z), span = eyes(head)
    jaw = replace(head, framing=Framing((x, y - 1.3 * span, z - 1.05 * span), 0.3 * span, 0, 100 * span))
    picture = Renderer(Look(size=(120, 120), view="side"), jaw).draw(pose("a")).astype(int)
    assert np.abs(np.diff(picture, axis=1)).max() < 12


def test_heads_and_their_animations_pass_the_khronos_validator(made, npm, synth, tmp_path):
    npm("gltf-validator@2.0.0-dev.3.10", tmp_path)
    paths = [made(name) for name in EVERY]
    for name in ("presenter", "arkit.glb", "astronaut.png"):
        Synthesizer(head=made(name)).synthesize("你好").save(animation := tmp_path / f"{name}.glb")
        paths.append(animation)
    for name in ("body.glb", "body.vrma"):
        Synthesizer(framing="body").idle(0.2).save(animation := tmp_path / name)
        paths.append(animation)
    reports = json.loads(subprocess.check_output(["node", "-e", VALIDATE, *paths], cwd=tmp_path))
    for path, issues in zip(paths, reports, strict=True):
        assert [each for each in issues["messages"] if each["severity"] < 2][:3] == [], path.name
        assert (issues["numErrors"], issues["numWarnings"]) == (0, 0), path.name


def test_the_web_demo_offers_every_head_and_draws_it_as_vispy_does(made, synth, page):
    faps, paths = pose("sil", "joy:0.7 doubtful:0.3"), [made(name) for name in ("oculus.glb", "astronaut.png")]
    with serving(*(f"--head={path}" for path in paths)) as server:
        page.goto(server.url)
        page.evaluate(
            """avatar.style.width = "160px";
            Object.entries({ life: "false", "idle-expression": "joy:0.7 doubtful:0.3", background: "grey" })
            .forEach((pair) => avatar.setAttribute(...pair))"""
        )
        page.click("#framing [value=head]")
        for path in (*paths, HEADS["presenter-man"]):
            page.select_option("#heads", path.stem)
            page.evaluate("avatar.ready")
            page.wait_for_function("(yaw) => avatar.faps.head_yaw === yaw", arg=faps[COLUMN["head_yaw"]])
            address = page.evaluate(
                "new Promise(requestAnimationFrame).then(() => avatar.shadowRoot.querySelector('canvas').toDataURL())"
            )
            drawn = Image.open(BytesIO(base64.b64decode(address.partition(",")[2]))).convert("RGBA")
            theirs = Image.alpha_composite(Image.new("RGBA", drawn.size, "grey"), drawn).reduce(2)
            ours = Image.fromarray(Renderer(Look(path, size=drawn.size, background="grey")).draw(faps)).reduce(2)
            difference = np.abs(np.array(theirs, int) - np.array(ours))[..., :3]
            assert (difference.mean() < 2.5, (difference > 50).mean() < 0.002) == (True, True), path.name
