"""Faces with no shapes: a coarse mask with holes for eyes, and the same in glasses and long hair."""

from dataclasses import replace

import numpy as np
import pytest

from ttavs.head.model import Framing
from ttavs.mpeg4 import fap_vector
from ttavs.render.look import Look
from ttavs.render.offscreen import Renderer
from ttavs.render.stills import pose
from ttavs.rigging.face.placing import frame_of
from ttavs.rigging.geometry.meshes import METRE, grid_triangles, places_of, with_triangles
from ttavs.rigging.geometry.models import Model
from ttavs.rigging.geometry.textures import painted
from ttavs.rigging.mesh.finding import completed
from ttavs.rigging.mesh.plain import calibrated

GIVEN = {"3.5": (27, 0, 13), "3.6": (-27, 0, 13), "2.4": (21, -60, 14), "2.5": (-21, -60, 14)}
SHUT = {"close_t_l_eyelid": 1024, "close_t_r_eyelid": 1024}


def sheet(name, xs, ys, depth):
    x, y = np.meshgrid(xs, ys)
    places = np.dstack([x, y, depth(x, y)]).reshape(-1, 3)
    return painted(name, places, grid_triangles(*x.shape), None, color=(0, 1, 0), shading=0)


@pytest.fixture(scope="module")
def face(gl):
    """All is green but the added eyes. The skin sinks towards the holes, and a neck's bone holds it back."""

    def depth(x, y):
        return 18 - x**2 / 300 - 4 * np.exp(-(((np.abs(x) - 27) / 14) ** 2) - (y / 7) ** 2)

    skin = sheet("skin", np.arange(-72, 73, 6), np.arange(60, -125, -4), depth)
    x, y, _ = skin.positions[skin.triangles].mean(axis=1).T
    skin = with_triangles(skin, skin.triangles[(np.abs(np.abs(x) - 27) > 15) | (np.abs(y) > 4)])
    parts = [
        replace(skin, turn=0.9 * skin.turn),
        sheet("glasses", np.arange(-78, 79, 6), (-16, -19), lambda x, y: np.where(np.abs(x) < 75, 20, -70)),
        sheet("hair", np.arange(-60, 61, 6), np.arange(0, -90, -0.5), lambda x, y: 0 * x - 130),
    ]
    model = Model(parts)
    points = completed(model, {name: np.array(place, float) for name, place in GIVEN.items()})
    placed = model.placed(*frame_of(points["3.5"], points["3.6"], np.array([0, 1, 0])))
    return calibrated(placed, points, np.array([0.0, -42, -78]))[0]


def eyes_seen(face, faps):
    renderer = Renderer(Look(size=(400, 200), background="lime"), replace(face, framing=Framing((0, 0, 0), 0.05, 0, 1)))
    return np.count_nonzero(renderer.draw(faps)[:150, :, 0] > 8)


@pytest.mark.parametrize("more", [{}, {"yaw_l_eyeball": 45000, "pitch_r_eyeball": 30000}, {"head_yaw": 30000}])
def test_nothing_of_an_added_eye_shows_through_a_shut_lid(face, more):
    assert eyes_seen(face, fap_vector(SHUT | more)) < 0.01 * eyes_seen(face, fap_vector(more))


@pytest.mark.parametrize("expression", ["neutral", "joy", "sadness", "anger", "disgust"])
def test_the_skin_stays_outside_an_added_eye(face, expression):
    faps = pose("sil", expression)
    skin, ball = (face.posed(face.parts[name], faps) for name in ("skin", "eye_l"))
    radius = np.linalg.norm(face.parts["eye_l"].positions[0] - face.eye_centres["l"])
    centre = np.linalg.lstsq(np.column_stack([2 * ball, np.ones(len(ball))]), np.square(ball, dtype=float).sum(1))[0][
        :3
    ]
    assert np.linalg.norm(skin - centre, axis=1).min() > radius


def test_a_blink_leaves_the_brows_alone(face):
    skin = face.parts["skin"]
    brow = face.rest_points["4.3"][1] * METRE
    moves = np.linalg.norm(skin.morphs["close_t_l_eyelid"], axis=1) * 1024 * METRE
    assert moves.max() > 6
    assert moves[places_of(skin)[:, 1] > (4 + brow) / 2].max() < 0.1


def test_hair_behind_the_mouth_stays_and_glasses_do_not_bend(face):
    assert "hair" in face.parts
    assert face.parts["glasses"].morphs == {}
