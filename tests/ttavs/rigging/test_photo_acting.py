"""What a photograph's face does once it moves, measured in its picture."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageOps
from scipy import ndimage

from ttavs.head import load_head
from ttavs.head.model import Framing
from ttavs.mpeg4 import COLUMN, columns
from ttavs.render.look import Look
from ttavs.render.offscreen import Renderer
from ttavs.render.stills import pose
from ttavs.rigging.photo.portrait import read_portrait
from ttavs.rigging.photo.relief import head_of

SMILING, IN_GLASSES = "astronaut.png", "hopper.jpg"
INSIDE = ("mouth_lining", "tongue", "upper_teeth", "lower_teeth", "as_photographed")


@pytest.fixture(scope="module")
def opened(made):
    return cache(lambda name: load_head(made(name)))


def camera(head, **tints):
    """Draws the face at 2 pixels to a millimetre, without turning it. `tints` multiply the colours of some parts."""
    x, y, z = (head.rest_points["3.5"] + head.rest_points["3.6"]).astype(float) / 2
    parts = {
        name: replace(part, attributes={**part.attributes, "color": 0 * part.positions + tints.get(name, 1)})
        for name, part in head.parts.items()
    }
    close = replace(head, parts=parts, framing=Framing((x, y - 0.03, z), 0.075, 0, 20))
    renderer, turns = Renderer(Look(size=(300, 300)), close), columns("head_*")
    return lambda faps: renderer.draw(np.where(np.isin(np.arange(68), turns), 0, faps))[..., :3].astype(int)


def seen(head, *names):
    """The pixels in which these parts show."""
    plain, black = camera(head), camera(head, **dict.fromkeys(names, 0))
    return lambda faps: (plain(faps) - black(faps)).max(axis=2) > 8


def mouth(head, faps):
    """In millimetres: its width, how far its corners are above its middle, and the gap between the lips."""
    skin = 1000 * head.shape(head.parts["skin"], head.controls(faps[None])[0])
    left, right, upper, lower = (skin[head.points[name][1]] for name in ("2.4", "2.5", "2.2", "2.3"))
    return left[0] - right[0], (left + right - upper - lower)[1] / 2, upper[1] - lower[1]


def test_joy_does_not_stack_on_a_smile_but_brings_one_to_a_calm_face(opened):
    (width, rise, gap), joy = (np.array(mouth(opened(SMILING), faps)) for faps in (pose(), pose("sil", "joy")))
    assert (joy < (width + 4, rise + 2, gap + 2)).all()
    assert (joy > (width - 1, rise - 1, 0.8 * gap)).all()
    assert mouth(opened(IN_GLASSES), pose("sil", "joy"))[0] > mouth(opened(IN_GLASSES), pose())[0] + 7


def test_sadness_and_rounded_vowels_take_the_smile_away(opened):
    width, rise, gap = mouth(opened(SMILING), pose())
    assert (rise > 4, gap > 6) == (True, True)
    assert max(mouth(opened(SMILING), pose("sil", "sadness"))[1:]) < 0.5
    assert mouth(opened(SMILING), pose("u"))[0] < 0.7 * width


@pytest.mark.parametrize("markup", ["爸爸没买票", '<expression type="joy" intensity="0.4">爸爸没买票</expression>'])
def test_parted_lips_meet_whenever_the_faps_shut_them_in_speech(opened, synth, markup):
    faps = synth.synthesize(markup).faps
    is_shut = (faps[:, columns("lower_t_midlip", "raise_b_midlip")].sum(axis=1) == 0) & (
        faps[:, COLUMN["open_jaw"]] > 40
    )
    inside = seen(opened(SMILING), *INSIDE)
    assert is_shut.sum() >= 5
    assert max(inside(frame).sum() for frame in faps[is_shut]) < 10 < 300 < inside(pose()).sum()


def test_she_speaks_with_her_own_teeth(opened):
    draw, teeth = camera(opened(SMILING)), seen(opened(SMILING), "upper_teeth")
    both = ndimage.binary_erosion(teeth(pose()) & teeth(pose("a")), iterations=2)
    photographed, speaking = (draw(faps)[both, 1] for faps in (pose(), pose("a")))
    assert both.sum() > 150
    assert np.corrcoef(photographed, speaking)[0, 1] > 0.85
    assert np.abs(photographed - speaking).mean() < 12


def test_the_mouth_has_the_light_and_the_tone_of_a_dim_faded_print(samples, tmp_path):
    ImageOps.colorize(Image.open(samples / IN_GLASSES).convert("L"), (40, 30, 20), (150, 125, 90)).save(
        tmp_path / "a.png"
    )
    head = head_of(read_portrait(tmp_path / "a.png"))
    red, green, blue = camera(head)(pose("a", "joy"))[seen(head, *INSIDE)(pose("a", "joy"))].T
    assert (red.min() > 35, red.max() < 150, np.ptp(red) > 30) == (True, True, True)
    assert np.abs(green / red - 0.81).max() < 0.1 > np.abs(blue / red - 0.57).max()


@pytest.mark.parametrize("name", [SMILING, IN_GLASSES])
def test_a_blink_hides_the_whole_eye_behind_skin(opened, name):
    eyes, draw = seen(opened(name), "eye_l", "eye_r", "iris_l", "iris_r"), camera(opened(name))
    for expression in ("neutral", "joy"):
        assert eyes(pose("sil", expression, face="au=45")).sum() == 0
    is_eye = eyes(pose())
    lid, beside = (
        draw(pose(face="au=45"))[is_eye],
        draw(pose())[ndimage.binary_dilation(is_eye, iterations=14) & ~is_eye],
    )
    assert is_eye.sum() > 400
    assert seen(opened(name), "lid_l", "lid_r")(pose(face="au=45"))[is_eye].mean() > 0.6  # and not skin in streaks
    assert (lid.max(axis=0) <= beside.max(axis=0)).all()
    assert np.abs(np.quantile(lid, 0.75, axis=0) - np.median(beside, axis=0)).max() < 35


def test_glasses_keep_still_whatever_the_face_does(samples, tmp_path):
    photo = Image.open(samples / SMILING).convert("RGB").crop((114, 14, 334, 234)).resize((660, 660))
    pen = ImageDraw.Draw(photo)
    for x, y in (268, 264), (398, 271):
        pen.rounded_rectangle((x - 54, y - 32, x + 54, y + 50), 26, outline=(0, 40, 160), width=5)
    pen.line((322, 257, 344, 258), (0, 40, 160), 5)
    photo.save(tmp_path / "a.png")
    draw = camera(head_of(read_portrait(tmp_path / "a.png")))

    def rims(faps):
        picture = draw(faps)
        return picture[..., 2] > picture[..., 0] + 60

    at_rest = rims(pose())
    assert at_rest.sum() > 1500
    for faps in (*(pose("a", each) for each in ("joy", "surprise", "anger", "disgust")), pose(face="au=45")):
        assert (rims(faps) ^ at_rest).sum() < 0.02 * at_rest.sum()


def test_glasses_are_found_only_where_they_are(samples):
    assert [read_portrait(samples / name).found.glasses for name in (SMILING, IN_GLASSES)] == [False, True]
