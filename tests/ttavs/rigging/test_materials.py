from base64 import b64decode
from dataclasses import replace
from io import BytesIO

import numpy as np
import pytest
from PIL import Image

from benchmarks.server import serving
from tests.ttavs.rigging.small_models import SIDE, Model
from ttavs.head.encoding import encode
from ttavs.render.look import Look
from ttavs.render.offscreen import Renderer
from ttavs.render.stills import pose
from ttavs.rigging.geometry.finishing import finished
from ttavs.rigging.geometry.meshes import moved

MIDDLE = SIDE // 2
UNLIT = {"KHR_materials_unlit": {}}
RED, BLUE = (220, 30, 30), (30, 30, 220)
STRIPES = np.kron([[RED, BLUE]], np.ones((16, 8, 1)))


@pytest.fixture
def model(gl):
    return Model()


def flat(colour):
    return np.full((4, 4, len(colour)), colour)


def material(texture=None, factor=(1, 1, 1, 1), **more):
    surface = {"baseColorFactor": factor} | ({"baseColorTexture": texture} if texture else {})
    return {"pbrMetallicRoughness": surface, **more}


def toon(**settings):
    return {**UNLIT, "VRMC_materials_mtoon": settings}


def test_an_unlit_surface_has_its_own_colours_all_over(model, tmp_path):
    model.ball(material(model.texture(flat((250, 200, 180))), extensions=UNLIT))
    np.testing.assert_allclose(model.drawn(tmp_path)[MIDDLE, 9:-9] - (250, 200, 180), 0, atol=2)


def test_a_toon_is_flat_in_the_light_and_has_its_shade_colour_beyond_it(model, tmp_path):
    skin = model.texture(flat((250, 200, 180)))
    settings = toon(shadeColorFactor=(0.5, 0.22, 1), shadeMultiplyTexture=skin, shadingShiftFactor=-0.6)
    model.ball(material(skin, extensions=settings))
    row = model.drawn(tmp_path)[MIDDLE]
    np.testing.assert_allclose(row[16:42] - (250, 200, 180), 0, atol=2)
    np.testing.assert_allclose(row[54], (182, 100, 180), atol=3)


@pytest.mark.parametrize("mode", ["none", "worldCoordinates"])
def test_a_toon_has_its_outline(model, tmp_path, mode):
    settings = toon(outlineWidthMode=mode, outlineWidthFactor=0.02, shadeColorFactor=(1, 1, 1))
    model.ball(material(extensions=settings))
    picture = model.drawn(tmp_path)
    assert (picture[MIDDLE, :9].min() < 170, picture[MIDDLE, 9:-9].min() > 250) == (mode != "none", True)


def test_vrm_0_s_colours_are_srgb_and_its_properties_overrule_the_material(model, tmp_path):
    model.square(material(factor=(0.5, 0.5, 0.5, 1)), COLOR_0=np.zeros((4, 3)))
    colours = {"_Color": (0.5, 0.8, 0, 1), "_EmissionColor": (0, 0, 0.4, 1)}
    model.gltf["extensions"] = {"VRM": {"materialProperties": [{"shader": "VRM/MToon", "vectorProperties": colours}]}}
    np.testing.assert_allclose(model.drawn(tmp_path)[MIDDLE, MIDDLE], (128, 204, 102), atol=2)


def test_a_lit_surface_is_no_duller_than_its_picture_and_still_has_form(model, tmp_path):
    model.ball(material(model.texture(flat((170, 120, 100)))))
    row = model.drawn(tmp_path)[MIDDLE, :, 0]
    assert 185 < row[MIDDLE] < 225
    assert row[55] < row[MIDDLE] - 25


def test_a_normal_map_turns_a_surface_to_the_light_above(model, tmp_path):
    up_then_down = np.kron([[(128, 218, 218), (128, 38, 218)]], np.ones((16, 8, 1)))
    model.square(material(factor=(0.2, 0.2, 0.2, 1), normalTexture=model.texture(up_then_down)))
    left, right = model.drawn(tmp_path)[MIDDLE, [16, 48], 0]
    assert left > right + 15


def test_a_glow_on_black_is_a_flat_colour(model, tmp_path):
    model.ball(
        material(factor=(0, 0, 0, 1), emissiveFactor=(1, 1, 1), emissiveTexture=model.texture(flat((90, 160, 60))))
    )
    np.testing.assert_allclose(model.drawn(tmp_path)[MIDDLE, 9:-9] - (90, 160, 60), 0, atol=5)


@pytest.mark.parametrize(("wrap", "expected"), [(10497, "rbrb"), (33071, "rbbb"), (33648, "rbbr")])
def test_a_texture_wraps_as_its_sampler_says(model, tmp_path, wrap, expected):
    texture = model.texture(STRIPES, wrapS=wrap) | {"extensions": {"KHR_texture_transform": {"scale": (2, 1)}}}
    model.square(material(texture, extensions=UNLIT))
    assert "".join("rgb"[at] for at in model.drawn(tmp_path)[MIDDLE, 8::16].argmax(axis=1)) == expected


def test_vertex_colours_tint_an_unlit_picture(model, tmp_path):
    model.square(material(model.texture(flat((200, 200, 200))), extensions=UNLIT), COLOR_0=np.tile((1, 0, 1), (4, 1)))
    np.testing.assert_allclose(model.drawn(tmp_path)[MIDDLE, MIDDLE], (200, 0, 200), atol=2)


@pytest.mark.parametrize(
    ("alpha", "opacity", "more", "expected"),
    [
        (170, 1, {"alphaMode": "BLEND"}, 85),
        (255, 0.25, {"alphaMode": "BLEND"}, 191),
        (80, 1, {"alphaMode": "MASK", "alphaCutoff": 0.2}, 0),
        (170, 1, {"alphaMode": "MASK", "alphaCutoff": 0.8}, 255),
        (0, 0, {}, 0),
    ],
)
def test_what_is_see_through_shows_as_much_as_its_material_says(model, tmp_path, alpha, opacity, more, expected):
    model.square(material(extensions=UNLIT), z=-0.1)
    model.square(material(model.texture(flat((0, 0, 0, alpha))), (1, 1, 1, opacity), extensions=UNLIT, **more))
    assert model.drawn(tmp_path)[MIDDLE, MIDDLE, 0] == pytest.approx(expected, abs=2)


def test_a_toon_s_highlight_is_drawn_over_its_iris_by_their_queue(model, tmp_path):
    for colour, z, queue in (((0, 1, 0, 1), -0.01, 1), ((1, 0, 0, 1), 0, -1)):
        model.square(material(factor=colour, alphaMode="BLEND", extensions=toon(renderQueueOffsetNumber=queue)), z)
    np.testing.assert_allclose(model.drawn(tmp_path)[MIDDLE, MIDDLE], (0, 255, 0), atol=2)


def test_a_lesser_texture_that_is_damaged_is_left_out_with_a_warning(tmp_path):
    model = Model()
    model.square(material(normalTexture=model.texture(b"not a picture")))
    (part,) = model.read(tmp_path, warnings := []).parts
    assert (list(part.images), "left out" in warnings[0]) == (["albedo"], True)


def test_the_browser_s_player_draws_toons_and_normal_maps_as_vispy_does(model, head, synth, page, tmp_path):
    bumps = model.texture(np.kron([[(218, 128, 218), (38, 128, 218)] * 4], np.ones((16, 2, 1))))
    model.ball(material(factor=(0.2, 0.3, 0.2, 1), normalTexture=bumps))
    model.ball(material(extensions=toon(shadeColorFactor=(1, 0, 0), shadingShiftFactor=-0.7)))
    balls = [
        replace(moved(part, 0.05 * np.eye(3), np.add(head.framing.centre, (x, 0, 0.15))), turn=np.ones_like(part.turn))
        for part, x in zip(model.read(tmp_path).parts, (-0.045, 0.045), strict=True)
    ]
    parts = {**{part.name: part for part in finished(balls)}, **head.parts}
    (path := tmp_path / "balls.glb").write_bytes(encode(replace(head, parts=parts, body=None)))
    with serving(f"--head={path}") as server:
        page.goto(server.url)
        page.evaluate('avatar.style.width = "160px"; avatar.setAttribute("life", "false")')
        page.select_option("#heads", path.stem)
        page.evaluate("avatar.ready")
        address = page.evaluate(
            "new Promise(requestAnimationFrame).then(() => avatar.shadowRoot.querySelector('canvas').toDataURL())"
        )
    theirs = np.array(Image.open(BytesIO(b64decode(address.partition(",")[2]))).convert("RGBA"), int)
    ours = Renderer(Look(path, size=theirs.shape[1::-1])).draw(pose())[..., :3].astype(int)
    red, green, _ = ours.transpose(2, 0, 1)
    for is_ball in (green > red + 15, red > green + 200):
        assert is_ball.sum() > 100
        assert np.abs(theirs[..., :3] - ours)[is_ball].mean() < 6
