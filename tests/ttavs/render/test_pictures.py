from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from expressions import BASIC
from ttavs.mpeg4 import columns
from ttavs.render.look import Look
from ttavs.render.offscreen import Renderer
from ttavs.render.stills import portrait, pose

MOUTH = (0.42, 0.58, 0.58, 0.7)


@pytest.fixture(scope="module")
def renderer(gl):
    return Renderer(Look())


def pixels(*arguments):
    return np.array(portrait(*arguments), int)


@pytest.mark.parametrize(("view", "viseme", "expression"), [("front", "a", "joy"), ("side", "u", "neutral")])
def test_the_picture_matches_its_reference(gl, request, tmp_path, view, viseme, expression):
    picture = portrait(Renderer(Look(size=(256, 256), view=view)), pose(viseme, expression))
    reference = Path(__file__).with_name(f"{view}.png")
    if request.config.getoption("--regenerate"):
        picture.save(reference)
    difference = np.abs(np.array(picture, int) - np.array(Image.open(reference)))
    Image.fromarray(difference.astype(np.uint8)).save(tmp_path / "difference.png")
    assert (difference.max(axis=2) > 24).mean() < 0.001, f"see {tmp_path / 'difference.png'}"


def test_teeth_show_for_f_and_not_for_b_under_any_expression(renderer):
    def teeth(viseme, expression):
        red, _, blue = np.moveaxis(pixels(renderer, pose(viseme, expression), MOUTH), 2, 0)
        return np.count_nonzero((red > 150) & (red - blue < 28))

    for expression in BASIC:
        assert teeth("b", expression) == 0, expression
        assert teeth("f", expression) > 15, expression


def test_l_shows_the_tongue(renderer):
    lowered = pose("l")
    lowered[columns("*tongue*")] = 0
    assert np.count_nonzero(np.abs(pixels(renderer, pose("l")) - pixels(renderer, lowered)).max(axis=2) > 40) > 60


def test_an_open_mouth_is_warm_and_darkens_from_the_tongue_to_the_throat(renderer):
    red, green, _ = pixels(renderer, pose("a"), (0.485, 0.615, 0.515, 0.68)).mean(axis=1).T
    throat = red.argmin()
    inside = slice(throat, throat + 7)
    assert red[throat] > 25 and (red[inside] > 1.8 * green[inside]).all()
    assert red[inside].max() > 1.5 * red[throat]


def test_teeth_fall_into_shade_towards_the_corners_of_a_smile(renderer, head):
    faps, teeth = pose("i", "joy"), head.parts["upper_teeth"]
    faps[columns("head_*")] = 0
    blue = replace(teeth, attributes={"color": np.full_like(teeth.positions, (0, 0, 1))})
    marked = pixels(Renderer(Look(), replace(head, parts={**head.parts, teeth.name: blue})), faps)
    is_tooth = marked[..., 2] > marked[..., 0] + 20
    brightest = (pixels(renderer, faps)[..., 1] * is_tooth).max(axis=0)[is_tooth.any(axis=0)]
    assert max(brightest[:5].mean(), brightest[-5:].mean()) < 0.6 * brightest.max()


def test_the_hair_beside_her_neck_is_nearly_as_light_as_the_rest(renderer):
    beside_neck, outer = (
        pixels(renderer, pose(), box)[..., 0].mean() for box in ((0.33, 0.68, 0.36, 0.72), (0.25, 0.3, 0.27, 0.4))
    )
    assert 0.75 * outer < beside_neck < 100


def test_no_two_expressions_look_alike(renderer):
    faces = {name: pixels(renderer, pose("sil", name), (0.33, 0.25, 0.67, 0.72)) for name in BASIC}
    for first, second in combinations(BASIC, 2):
        assert (np.abs(faces[first] - faces[second]).max(axis=2) > 30).mean() > 0.04, (first, second)


def test_edges_are_anti_aliased_against_the_chosen_background(gl):
    picture = pixels(Renderer(Look(size=(301, 200), background="#00ff00")), pose())
    assert picture.shape == (200, 301, 3)
    assert picture[0, 0].tolist() == [0, 255, 0]
    shoulders = picture[185:, :100, 1]
    assert np.count_nonzero((shoulders > 120) & (shoulders < 230)) > 15


def test_a_frame_does_not_depend_on_the_one_before(renderer):
    first = renderer.draw(pose())
    renderer.draw(pose("a", "surprise"))
    np.testing.assert_array_equal(renderer.draw(pose()), first)
