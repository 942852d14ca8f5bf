"""Drawings, and the file of points that goes with a picture."""

import numpy as np
import pytest
from PIL import Image, ImageDraw

from ttavs import InputError
from ttavs.head import load_head
from ttavs.render.look import Look
from ttavs.render.offscreen import Renderer
from ttavs.render.stills import pose
from ttavs.rigging.formats.points_file import PicturePoints, read_picture_points, written_for_picture
from ttavs.rigging.photo.portrait import read_portrait

SKIN = (120, 200, 90)
FOUR = {"3.5": (250, 160), "3.6": (150, 160), "2.4": (235, 245), "2.5": (165, 245)}


def drawing(*, has_eyes=True):
    """A green face with tall eyes and a smile of one line, which fills the frame."""
    picture = Image.new("RGB", (400, 400), SKIN)
    pen = ImageDraw.Draw(picture)
    for x in (150, 250) if has_eyes else ():
        pen.ellipse((x - 24, 128, x + 24, 192), "white", "black", 3)
        pen.ellipse((x - 9, 150, x + 9, 170), "black")
    pen.line([(x, 257 - (x - 200) ** 2 / 102) for x in range(165, 236, 5)], "black", 3)
    return picture


def points_file(path, points, glasses=None):
    text = written_for_picture(PicturePoints({name: np.array(at, float) for name, at in points.items()}, glasses))
    path.write_text(text, encoding="utf-8")
    return path


def test_a_drawing_that_is_missed_is_told_why_and_speaks_from_four_points(ttavs, samples, tmp_path):
    drawing().save(tmp_path / "a.png")
    code, _, error = ttavs("head", "from-photo", "a.png", "-o", "a.glb")
    assert (code, "drawn faces" in error, "--points" in error) == (2, True, True)
    points_file(tmp_path / "four.toml", FOUR)
    assert ttavs("head", "from-photo", "a.png", "--points", "four.toml", "-o", "a.glb")[::2] == (0, "")
    found = read_picture_points(tmp_path / "a.points.toml").points
    assert np.array([found["3.1"], found["3.3"], found["2.2"]]) == pytest.approx(
        np.array([(250, 128), (250, 192), (200, 257)]), abs=3
    )

    renderer = Renderer(Look(size=(400, 400)), load_head(tmp_path / "a.glb"))
    rest, blink, shut, wide = (
        renderer.draw(faps)[..., :3].astype(int) for faps in (pose(), pose(face="au=45"), pose("b"), pose("a"))
    )
    assert np.abs(rest - np.array(drawing())).mean() < 1.5
    assert (rest.min(axis=2) > 200).sum() > 3000
    assert (blink.min(axis=2) > 200).sum() == 0
    assert (blink[:210].max(axis=2) < 60).sum() > 150  # the lines of the closed eyes
    line, hole = ((np.abs(each[215:] - SKIN).max(axis=2) > 40).sum() for each in (shut, wide))
    assert (wide[215:].min(axis=2) > 200).sum() > 60  # teeth
    assert 120 < line < 400 < 700 < hole


def test_an_eye_that_cannot_be_traced_is_guessed_with_a_warning(tmp_path):
    drawing(has_eyes=False).save(tmp_path / "a.png")
    left, right = read_portrait(tmp_path / "a.png", points_file(tmp_path / "a.toml", FOUR)).warnings
    assert ("left eye" in left, "3.2" in right) == (True, True)


def test_points_are_pixels_of_the_picture_as_a_viewer_shows_it(samples, tmp_path):
    """The second picture is too large to be kept whole, has a tag that turns it, and is then still on its side."""
    photo = Image.open(samples / "astronaut.png").convert("RGB").crop((114, 14, 334, 214))
    photo.save(tmp_path / "a.png")
    (exif := Image.Exif())[0x0112] = 6
    photo.resize((3300, 3000)).rotate(180, expand=True).save(tmp_path / "b.jpg", exif=exif)
    small, large = (read_portrait(tmp_path / name).found.points for name in ("a.png", "b.jpg"))
    for name, (x, y) in small.items():
        assert large[name] / 15 == pytest.approx((y, 220 - x), abs=2.5), name

    large["2.3"] += (25, 0)
    again = read_portrait(tmp_path / "b.jpg", points_file(tmp_path / "b.toml", large, glasses=True))
    assert (again.found.glasses, again.canvas.is_drawn, again.warnings) == (True, False, [])
    assert max(np.abs(again.found.points[name] - place).max() for name, place in large.items()) < 0.1
    assert again.canvas.pixels(again.outline.lips.lower[10])[1] == pytest.approx(
        again.canvas.pixels(again.outline.points["2.3"])[1], abs=4
    )


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"3.5": (250, 160, 0)}, "two numbers"),
        ({"2.4": (235, 900), "2.5": (165, 900)}, "outside the picture, of 400 by 400"),
        ({"3.5": (150, 160), "3.6": (250, 160), "2.4": (165, 245), "2.5": (235, 245)}, "picture's right"),
        ({"3.5": (155, 160)}, "only 5 pixels apart"),
        ({"2.4": (168, 245)}, "mouth is too small"),
        ({"3.1": (250, 200), "3.3": (250, 120)}, "eyelids cross"),
    ],
)
def test_points_that_make_no_face_are_refused_with_the_cause(tmp_path, change, cause):
    drawing().save(tmp_path / "a.png")
    with pytest.raises(InputError, match=cause):
        read_portrait(tmp_path / "a.png", points_file(tmp_path / "a.toml", FOUR | change))
