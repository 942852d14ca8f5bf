"""One file, so that one worker draws the pictures that all of these share."""

import codecs
import shutil
from functools import cache

import av
import numpy as np
import pytest
from PIL import Image

import ttavs as library
from expressions.units import recipe_faps
from tests.ttavs.capture.clips import BLINKS, BROWS_UP, FPS, RATE, acted, drawn, from_afar, write_video
from ttavs import InputError, LimitError, MachineError
from ttavs.animation.animator import make_possible
from ttavs.animation.lips import lip_gaps
from ttavs.capture import footage
from ttavs.capture.expression_file import add_expression, check_room
from ttavs.capture.photo import Units, capture_photo
from ttavs.capture.video import capture_video
from ttavs.inputs.expressions import load_repertoire
from ttavs.mpeg4 import COLUMN, columns, fap_vector
from ttavs.runtime.cache import cache_folder
from ttavs.vision import landmarks
from ttavs.vision.attention import AttentionMesh

# For each group: its FAPs, the least correlation with the truth, and the least and most gain.
GROUPS = {
    "lip opening": (("lower_t_midlip", "raise_b_midlip"), 0.88, 0.7, 1.2),
    "lip width": (("stretch_?_cornerlip",), 0.9, 0.7, 1.25),
    "lip corners": (("raise_?_cornerlip",), 0.75, 0.5, 1.4),
    "jaw": (("open_jaw",), 0.6, 0.5, 1.3),
    "brows": (("raise_*_eyebrow",), 0.88, 0.7, 1.25),
    "lids": (("close_*",), 0.8, 0.75, 1.25),
    "gaze across": (("yaw_*",), 0.88, 0.7, 1.2),
    "gaze up and down": (("pitch_*",), 0.6, 0.5, 1.3),
    "head pitch": (("head_pitch",), 0.88, 0.65, 1.2),
    "head yaw": (("head_yaw",), 0.98, 0.85, 1.2),
    "head roll": (("head_roll",), 0.98, 0.9, 1.1),
}
TEXT = '爸爸妈妈不怕冷，我们一起去旅游。<expression type="joy" intensity="0.6">太棒了！</expression>'
SMILE, OPEN = (fap_vector(recipe_faps(units)) for units in ("12", "25 26"))
JAW, CORNER, BROW = COLUMN["open_jaw"], COLUMN["raise_l_cornerlip"], COLUMN["raise_l_m_eyebrow"]


@pytest.fixture(scope="module", autouse=True)
def models(need, gl):
    need(landmarks.fetched_model, "attention")


@pytest.fixture(scope="module")
def truth(synth):
    return acted(synth.synthesize(TEXT))


@pytest.fixture(scope="module")
def faces():
    """Pictures by what they show."""
    poses = {"rest": 0 * OPEN, "open": OPEN, "smile": SMILE, "laugh": SMILE + OPEN, "brows": BROWS_UP}
    pictures = dict(zip(poses, drawn(make_possible(np.array([*poses.values()]))), strict=True))
    return pictures | {"nobody": Image.new("RGB", (400, 400), "grey")}


def shots(faces, **counts):
    return [faces[name.rstrip("_")] for name, count in counts.items() for _ in range(count)]


def opening_time(capture):
    return np.argmax(lip_gaps(capture.faps)[:, 0] > 300) / capture.fps


@pytest.mark.parametrize("head", ["presenter", "presenter-man"])
def test_a_turning_presenter_is_tracked_near_and_far(truth, head, tmp_path):
    pictures, true_gaps = drawn(truth, head), lip_gaps(truth)[:, 0]
    for distance, frames in ("near", pictures), ("far", from_afar(pictures)):
        capture = capture_video(write_video(tmp_path / "clip.mp4", frames))
        assert (capture.faps.shape, capture.warnings, capture.is_seen.all()) == (truth.shape, (), True)
        misses = []
        for group, (patterns, least_correlation, least_gain, most_gain) in GROUPS.items():
            true, found = (faps[:, columns(*patterns)].mean(axis=1) for faps in (truth, capture.faps))
            correlation, gain = np.corrcoef(true, found)[0, 1], np.polyfit(true, found, 1)[0]
            print(line := f"{head}, {distance}, {group}: correlation {correlation:.2f}, gain {gain:.2f}")
            misses += [] if correlation > least_correlation and least_gain < gain < most_gain else [line]
        assert not misses
        gaps = lip_gaps(capture.faps)[:, 0]
        print(f"shut in {np.sum(gaps[true_gaps < 1] == 0)} of {np.sum(true_gaps < 1)} frames")
        assert np.mean(gaps[true_gaps < 1] == 0) > 0.7
        assert np.mean(gaps[true_gaps > 150] == 0) < 0.08
        closures = capture.faps[:, columns("close_*")].sum(axis=1) / 2048
        assert (closures[BLINKS] > 0.998).all()
        assert np.sum(closures > 0.998) <= 3 * len(BLINKS)


def test_a_closure_and_a_blink_of_one_picture_outlast_a_change_of_rate(faces, tmp_path):
    (blink,) = drawn([fap_vector(recipe_faps("43"))])
    pictures = shots(faces | {"blink": blink}, rest=4, open=3, blink=1, open_=4)
    faps = capture_video(write_video(tmp_path / "clip.mp4", pictures, times=np.arange(12) / 25)).faps
    assert lip_gaps(faps)[7:11, 0].min() == 0 < lip_gaps(faps)[[6, 11], 0].min()
    assert faps[:, columns("close_?_l_*")].sum(axis=1).max() == pytest.approx(1024, abs=1)


@pytest.mark.parametrize("rotation", [90, -90, 180])
def test_a_phone_video_is_set_upright_and_keeps_its_uneven_time(faces, tmp_path, rotation):
    times = np.concatenate([np.arange(6) / 10, 0.6 + np.arange(8) / 60])
    pictures = [each.crop((40, 0, 360, 400)) for each in shots(faces, rest=8, open=6)]
    path = write_video(
        tmp_path / "a.mov", pictures, times=times, rotation=rotation, codec="libx265", depth="yuv420p10le"
    )
    _, _, picture = next(footage.Footage(path).pictures())
    assert np.abs(np.asarray(picture, float) - np.asarray(pictures[0])).mean() < 5
    capture = capture_video(path)
    assert opening_time(capture) == pytest.approx(times[8], abs=1 / FPS)
    assert len(capture.audio) == 0


def test_a_video_on_its_side_that_does_not_say_so_is_set_upright(faces, tmp_path):
    capture = capture_video(write_video(tmp_path / "a.mp4", [each.rotate(90) for each in shots(faces, rest=3, open=3)]))
    assert np.abs(capture.faps[:, COLUMN["head_roll"]]).max() < 5000
    assert opening_time(capture) == pytest.approx(0.1)


@pytest.mark.parametrize(("pictures_at", "sound_at"), [(0, 0.2), (0.3, 0), (5.1, 5)])
def test_sound_and_lips_stay_together_whichever_starts_first(faces, tmp_path, pictures_at, sound_at):
    times, sound = pictures_at + np.arange(12) / FPS, np.zeros(RATE * 6 // 10)
    sound[round((times[8] - sound_at) * RATE)] = 0.9
    capture = capture_video(
        write_video(tmp_path / "a.mkv", shots(faces, rest=8, open=4), times=times, sound=sound, sound_at=sound_at)
    )
    assert np.argmax(capture.audio) / capture.sample_rate == pytest.approx(opening_time(capture), abs=0.01)
    assert len(capture.faps) / FPS >= len(capture.audio) / RATE - 0.01


def test_a_lost_face_is_reported_and_eased_over(faces, tmp_path):
    pictures = shots(faces, nobody=3, rest=9, open=3, nobody_=6, open_=3, nobody__=45, open__=6)
    capture = capture_video(write_video(tmp_path / "a.mp4", pictures))
    assert "from 0.00 to 0.10 s, 0.47 to 0.70 s, 0.77 to 2.30 s" in capture.warnings[0]
    assert capture.is_seen.tolist() == [picture is not faces["nobody"] for picture in pictures]
    jaw = capture.faps[:, JAW]
    assert jaw[14:22].min() > 0.8 * jaw[14] > 150
    assert not capture.faps[40:55].any()
    assert np.abs(np.diff(jaw[14:])).max() < 0.2 * jaw[14]


def test_a_second_face_is_not_followed_when_the_first_has_gone(faces, tmp_path):
    pictures = []
    for first in shots(faces, rest=4, nobody=6, rest_=5):
        pictures.append(picture := Image.new("RGB", (720, 400)))
        picture.paste(faces["open"].resize((320, 320)))
        picture.paste(first, (320, 0))
    capture = capture_video(write_video(tmp_path / "a.mp4", pictures))
    assert "another face at 0.0 s" in capture.warnings[0]
    assert not capture.is_seen[4:10].any()
    assert capture.is_seen[-1]
    assert not lip_gaps(capture.faps).any()


def test_a_smile_is_not_taken_for_rest_because_it_lasts_longer(faces, tmp_path):
    capture = capture_video(write_video(tmp_path / "a.mp4", shots(faces, rest=5, smile=20)))
    assert abs(capture.faps[0, CORNER]) < 40
    assert capture.faps[-1, CORNER] > 0.7 * SMILE[CORNER]


def test_a_face_that_smiles_all_through_still_smiles(faces, tmp_path):
    path = write_video(tmp_path / "a.mp4", shots(faces, smile=4, laugh=4))
    capture = capture_video(path)
    assert "smile all through" in capture.warnings[0]
    assert capture.faps[0, CORNER] == pytest.approx(SMILE[CORNER], rel=0.5)
    faces["rest"].save(tmp_path / "rest.png")
    named = capture_video(path, neutral=tmp_path / "rest.png")
    assert not named.warnings
    assert named.faps[0, CORNER] == pytest.approx(SMILE[CORNER], rel=0.35)


def test_lips_that_never_meet_stay_apart(faces, tmp_path):
    capture = capture_video(write_video(tmp_path / "a.mp4", shots(faces, open=1)))
    assert "never meet" in capture.warnings[0]
    assert lip_gaps(capture.faps)[0, 0] == pytest.approx(lip_gaps(OPEN)[0], rel=0.3)


def test_the_user_can_name_the_time_of_rest(faces, tmp_path):
    path = write_video(tmp_path / "a.mp4", shots(faces, rest=8, brows=8))
    assert capture_video(path, neutral=0.1).faps[[0, -1], BROW] == pytest.approx([0, 170], abs=50)
    assert capture_video(path, neutral=0.45).faps[[0, -1], BROW] == pytest.approx([-170, 0], abs=50)
    with pytest.raises(InputError, match="no face at 9 s"):
        capture_video(path, neutral=9)


def test_a_video_that_is_cut_short_is_used_with_a_warning(faces, tmp_path):
    noisy = [Image.blend(each, Image.effect_noise(each.size, 40).convert("RGB"), 0.1) for each in shots(faces, rest=8)]
    path = write_video(tmp_path / "a.mkv", noisy, times=np.arange(8) / 2)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert "cut short" in capture_video(path).warnings[-1]


def test_what_cannot_be_tracked_is_refused(faces, tmp_path):
    (tmp_path / "list.mp4").write_text("ffconcat version 1.0\nfile nobody.mp4\n")
    write_video(tmp_path / "nobody.mp4", shots(faces, nobody=2))
    for name, cause in ("nobody", "No face"), ("list", "not a video"), ("missing", "Cannot read"):
        with pytest.raises(InputError, match=cause):
            capture_video(tmp_path / f"{name}.mp4")
    with pytest.raises(LimitError, match="60 minutes"):
        capture_video(write_video(tmp_path / "long.mp4", shots(faces, rest=2), times=[0, 3601]))


def test_models_that_were_fetched_before_still_serve_offline(faces, tmp_path, monkeypatch):
    (older := tmp_path / "landmarks").mkdir()
    for name in "near", "far", "mesh", "iris":
        shutil.copy(cache_folder() / "landmarks" / f"{name}.tflite", older)
    for name, value in {"TTAVS_CACHE": tmp_path, "PIP_NO_INDEX": 1, "PIP_FIND_LINKS": older}.items():
        monkeypatch.setenv(name, str(value))
    capture = capture_video(write_video(tmp_path / "a.mp4", shots(faces, rest=3, open=2)))
    assert "older model" in capture.warnings[0]
    assert opening_time(capture) == pytest.approx(0.1)


def test_a_damaged_model_is_named(tmp_path):
    (tmp_path / "model").write_bytes(landmarks.fetched_model("attention").read_bytes()[:9999])
    with pytest.raises(MachineError, match="model is damaged"):
        AttentionMesh(tmp_path / "model", "")


def test_a_captured_stream_replays_with_its_sound(faces, ttavs, tmp_path):
    sound = 0.5 * np.sin(np.arange(RATE * 4 // 10) / 5)
    write_video(tmp_path / "take.mov", shots(faces, rest=6, open=6), sound=sound)
    (tmp_path / "take.wav").write_text("the user's own")
    outputs = [part for suffix in ("fap", "json", "csv") for part in ("-o", f"take.{suffix}")]
    code, out, err = ttavs("capture", "take.mov", *outputs, "--neutral", "0:00.05")
    assert (code, out, "Tracking" in err) == (0, "", True)
    assert (tmp_path / "take.wav").read_text() == "the user's own"
    stream, timeline = (library.load(tmp_path / name) for name in ("take.fap", "take.json"))
    assert np.array_equal(stream.faps, timeline.faps)
    assert stream.faps[-1, JAW] > 200
    for each in stream, timeline:
        assert each.audio == pytest.approx(sound, abs=1e-3)
    stream.save(tmp_path / "again.mp4", size=(64, 64))
    with av.open(tmp_path / "again.mp4") as video:
        assert max(frame.to_ndarray().max() for frame in video.decode(audio=0)) > 0.4

    (tmp_path / "take.fap").write_text("2.1 ttavs 1 3\n" + "".join(f"{'0 ' * 68}\n{at}\n" for at in range(3)))
    other = library.load(tmp_path / "take.fap")
    assert not other.audio.any()
    assert "another length" in other.warnings[0]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("a.mp4 -o a.mp4", "is to be read"),
        ("a.mp4 -o b.mp4 --size 255x255", "even width"),
        ("a.mp4 -o a.toml", "from a photograph"),
        ("a.jpg -o a.fap", "one .toml file"),
        ("a.jpg --neutral 2", "has no times"),
    ],
)
def test_a_wrong_request_is_refused_before_any_tracking(ttavs, arguments, cause):
    code, _, err = ttavs("capture", *arguments.split())
    assert (code, cause in err) == (2, True)


@pytest.fixture(scope="module")
def photograph(tmp_path_factory):
    folder = tmp_path_factory.mktemp("photographs")
    recipes = ["1:0", "1 2", "4", "6 12", "12L", "15", "18", "25 26", "43", "46R"]
    pictures = dict(
        zip(recipes, drawn(make_possible(np.array([fap_vector(recipe_faps(each)) for each in recipes]))), strict=True)
    )

    @cache
    def saved(recipe):
        pictures[recipe].save(path := folder / f"{recipes.index(recipe)}.png")
        return path

    return saved


@pytest.mark.parametrize("recipe", ["1 2", "4", "6 12", "12L", "15", "18", "25 26", "43", "46R"])
def test_a_photograph_gives_its_action_units(photograph, recipe):
    units = capture_photo(photograph(recipe), neutral=photograph("1:0")).face
    assert set(sorted(units, key=units.get)[-len(recipe.split()) :]) == set(recipe.split())
    assert max(units.values()) == pytest.approx(1, abs=0.45)


def test_a_photograph_becomes_an_expression_with_no_neutral_face(photograph, ttavs, tmp_path):
    assert all(strength < 0.6 for strength in capture_photo(photograph("1:0")).face.values())
    code, out, err = ttavs("capture", photograph("6 12"), "-o", "faces.toml", "--name", "我的笑")
    assert (code, "lip corner puller" in out, "--neutral" in err) == (0, True, True)
    pose = load_repertoire(tmp_path / "faces.toml").interpret("expression", {"type": "我的笑"})
    assert dict(pose.faps)["raise_l_cornerlip"] == pytest.approx(SMILE[CORNER], rel=0.5)


@pytest.mark.parametrize(
    ("mark", "encoding"), [(b"", "utf-8"), (codecs.BOM_UTF8, "utf-8"), (codecs.BOM_UTF16_LE, "utf-16-le"), (b"", "gbk")]
)
def test_all_that_is_in_an_expression_file_stays(tmp_path, mark, encoding):
    before = mark + '# 这是我们自己的表情\r\n[expressions.Sly2]\r\nau = "12L" # 不要改'.encode(encoding)
    (path := tmp_path / "faces.toml").write_bytes(before)
    add_expression(path, "皱眉头", Units({"4": 0.8}, {"55": 0.3}, []))
    add_expression(path, "blank", Units({}, {}, []))
    assert path.read_bytes().startswith(before)
    assert load_repertoire(path).names[-3:] == ("sly2", "皱眉头", "blank")
    with pytest.raises(InputError, match="already"):
        check_room(path, "sly2")
    assert "takes the place" in check_room(path, "joy")[0]
