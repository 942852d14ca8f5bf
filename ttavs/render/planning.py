"""All the arithmetic of a frame. It needs no OpenGL, so it is done while the frame before is being drawn."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ttavs.head.model import Floats, Head, Part
from ttavs.mpeg4 import FAP_COUNT
from ttavs.render.boxes import Box
from ttavs.render.camera import Camera
from ttavs.render.culling import UNDRAWN, Culler, Drawing, Projected
from ttavs.render.look import VIEW_TURNS_DEGREES
from ttavs.render.mesh import Mesh, Posed
from ttavs.render.outlines import Outlines
from ttavs.render.textures import has_cut_outs, shrunk_textures, whole_textures

_MARGINS = 0.02, 0.06, 0.15  # round the head at rest, as shares of its width: for talking, and for gestures
_BODY_BOX_STEPS = 12  # in the picture's height; each size of box keeps a framebuffer, so there should be few


class _Region(NamedTuple):
    """Feature points, and how far it reaches beyond them, in eye spans."""

    points: tuple[str, ...]
    across: float
    up: float
    down: float


_LIDS = "3.1", "3.2", "3.3", "3.4", "3.7", "3.8", "3.11", "3.12"
_INNER_LIPS = "2.2", "2.3", "2.4", "2.5", "2.6", "2.7", "2.8", "2.9"
# The eyes with their lashes, and the mouth. An avatar has only a few points, and none on its lower lip.
_FEATURES = _Region(_LIDS, 0.11, 0.14, 0.04), _Region(_INNER_LIPS, 0.07, 0.06, 0.06)
_AVATARS_FEATURES = _Region(("3.5", "3.6"), 0.34, 0.19, 0.19), _Region(("2.2", "8.3", "8.4"), 0.1, 0.1, 0.42)
# By shader, the opening through which alone such a part is seen.
_OPENINGS = {"eye": _Region(_LIDS, 0.03, 0.03, 0.03), "mouth": _Region(_INNER_LIPS, 0.05, 0.04, 0.04)}
# Hair this near the middle is hidden by her head and neck until she turns by 3.5 degrees, which talking does not do.
_NAPE_HALF_WIDTH_M, _SLIGHT_TURN_RAD = 0.033, 0.06


class Coarse(NamedTuple):
    drawing: Drawing
    outlines: Floats


class Plan(NamedTuple):
    posed: Posed
    camera: Camera
    box: Box  # round all that differs from the head at rest
    fine: dict[Box, Drawing]  # at four samples a pixel
    coarse: Coarse | None = None  # the whole box at one sample, under the fine ones


class Planner:
    """It does not change once it is made, so renderers may share it."""

    def __init__(self, head: Head, framing: str, size: tuple[int, int], view: str, is_live: bool) -> None:
        head = head.framed(framing)
        self.mesh = mesh = Mesh(head)
        self._camera = Camera(head, size, VIEW_TURNS_DEGREES[view], is_upside_down=True)
        posed = mesh.pose(np.zeros(FAP_COUNT, np.float32))
        camera = self._camera.carrying(posed.chest)
        rest = camera.places(mesh, posed)
        textures = whole_textures(mesh, 2 * size[1])
        is_live = is_live and not has_cut_outs(textures)  # their edges are no outlines of the mesh
        # Above a body the face is so small that even four samples a pixel would sparkle.
        self.fine_textures = shrunk_textures(mesh, textures, 2 * rest) if head.body else textures
        self.coarse_textures = shrunk_textures(mesh, textures, rest) if is_live else {}
        self._culler = Culler(mesh, textures, is_exact=not is_live)
        self._outlines = Outlines(mesh) if is_live else None
        self._features = _FEATURES if head.points.keys() >= {*_LIDS, *_INNER_LIPS} else _AVATARS_FEATURES
        x, _, z = (mesh.positions - head.pivot).T
        is_behind = ((np.abs(x) < _NAPE_HALF_WIDTH_M) & (z < 0))[mesh.corners].all(axis=0)
        self._is_at_nape = is_behind & mesh.triangles_of(lambda part: part.shader == "hair" and view == "front")
        self._openings = [
            (opening, ~mesh.triangles_of(partial(_is_behind_opening, shader)))
            for shader, opening in _OPENINGS.items()
            if head.lip_lines and head.points.keys() >= {*opening.points}
        ]
        whole, movable = Box(0, 0, *size), rest[:2] if head.body else rest[:2, mesh.movable]
        margins = (2 + share * np.ptp(movable[0]) for share in _MARGINS)
        self._boxes = [*(Box.round(movable, margin, margin, margin).cut_to(whole) for margin in margins), whole]
        # With the creases' shader too, so that the first smile does not wait for it to be compiled.
        self.rest = self._plan(posed._replace(creases_shown=0b1111), camera, rest, whole)

    def plan(self, parameters: Floats) -> Plan:
        posed = self.mesh.pose(parameters)
        camera = self._camera.carrying(posed.chest)
        places = camera.places(self.mesh, posed)
        return self._plan(posed, camera, places, self._box_round_movement(places))

    def _box_round_movement(self, places: Floats) -> Box:
        least, whole = self._boxes[0], self._boxes[-1]
        if self.mesh.head.body:  # all of her moves, and an arm goes far to one side
            return (
                Box.round(places[:2], 1, 1, 1).widened(whole.bottom // _BODY_BOX_STEPS).joined_to(least).cut_to(whole)
            )
        moved = Box.round(places[:2].take(self.mesh.movable, axis=1), 1, 1, 1).cut_to(whole)
        return next(box for box in self._boxes if moved.cut_to(box) == moved)

    def _plan(self, posed: Posed, camera: Camera, places: Floats, box: Box) -> Plan:
        culler = self._culler
        triangles = Projected(self.mesh, places)
        steps, is_seen = culler.steps(triangles.is_facing, posed.creases_shown), triangles.may_touch(box)
        if np.abs(posed.uniforms["head_turn"] @ camera.uniforms["view_turn"] - np.eye(3)).max() < _SLIGHT_TURN_RAD:
            is_seen &= triangles.is_facing | ~self._is_at_nape
        for opening, is_other in self._openings:
            is_seen &= is_other | triangles.may_touch(self._box_of(opening, places))
        if self._outlines is None:
            return Plan(posed, camera, box, {box: culler.drawing(steps, is_seen)})
        features = [self._box_of(region, places).cut_to(box) for region in self._features]
        fine = {
            each: culler.drawing(steps, is_seen & triangles.may_touch(each)) for each in features if min(each.size) > 0
        }
        for _, is_other in self._openings:  # each lies within a feature
            is_seen &= is_other
        for feature in fine:
            is_seen &= ~triangles.lie_inside(feature, 1)
        lines = self._outlines.lines(places, triangles.is_facing, is_seen & (steps != UNDRAWN))
        return Plan(posed, camera, box, fine, Coarse(culler.drawing(steps, is_seen), lines))

    def _box_of(self, region: _Region, places: Floats) -> Box:
        points, eye_span = self.mesh.points, 1024 * self.mesh.head.fapu["ES"] * self._camera.pixels_per_metre
        corners = places[:2].take([points[name] for name in region.points], axis=1)
        return Box.round(corners, eye_span * region.across, eye_span * region.up, eye_span * region.down)


def _is_behind_opening(shader: str, part: Part) -> bool:
    return part.shader == shader and part.name != "tongue"  # which can be put out
