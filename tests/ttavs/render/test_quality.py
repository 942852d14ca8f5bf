"""What the quicker ways of drawing leave out must not show."""

import lzma
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from ttavs.head import HEADS, load_head
from ttavs.mpeg4 import fap_vector
from ttavs.render import culling, planning, skin
from ttavs.render.antialiasing import OutlineSmoother
from ttavs.render.look import Look
from ttavs.render.offscreen import Renderer
from ttavs.render.stills import pose

STORED = Path(__file__).parents[2] / "release/0.1.0/stored"
MOST_JAGGEDNESS, MOST_CRAWL = 1.3, 1.1
# She smiles, and her head drifts by about a third of a pixel a frame, which is when edges crawl.
DRIFT = [pose("a", "joy", 0.6) + step * fap_vector({"head_yaw": 250, "head_roll": 120}) for step in range(5)]


def drawn(look, frames, head=None):
    with closing(Renderer(look, head)) as renderer:
        return np.array(list(renderer.draw_all(frames)), np.float32)


def faults(look):
    """How much more `live` errs than `best` does, against 16 samples a pixel: in a frame, and from one to the next."""
    width, height = look.size
    large = drawn(replace(look, size=(2 * width, 2 * height)), DRIFT)
    truth = large.reshape(-1, height, 2, width, 2, 4).mean(axis=(2, 4))
    best, live = (drawn(replace(look, quality=quality), DRIFT) - truth for quality in ("best", "live"))
    return live.std() / best.std(), np.diff(live, axis=0).std() / np.diff(best, axis=0).std()


@pytest.mark.parametrize(
    ("name", "view", "size"),
    [
        ("presenter", "front", (512, 720)),
        ("presenter", "side", (384, 512)),
        ("presenter-man", "front", (384, 512)),
        ("presenter-lite", "front", (384, 512)),
        ("mesh", "front", (288, 384)),
        ("photo", "front", (288, 384)),
    ],
)
def test_live_is_about_as_smooth_as_best_and_crawls_no_more(gl, tmp_path, name, view, size):
    head = HEADS.get(name, tmp_path / "own.glb")
    if name not in HEADS:
        head.write_bytes(lzma.decompress((STORED / f"{name}.glb.xz").read_bytes()))
    jaggedness, crawl = faults(Look(head, size=size, view=view))
    assert jaggedness < MOST_JAGGEDNESS
    assert crawl < MOST_CRAWL


def test_hair_that_is_cut_out_by_its_image_keeps_four_samples_a_pixel(gl, head):
    ends = head.parts["hair_ends"]
    paint = {"color": np.ones_like(ends.positions), "shading": np.zeros((len(ends.positions), 1), np.float32)}
    cut = replace(ends, shader="painted", is_translucent=False, attributes={**ends.attributes, **paint})
    own = replace(head, parts={**head.parts, "hair_ends": cut})
    best, live = (drawn(Look(size=(128, 128), quality=quality), DRIFT[:1], own) for quality in ("best", "live"))
    np.testing.assert_array_equal(live, best)


def test_that_measure_finds_edges_that_are_not_smoothed(gl, monkeypatch):
    monkeypatch.setattr(OutlineSmoother, "smooth", lambda *_: None)
    jaggedness, crawl = faults(Look(size=(288, 384)))
    assert jaggedness > MOST_JAGGEDNESS and crawl > MOST_CRAWL


def test_live_draws_teeth_and_lashes_as_best_does(gl):
    best, live = (drawn(Look(quality=quality), [pose("i", "joy")])[0] for quality in ("best", "live"))
    for rows, columns in ((slice(192, 212), slice(182, 330)), (slice(298, 325), slice(220, 292))):
        assert np.ptp(best[rows, columns, 1]) > 180  # the whites are there
        assert np.abs(live - best)[rows, columns].max() <= 8


@pytest.mark.parametrize("background", ["transparent", str(STORED / "background.png")])
def test_live_has_no_halo_over_nothing_or_over_a_picture(gl, background):
    frames = [pose("a") + fap_vector({"head_roll": roll}) for roll in (0, 30_000)]
    looks = (Look(size=(301, 255), background=background, quality=quality) for quality in ("best", "live"))
    best, live = (drawn(look, frames) for look in looks)
    assert (live[:, 0, 0, 3] == 0).all() == (background == "transparent")
    best, live = (each * each[..., 3:] / 255 for each in (best, live))
    assert np.abs(live - best).mean() < 1
    assert (np.abs(live - best).max(axis=3) > 100).mean() < 0.001


@pytest.mark.parametrize("name", ["presenter", "presenter-man"])
@pytest.mark.parametrize("view", ["front", "side"])
def test_best_loses_nothing_by_the_triangles_and_creases_that_it_skips(gl, monkeypatch, tmp_path, name, view):
    turns = [(5_000, 5_500, -5_500), (-40_000, 35_000, 0), (30_000, -40_000, 20_000), (-30_000, -20_000, -25_000)]
    faces = [pose("b"), pose("a", "surprise"), pose("l", "joy"), pose("f", "disgust")]
    frames = [
        face + fap_vector(dict(zip(("head_pitch", "head_yaw", "head_roll"), turn, strict=True)))
        for face, turn in zip(faces, turns, strict=True)
    ]
    look = Look(HEADS[name], size=(256, 256), view=view, background="#00ff00")
    skipping = drawn(look, frames)
    monkeypatch.setattr(planning, "_OPENINGS", {})
    monkeypatch.setattr(planning, "_SLIGHT_TURN_RAD", 0)
    monkeypatch.setattr(planning, "_MARGINS", ())
    monkeypatch.setattr(culling, "_SLIVER_AREA", np.inf)
    monkeypatch.setattr(culling, "_is_on_scalp", lambda mesh: slice(0))
    monkeypatch.setattr(skin, "creases_in", lambda *_: 0b1111)
    difference = np.abs(skipping - drawn(look, frames, replace(load_head(look.head)))).max(axis=3)
    Image.fromarray(np.hstack(difference).astype(np.uint8)).save(tmp_path / "difference.png")
    assert np.count_nonzero(difference > 2) <= 8, f"see {tmp_path / 'difference.png'}"
