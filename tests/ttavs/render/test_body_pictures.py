"""The body in pictures, files and commands."""

from contextlib import closing
from dataclasses import replace

import av
import numpy as np
import pytest
from PIL import Image

import ttavs
from ttavs.body.bones import CHEST
from ttavs.commands.play import play
from ttavs.errors import InputError
from ttavs.export import footage, plot
from ttavs.head.measuring import figure_of
from ttavs.mpeg4 import FAP_COUNT, fap_vector
from ttavs.mpeg4.baps import BAP_COLUMN
from ttavs.pipeline.performance import parameters_of
from ttavs.render import planning, skinning
from ttavs.render.camera import Camera
from ttavs.render.look import Look
from ttavs.render.mesh import Mesh
from ttavs.render.offscreen import Renderer
from ttavs.render.stills import pose

LOOK = Look(size=(160, 120), framing="body")


@pytest.fixture(scope="module")
def waving(synth):
    return ttavs.Synthesizer(framing="body", fps=10).synthesize('<gesture type="wave">你好</gesture>')


@pytest.fixture(scope="module")
def renderer(gl):
    with closing(Renderer(LOOK)) as made:
        yield made


def gesture(head, name):
    return pose(face=f'<gesture type="{name}"/>', figure=figure_of(head))


def drawn(look, frames, head=None):
    with closing(Renderer(look, head)) as renderer:
        return np.array(list(renderer.draw_all(frames)), float)


def test_every_vertex_and_normal_is_where_the_model_puts_it(head):
    shown, frame = head.framed("body"), gesture(head, "salute")
    frame[:FAP_COUNT] += fap_vector({"head_yaw": 20_000, "open_jaw": 300})
    frame[FAP_COUNT + np.array([BAP_COLUMN["vt6_tilt"], BAP_COLUMN["root_torsion"]])] = 30_000
    (faps, baps), mesh = np.split(frame, [FAP_COUNT]), Mesh(shown)
    posed, camera = mesh.pose(frame), Camera(shown, (720, 720), -30)
    carried = camera.carrying(posed.chest)
    wanted = mesh.joined({name: shown.posed(part, faps, baps) for name, part in shown.parts.items()}, (3,))
    unturned = posed._replace(positions=wanted, uniforms={"head_turn": np.eye(3)})
    np.testing.assert_allclose(carried.places(mesh, posed), camera.places(mesh, unturned), atol=0.01)

    hands = shown.parts["body_hands"]
    stepped = replace(hands, positions=hands.positions + hands.normals)
    normals = shown.posed(stepped, faps, baps) - shown.posed(hands, faps, baps)
    lit = posed.normals[mesh.vertices[hands.name]] @ carried.uniforms["view_turn"]
    np.testing.assert_allclose(lit, normals @ camera.uniforms["view_turn"], atol=1e-4)
    np.testing.assert_array_equal(posed.chest, shown.bone_matrices(faps, baps)[CHEST])


def test_tangents_turn_with_the_bones_as_normals_do(head):
    shown = head.framed("body")
    hands = shown.parts["body_hands"]
    bumpy = replace(hands, attributes={**hands.attributes, "tangent": np.insert(hands.normals, 3, -1, axis=1)})
    mesh = Mesh(replace(shown, parts={**shown.parts, hands.name: bumpy}))
    posed, own = mesh.pose(gesture(head, "wave")), mesh.vertices[hands.name]
    np.testing.assert_allclose(posed.tangents[own], np.insert(posed.normals[own], 3, -1, axis=1), atol=1e-5)


@pytest.mark.parametrize(("quality", "view"), [("best", "front"), ("live", "side")])
def test_redrawing_a_box_loses_no_hand_and_leaves_none_behind(gl, head, monkeypatch, quality, view):
    look = replace(LOOK, quality=quality, view=view, background="transparent")
    frames = [gesture(head, name) for name in ("present", "wave", "bow")]
    boxed = drawn(look, frames)
    monkeypatch.setattr(planning.Planner, "_box_round_movement", lambda self, _: planning.Box(0, 0, *look.size))
    assert np.count_nonzero(np.abs(boxed - drawn(look, frames)).max(axis=3) > 2) <= 8
    assert not boxed[:, 0, 0, 3].any() and boxed[:, 90, 85, 3].all()


def test_a_frame_is_drawn_again_when_only_the_arms_move(renderer, head):
    resting = pose(figure=figure_of(head))
    at_rest, waved = renderer.draw_all([resting, np.append(pose(), gesture(head, "wave")[FAP_COUNT:])])
    np.testing.assert_array_equal(at_rest, renderer.draw(pose()))
    assert np.count_nonzero(np.any(at_rest != waved, axis=2)) > 300


def test_an_arm_shades_the_jacket_and_nothing_else(renderer, head, monkeypatch):
    shaded = renderer.draw(frame := gesture(head, "salute")).astype(int)
    monkeypatch.setattr(skinning, "SHADOW_BONES", {key: [0, 0, 0] for key in skinning.SHADOW_BONES})  # to the feet
    darkening = (next(renderer.draw_all([frame])) - shaded)[..., 2]
    assert darkening.min() == 0 and not darkening[:35].any()
    assert np.count_nonzero(darkening[55:90, 68:92] > 8) > 40


def test_a_small_face_does_not_sparkle(gl, head, monkeypatch):
    frames = [pose() + step * fap_vector({"head_yaw": 700}) for step in range(4)]

    def flicker_of_hair():
        pictures = drawn(Look(size=(480, 480), framing="body"), frames, replace(head))
        return np.abs(np.diff(pictures[:, 40:60, 220:260], 2, axis=0)).mean()

    smoothed = flicker_of_hair()
    monkeypatch.setattr(planning, "shrunk_textures", lambda mesh, whole, places: whole)
    assert smoothed < 0.6 * flicker_of_hair()


@pytest.mark.parametrize("suffix", ["mp4", "gif"])
def test_a_saved_timeline_replays_with_its_body(renderer, waving, tmp_path, suffix):
    waving.save(tmp_path / "a.json")
    ttavs.load(tmp_path / "a.json").save(path := tmp_path / f"a.{suffix}", size=LOOK.size)
    with av.open(str(path)) as video:
        shown = np.array([frame.to_ndarray(format="rgb24") for frame in video.decode(video=0)], float)
    wanted = np.array(list(renderer.draw_all(parameters_of(waving))))[..., :3]
    assert np.abs(shown - wanted).mean() < 2.5
    assert np.abs(shown - wanted)[np.abs(wanted - wanted[0].astype(int)) > 60].mean() < 25  # where the arm goes


def test_workers_draw_the_body_too(gl, waving, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(footage, "SEGMENT_FRAMES", len(waving.faps) // 2)
    monkeypatch.setattr(footage, "_LONG_FRAMES", 2)
    for cores in "12":
        monkeypatch.setenv("TTAVS_CORES", cores)
        waving.save(tmp_path / f"{cores}.webm", size=(64, 64))
    assert (tmp_path / "1.webm").read_bytes() == (tmp_path / "2.webm").read_bytes() and not caplog.records


def test_a_longer_recording_holds_the_last_pose(waving, tmp_path):
    waving.save(tmp_path / "a.json")
    replace(waving, audio=np.tile(waving.audio, 2)).save(tmp_path / "long.wav")
    longer = ttavs.load(tmp_path / "a.json", audio=tmp_path / "long.wav")
    assert len(longer.baps) == len(longer.faps) > len(waving.faps)
    np.testing.assert_array_equal(longer.baps[-1], waving.baps[-1])


def test_play_drops_a_body_or_adds_one_and_warns_of_a_format_that_loses_it(waving, tmp_path, capsys):
    waving.save(saved := tmp_path / "a.json")
    play(saved, [tmp_path / "head.json", tmp_path / "head.fap"], framing="head")
    assert ttavs.load(tmp_path / "head.json").framing == "head" and "only the face" not in capsys.readouterr().err
    play(tmp_path / "head.fap", [tmp_path / "body.json", tmp_path / "body.fap"], framing="body")
    np.testing.assert_array_equal(ttavs.load(tmp_path / "body.json").baps[0], waving.baps[0])
    assert "body.fap can hold only the face" in capsys.readouterr().err


def test_the_plot_has_a_panel_for_the_body(waving):
    elbow = plot.figure(waving).axes[-1].lines[3]
    assert elbow.get_label().endswith("r_elbow_flexion") and np.ptp(elbow.get_ydata()) > 15


def test_the_command_draws_a_still_of_a_gesture(ttavs, renderer, head, tmp_path):
    options = "--framing", "body", "--size", "160x120", "--face", '<gesture type="wave"/>'
    assert ttavs("still", *options, "-o", "a.png")[0] == 0
    np.testing.assert_array_equal(Image.open(tmp_path / "a.png"), renderer.draw(gesture(head, "wave"))[..., :3])


@pytest.mark.parametrize(
    ("face", "has_body", "cause"),
    [
        ('<gesture type="wave"/>', False, "needs arms"),
        ('<gesture type="number"/>', True, "needs a value"),
        ('<gesture type="wave"/><gesture type="ok"/>', True, "one gesture"),
    ],
)
def test_a_still_that_cannot_be_shown_says_why(head, face, has_body, cause):
    with pytest.raises(InputError, match=cause):
        pose(face=face, figure=figure_of(head) if has_body else None)


def test_a_head_with_no_body_is_refused(head):
    with pytest.raises(InputError, match=r"^This head has no body"):
        Renderer(LOOK, head.framed("head"))
