"""MPEG-4 calibration of a face that has no shapes of its own, by the zones that rig the presenters.

The face stands where `placing` puts it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ttavs.datatypes.arrays import Array, Indices
from ttavs.errors import InputError
from ttavs.head.model import Part
from ttavs.head.zones import Skin, displacement_fields
from ttavs.mpeg4 import measure_fapu
from ttavs.rigging.face.features import feature_vertices, lid_lines, lip_lines
from ttavs.rigging.face.mouth import Points, lining, teeth_and_tongue
from ttavs.rigging.face.shapes import closed_lid, lifted_cheek, on_jaw
from ttavs.rigging.geometry.cutting import Opening, depths
from ttavs.rigging.geometry.meshes import METRE, joined_triangles, places_of, ramp, welded
from ttavs.rigging.geometry.models import OFF_THE_MODEL

_FACE_REACH = 140.0
_SHUT_EYE = 2.5  # lids nearer than this were made shut, and stay so
_NEUTRAL_RISE, _NEUTRAL_HALF_WIDTH = 1.5, 22.0  # of the corners of the mouth, on the presenters
_LEAST_MNS = 17.0  # a smile shortens the upper lip, and speech would come out small
_LINING_POINTS = 24
# Of a gap between the lips, the upper lip closes this share.
_UPPER_LIP_SHARE = 0.35


class Whole:
    """Several parts as one mesh, without seams, and its pieces that do not touch."""

    def __init__(self, parts: Sequence[Part]) -> None:
        places = np.concatenate([places_of(part) for part in parts])
        first, place_of = welded(places)
        self.places = places[first]
        self.vertices = np.split(place_of, np.cumsum([len(part.positions) for part in parts])[:-1])  # of each part
        triangles = place_of[joined_triangles(parts)]
        self.triangles = triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
        ends = self.triangles.ravel(), np.roll(self.triangles, 1, axis=1).ravel()
        self.piece = connected_components(sparse.coo_array((np.ones(len(ends[0])), ends), (len(first),) * 2))[1]

    def skin_triangles(self, points: Mapping[str, Array]) -> Indices:
        """Those of the piece that the nose, cheeks and chin are on, as far as FAPs can reach."""
        z, hit = depths(self.places, self.triangles, np.array([points[name] for name in ("9.3", "5.3", "5.4", "2.10")]))
        if not np.isfinite(z).any():
            raise InputError(OFF_THE_MODEL)
        piece = np.bincount(self.piece[self.triangles[hit[np.isfinite(z)], 0]]).argmax()
        is_skin = (self.piece == piece) & (np.linalg.norm(self.places - points["9.15"], axis=1) < _FACE_REACH)
        return self.triangles[is_skin[self.triangles].all(axis=1)]


@dataclass(frozen=True, eq=False)
class Calibration:
    parts: list[Part]  # the given ones with their morphs, and with the lips together
    skin: Skin
    fapu: dict[str, float]
    mouth: list[Part]
    points: Points


def calibrate(
    parts: Sequence[Part], points: Mapping[str, Array], lips: Opening, lids: Mapping[str, Opening]
) -> Calibration:
    """The mouth has been cut open along `lips`. Lashes, brows and beards follow the skin that they lie on."""
    whole = Whole(parts)
    used, triangles = np.unique(whole.skin_triangles(points), return_inverse=True)
    places = whole.places[used]
    skin = skin_of(places, triangles.reshape(-1, 3), points, lips, lids)
    sealing = _sealing(skin, lips)
    sealing += unsmiling(places + sealing, skin.lips[0])
    skin = replace(skin, positions=places + sealing)
    fapu, fields = units_and_fields(skin, points)

    distance, nearest = KDTree(places).query(whole.places)
    follows = np.where(whole.piece == whole.piece[used[0]], distance == 0, ramp(distance, 9, 4))[:, None]
    shifts = [(follows * sealing[nearest])[own] for own in whole.vertices]
    rigged = [
        replace(
            part,
            positions=part.positions + (shift / METRE).astype(np.float32),
            morphs={
                name: (morph / METRE).astype(np.float32)
                for name, field in fields.items()
                if (morph := follows[own] * field[nearest[own]]).any()
            },
        )
        for part, own, shift in zip(parts, whole.vertices, shifts, strict=True)
    ]
    mouth, found = _mouth(skin, fapu, fields)
    for part, own in zip(parts, whole.vertices, strict=True):
        found |= {
            name: (part.name, int((own == used[at]).argmax())) for name, at in skin.points.items() if used[at] in own
        }
    return Calibration(rigged, skin, fapu, mouth, found)


def skin_of(
    places: Array, triangles: Indices, points: Mapping[str, Array], lips: Opening, lids: Mapping[str, Opening]
) -> Skin:
    """A mesh whose mouth has been cut open, with its feature points and the edges of its lips and lids."""
    lip_edges = lip_lines(places, triangles, lips)
    skin = Skin(places, triangles, {}, lip_edges, {side: lid_lines(places, triangles, lids[side]) for side in "lr"})
    return replace(skin, points=feature_vertices(skin, points))


def units_and_fields(
    skin: Skin, points: Mapping[str, Array], least_mns: float = _LEAST_MNS
) -> tuple[dict[str, float], dict[str, Array]]:
    """The FAPUs of a neutral face, and how far one of them moves each vertex for each FAP."""
    fapu = measure_fapu({**points, **{name: skin.positions[vertex] for name, vertex in skin.points.items()}})
    can_blink = 1024 * fapu["IRISD"] > _SHUT_EYE
    fapu["IRISD"] = max(fapu["IRISD"], _SHUT_EYE / 1024)
    fapu["MNS"] = max(fapu["MNS"], least_mns / 1024)
    try:
        with np.errstate(invalid="ignore", divide="ignore"):
            fields = displacement_fields(skin, fapu, _starting_shapes(skin))
    except (np.linalg.LinAlgError, ValueError):
        raise InputError("Some feature points fall together. Correct them, first those of the lips.") from None
    return fapu, {
        name: field
        for name, field in fields.items()
        if np.isfinite(field).all() and (can_blink or "eyelid" not in name)
    }


def _sealing(skin: Skin, lips: Opening) -> Array:
    """What brings the lips to one line, as MPEG-4's neutral face has them. The wider the gap, the more skin helps."""
    places, shift = skin.positions, np.zeros_like(skin.positions)
    top, bottom = lips.edges(places[:, 0])
    line_y = top + _UPPER_LIP_SHARE * (bottom - top)
    for line, other in (skin.lips, skin.lips[::-1]):
        shift[line, 1] = line_y[line] - places[line, 1]
        shift[line, 2] = (np.interp(places[line, 0], *places[other].T[::2]) - places[line, 2]) / 2
    distance, nearest = skin.distance_from(np.concatenate(skin.lips))
    reach = 4 + 4 * np.abs(shift[:, 1]).max() * np.where(places[:, 1] < line_y, 1, 0.6)
    spread = shift[np.maximum(nearest, 0)] * ramp(distance, reach, 0)[:, None]
    return np.where(distance[:, None] == 0, spread, skin.smoothed(spread, 2))


def unsmiling(places: Array, lip: Indices, widening: float = 0.7) -> Array:
    """What takes most of a smile away, or every expression would be laid over it.

    The smile is taken to have drawn each corner aside by at most `widening` times as far as it has raised it.
    """
    seam, corners = places[lip], places[lip[[0, -1]]]
    middle, half_width = seam[np.abs(seam[:, 0] - corners[:, 0].mean()).argmin()], np.ptp(corners[:, 0]) / 2
    rise = max(corners[:, 1].mean() - middle[1] - _NEUTRAL_RISE, 0)
    narrowing = min(max(half_width - _NEUTRAL_HALF_WIDTH, 0), widening * rise)
    across = (places[:, 0] - middle[0]) / half_width
    near = (
        ramp(np.abs(places[:, 1] - corners[:, 1].mean()), 30, 5)
        * ramp(np.abs(across), 2.1, 1)
        * ramp(places[:, 2], -70, -35)
    )
    across = np.clip(across, -1, 1)
    return near[:, None] * np.column_stack([-narrowing * across, -0.75 * rise * (across**2 - 0.2), 0 * across])


def _starting_shapes(skin: Skin) -> dict[str, Array]:
    places = skin.positions
    jaw = on_jaw(places, places[skin.lips[1]], places[skin.points["2.1"]])
    shapes = {
        "open_jaw": np.outer(jaw, (0, -1, 0)),
        "thrust_jaw": np.outer(jaw, (0, 0, 1)),
        "shift_jaw": np.outer(jaw, (-1, 0, 0)),
    }
    for side, sign, corner in (("l", 1, "8.3"), ("r", -1, "8.4")):
        shapes[f"lift_{side}_cheek"] = lifted_cheek(places, sign, places[skin.points[corner]])
        shapes[f"close_t_{side}_eyelid"] = closed_lid(places, *(places[line] for line in skin.lids[side]))
    return shapes


def _mouth(skin: Skin, fapu: Mapping[str, float], fields: Mapping[str, Array]) -> tuple[list[Part], Points]:
    lines = [line[np.linspace(0, len(line) - 1, _LINING_POINTS).astype(int)] for line in skin.lips]
    upper, lower = (skin.positions[line] for line in lines)
    middle = skin.positions[skin.points["2.2"]].copy()
    # The teeth's arch must clear the lips all the way to the corners, however quickly those recede.
    middle[2] = (upper[:, 2] + (upper[:, 0] - middle[0]) ** 2 / 34).min()
    inside, points = teeth_and_tongue(middle, fapu)
    bag = lining(upper, lower, {name: field[np.concatenate(lines)] for name, field in fields.items()})
    return [*(_tucked(part, skin, 3.0, 5.0) for part in inside), _tucked(bag, skin, 1.0, 2.0)], points


def _tucked(part: Part, skin: Skin, clearance: float, slide: float) -> Part:
    """Pushed back wherever it would come through this face, also once the skin has slid a little."""
    places, middle = places_of(part), skin.positions[skin.points["2.2"]]
    outward = np.sign(places - middle) * (1, 0.5, 0) + (0, 0.05, 0)
    for distance in (0.4, slide):
        z = depths(skin.positions, skin.triangles, places + distance * outward)[0]
        places[:, 2] = np.where(z > middle[2] - 70, np.minimum(places[:, 2], z - clearance), places[:, 2])
    return replace(part, positions=(places / METRE).astype(np.float32))
