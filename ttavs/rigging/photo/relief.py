"""A talking face from one portrait, after Expressive Textures: a relief of the face, with the photograph on it."""

from dataclasses import replace

import numpy as np
from PIL import Image
from scipy.interpolate import RBFInterpolator
from scipy.spatial import Delaunay

from ttavs.datatypes.arrays import Array, Indices
from ttavs.head.model import FRAME_DROP, FRAME_HALF_HEIGHT, Framing, Head, Part
from ttavs.rigging.face.calibration import Whole, skin_of, units_and_fields
from ttavs.rigging.face.placing import EYE_SPAN, PIVOT, PUPIL_Z, assembled
from ttavs.rigging.geometry.cutting import Opening, cut, refined
from ttavs.rigging.geometry.meshes import METRE, moved_head, places_of, ramp, with_triangles
from ttavs.rigging.geometry.textures import painted
from ttavs.rigging.photo import expression, glasses, lids
from ttavs.rigging.photo.canvas import Canvas
from ttavs.rigging.photo.eyes import eye_layers
from ttavs.rigging.photo.layers import in_metres
from ttavs.rigging.photo.mouth import lip_edges, mouth_layers, tongue_out
from ttavs.rigging.photo.outline import PUPILS, Outline
from ttavs.rigging.photo.portrait import Portrait

_WIDEST_FRAME = 16 / 9
_FACE_STEP, _BACKGROUND_STEP, _EDGE_STEP = 4.5, 15.0, 1.2  # between vertices
_TEXTURE_PIXELS = 900, 1400  # the least and the most, from top to bottom
_LIP_MARGIN, _LID_MARGIN = 0.62, 0.4  # cut away beyond the landmarks, so that no tooth or white stays on the skin
_LEAST_MNS = 20.0  # the FAPU of the lips; with less, the mouth hardly opens past the upper teeth
_TURN_SHARE = 0.7  # a relief stands less turning than a head does
# Of a FAP's movement, by the last word of its name. A forehead cannot wrinkle, the jaw drags the collar along, and the
# lids are moved otherwise. A drawing's lines show every bend.
_SHARES = {"eyebrow": 0.6, "jaw": 0.8, "ear": 0, "eyelid": 0}
_DRAWN_SHARES = _SHARES | {"jaw": 0.35, "chin": 0, "cheek": 0, "nose": 0}
_DEPTH_SHARE = 0.25  # of movement towards the camera, which would take the lips through the layers behind them


def head_of(portrait: Portrait) -> Head:
    canvas, outline, found, _ = portrait
    eyes = np.array([0, 0, PUPIL_Z])
    centre, half_height, box = _crop(canvas.pixels(eyes), EYE_SPAN / canvas.pixel, np.array(canvas.picture.size))
    corners = canvas.placed(np.array([(x, -y, 0) for y in box[:, 1] for x in box[:, 0]]))
    places, triangles = _relief(outline, corners)
    if found.glasses:
        places = glasses.smoothed(canvas, places)
    head = _rigged(portrait, _skin(canvas, places, triangles, box))
    chin_y = outline.points["2.1"][1]
    parts = {name: replace(part, turn=_turn(places_of(part), chin_y, corners)) for name, part in head.parts.items()}
    to_picture = np.linalg.inv(canvas.matrix).astype(float) * canvas.pixel
    head = moved_head(replace(head, parts=parts), to_picture)
    # From far away, depth moves nothing aside, and the picture is the photograph.
    seen = to_picture @ canvas.placed(np.array([centre[0], -centre[1], 0])) / METRE
    seen[2] = head.parts["skin"].positions[:, 2].min()  # the picture's edges, which must fill the frame
    height = float(half_height * canvas.pixel / METRE)
    return replace(head, framing=Framing(tuple(seen.tolist()), height, 0.55 * height, 200 * height))


def _skin(canvas: Canvas, places: Array, triangles: Indices, box: Array) -> Part:
    size = np.rint(np.ptp(box, axis=0) * np.clip(np.ptp(box[:, 1]), *_TEXTURE_PIXELS) / np.ptp(box[:, 1])).astype(int)
    return painted(
        "skin",
        places / METRE,
        triangles,
        canvas.picture.resize(tuple(size), Image.Resampling.LANCZOS, (*box[0], *box[1])),
        uv=np.clip((canvas.pixels(places) - box[0]) / np.ptp(box, axis=0), 1e-4, 1 - 1e-4),
        shading=0.0,
    )


def _rigged(portrait: Portrait, part: Part) -> Head:
    """Opens the skin's mouth and eyes, puts the layers behind them, and works out how it all moves."""
    canvas, outline, found, _ = portrait
    lips = outline.lips._replace(margin=_LIP_MARGIN)
    eyes = {side: opening._replace(margin=_LID_MARGIN) for side, opening in outline.lids.items()}
    part = refined(part, lambda middles: np.where(_to_eyes(middles, eyes) < 6, 1.5 * _EDGE_STEP, np.inf))
    for opening in (*eyes.values(), lips):
        part, _ = cut(part, opening, -np.inf, _EDGE_STEP)
    part = _largest_piece(part)
    places = places_of(part)
    skin = skin_of(places, part.triangles, outline.points, lips, eyes)
    own = expression.measure(skin, lips, has_jaw=not canvas.is_drawn)
    skin = replace(skin, positions=places - own.shapes[expression.PARTED] - own.shapes[expression.SMILE])
    fapu, fields = units_and_fields(skin, outline.points, _LEAST_MNS)
    fields = _tempered(fields, is_drawn=canvas.is_drawn)
    morphs = fields | own.shapes | expression.easing(own, fields)
    free = np.ones(len(places))
    if canvas.is_drawn:  # an eye's outline would slip under the skin
        free *= ramp(_to_eyes(places, eyes), 1, 9)
    if found.glasses:
        free *= 1 - glasses.under_glasses(canvas, places, skin.distance_from(np.concatenate(skin.lips))[0])
    morphs = {name: free[:, None] * morph for name, morph in morphs.items()}
    skin = replace(skin, positions=places - morphs[expression.PARTED] - morphs[expression.SMILE])

    layers = [*mouth_layers(canvas, outline, lips, skin, own, fapu), *lip_edges(canvas, outline.lips, skin, morphs)]
    layers.append(tongue_out(canvas, outline, skin, morphs))
    drive, pupils = expression.drive(own, fapu) + lids.DRIVE, {}
    is_hidden = bool(found.glasses) and glasses.hides_eyes(canvas, outline)
    for side, opening in eyes.items():
        eye = eye_layers(
            canvas, outline.lids[side], None if is_hidden else outline.irises.get(side), skin.positions, side
        )
        pupils[PUPILS[side]] = eye[-1].name, len(eye[-1].positions) // 2  # the middle of its grid
        if is_hidden:
            layers += [replace(each, morphs={}) for each in eye]
        else:
            closing = lids.Closing(opening, side, canvas.is_drawn, bool(found.glasses))
            morphs |= lids.lid_morphs(places, closing)
            layers += [lids.squeezed(each, closing) for each in eye] if canvas.is_drawn else eye
            layers += lids.closed_lid(canvas, closing, skin.positions, morphs)
    part = replace(part, positions=(skin.positions / METRE).astype(np.float32), morphs=in_metres(morphs))
    parts = [replace(each, shapes=drive.shapes) for each in (part, *layers)]
    return replace(assembled(parts, {name: ("skin", at) for name, at in skin.points.items()} | pupils), drive=drive)


def _tempered(fields: dict[str, Array], *, is_drawn: bool) -> dict[str, Array]:
    shares = _DRAWN_SHARES if is_drawn else _SHARES
    return {
        name: shares.get(name.rpartition("_")[2], 1) * field * (1, 1, _DEPTH_SHARE) for name, field in fields.items()
    }


def _largest_piece(part: Part) -> Part:
    """Without the scraps that cutting round a ragged edge can leave."""
    whole = Whole([part])
    pieces = whole.piece[whole.vertices[0][part.triangles[:, 0]]]
    return with_triangles(part, part.triangles[pieces == np.bincount(pieces).argmax()])


def _to_eyes(places: Array, eyes: dict[str, Opening]) -> Array:
    return np.asarray(np.minimum(*(opening.outside(places) for opening in eyes.values())))


def _crop(eyes: Array, span: float, size: Array) -> tuple[Array, float, Array]:
    """In pixels: the centre and half height of the frame, and the box that a wide frame shows."""
    half = min(FRAME_HALF_HEIGHT * span, size[1] / 2, max(size[0] / 2, 2.0 * span))
    room = np.minimum(half, size / 2)
    centre = np.clip(eyes + np.array([0, FRAME_DROP * span]), room, size - room)
    return centre, half, np.clip(centre + np.outer((-1, 1), (_WIDEST_FRAME * half, half)), 0, size)


def _beyond_head(places: Array, chin_y: float) -> Array:
    """1 on an oval round the hair and the chin, and more outside it."""
    x, y = places[:, 0], places[:, 1]
    return np.hypot(x / 84, y / np.where(y > 0, 118, 6 - chin_y))


def _relief(outline: Outline, corners: Array) -> tuple[Array, Indices]:
    """A mesh between the picture's corners, fine on the face. Round the head it sinks to the pivot's depth."""
    top_left, top_right, bottom_left, _ = corners[:, :2]
    axes = np.array([top_right - top_left, bottom_left - top_left])
    chin_y, flat = outline.points["2.1"][1], []
    for step in _FACE_STEP, _BACKGROUND_STEP:
        counts = np.ceil(np.linalg.norm(axes, axis=1) / step).astype(int) + 1
        shares = np.stack(np.meshgrid(*(np.linspace(0, 1, count) for count in counts)), axis=-1).reshape(-1, 2)
        grid = top_left + shares @ axes
        is_face = (_beyond_head(grid * (1.1, 1), chin_y - 14) < 0.95) & (grid[:, 1] < 55)
        flat.append(shares[is_face if step == _FACE_STEP else ~is_face | (shares % 1 == 0).any(axis=1)])
    shares = np.unique(np.concatenate(flat), axis=0)
    triangles = Delaunay(shares * np.linalg.norm(axes, axis=1)).simplices[:, ::-1]
    places = top_left + shares @ axes
    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    ring = np.column_stack([95 * np.cos(angles), np.sin(angles) * np.where(np.sin(angles) > 0, 135, 35 - chin_y)])
    known = np.vstack([outline.surface, np.column_stack([ring, np.full(len(ring), PIVOT[2])])])
    z = RBFInterpolator(known[:, :2], known[:, 2], smoothing=60)(places)
    z = PIVOT[2] + np.maximum(z - PIVOT[2], 0) * ramp(_beyond_head(places, chin_y - 14), 1.25, 1.05)
    return np.column_stack([places, z]), triangles


def _turn(places: Array, chin_y: float, corners: Array) -> Array:
    """The background stretches a little, and so does not tear. The picture's own edges stay."""
    axes = corners[1:3, :2] - corners[0, :2]
    shares = np.linalg.solve(axes.T, (places[:, :2] - corners[0, :2]).T).T
    inset = (np.minimum(shares, 1 - shares) * np.linalg.norm(axes, axis=1)).min(axis=1)
    beyond = _beyond_head(places, chin_y)
    reach = np.interp(places[:, 1], [chin_y, 0], [1.45, 1.7])
    return (_TURN_SHARE * ramp(beyond, reach, 1.0) * ramp(inset, 0, 22)).astype(np.float32)
