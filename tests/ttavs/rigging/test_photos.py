import numpy as np
import pytest
from PIL import Image, ImageOps

from ttavs import InputError
from ttavs.head import load_head
from ttavs.mpeg4 import fap_vector
from ttavs.render.look import Look
from ttavs.render.offscreen import Renderer
from ttavs.render.stills import portrait, pose
from ttavs.rigging.photo.portrait import read_portrait
from ttavs.rigging.photo.relief import head_of


@pytest.fixture(scope="module")
def photo(samples):
    """A square that the frame takes in whole."""
    return Image.open(samples / "astronaut.png").crop((114, 14, 334, 234))


def at_rest(path, size=(110, 110)):
    return np.array(
        portrait(Renderer(Look(size=size, background="#00ff00"), head_of(read_portrait(path))), pose()), int
    )


def differs(picture, photo):
    return np.abs(picture - np.array(photo.convert("RGB").resize((110, 110), Image.Resampling.BOX)))


def turned_with_a_tag(photo, path):
    (exif := Image.Exif())[0x0112] = 6
    photo.resize((4000, 4000)).rotate(90).save(path, "JPEG", exif=exif)


@pytest.mark.parametrize(
    "save",
    [
        lambda photo, path: photo.save(path, "PNG"),
        turned_with_a_tag,
        lambda photo, path: photo.rotate(180).save(path, "WEBP", quality=95),
        lambda photo, path: photo.convert("CMYK").save(path, "JPEG", quality=95),
    ],
    ids=["plain", "large-and-tagged", "upside-down", "cmyk"],
)
def test_at_rest_it_is_the_photograph(photo, tmp_path, save):
    save(photo, tmp_path / "照片 1.JPG")
    difference = differs(at_rest(tmp_path / "照片 1.JPG"), photo)
    assert (difference.mean() < 3, difference.max() < 70) == (True, True), (difference.mean(), difference.max())


def test_sixteen_bits_of_grey_stay_grey_also_in_the_mouth(photo, tmp_path):
    Image.fromarray(np.array(photo.convert("L"), np.uint16) * 257).save(tmp_path / "a.png")
    renderer = Renderer(Look(size=(110, 110)), head_of(read_portrait(tmp_path / "a.png")))
    assert differs(np.array(portrait(renderer, pose()), int), photo.convert("L")).mean() < 3
    assert np.ptp(np.array(portrait(renderer, pose("l"))), axis=2).max() < 20


def test_the_background_shows_where_the_picture_is_clear(photo, tmp_path):
    (clear := photo.convert("RGBA")).paste((0, 0, 0, 0), (0, 0, 30, 220))
    clear.save(tmp_path / "a.png")
    picture = at_rest(tmp_path / "a.png")
    assert (picture[:, :12] == (0, 255, 0)).all()
    assert differs(picture, photo)[:, 20:].mean() < 3


@pytest.mark.parametrize("name", ["astronaut.png", "hopper.jpg"])
def test_nothing_tears_as_the_face_acts_and_turns(made, name):
    """The background would show through any tear."""
    first, second = (Renderer(Look(made(name), size=(300, 300), background=colour)) for colour in ("black", "white"))
    for expression, way in (("surprise", 1), ("fear", -1), ("joy", 1), ("disgust", -1)):
        faps = pose("a", expression) + way * fap_vector({"head_yaw": 17_000, "head_pitch": 10_000, "head_roll": 9_000})
        assert np.count_nonzero(np.abs(first.draw(faps).astype(int) - second.draw(faps)).max(axis=2) > 70) == 0
        assert np.abs(first.draw(faps).astype(int) - first.draw(pose())).mean() > 2


def test_what_is_no_portrait_is_refused_with_its_cause(samples, photo, tmp_path):
    ImageOps.expand(photo, (0, 0, 220, 0)).save(tmp_path / "one.png")
    (two := Image.open(tmp_path / "one.png")).paste(ImageOps.mirror(photo), (220, 0))
    two.save(tmp_path / "two.png")
    portrait(Renderer(Look(view="side")), pose()).save(tmp_path / "side.png")
    (tmp_path / "short.png").write_bytes((samples / "astronaut.png").read_bytes()[:9000])
    (tmp_path / "text.jpg").write_text("hello")
    for path, cause in {
        samples / "coffee.png": "No face",
        samples / "camera.png": "profile",
        tmp_path / "side.png": "profile",
        tmp_path / "two.png": "2 faces",
        tmp_path / "short.png": "cut short",
        tmp_path / "text.jpg": "not a JPEG",
        tmp_path / "none.jpg": "No such file",
    }.items():
        with pytest.raises(InputError, match=cause):
            head_of(read_portrait(path))


def test_the_command_writes_a_head_that_speaks_and_its_check_sheet(ttavs, samples, synth, tmp_path):
    assert ttavs("head", "from-photo", samples / "hopper.jpg", "-o", "她.glb")[::2] == (0, "")
    assert "iris_l" in load_head(tmp_path / "她.glb").parts
    assert np.array(Image.open(tmp_path / "她.check.png")).std() > 30
    assert ttavs("say", "爸", "--head", "她.glb", "--size", "96x96", "-o", "a.gif")[0] == 0
    assert Image.open(tmp_path / "a.gif").n_frames > 5
    code, _, error = ttavs("head", "from-photo", samples / "coffee.png", "-o", "b.glb")
    assert (code, "No face" in error, [*tmp_path.glob("b.*")]) == (2, True, [])
