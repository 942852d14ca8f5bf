"""Teeth, gums and tongue. The lower ones follow the jaw FAPs alone."""

from collections.abc import Mapping

import numpy as np

from ttavs.datatypes.arrays import Array
from ttavs.head.model import Part
from ttavs.mpeg4 import LOW_LEVEL
from ttavs.rigging.geometry.meshes import bell, grid_triangles, join_grids, make_part, ramp, tint, unit

Points = dict[str, tuple[str, int]]

# Crown widths from the middle outwards, in the usual proportions.
UPPER_WIDTHS, LOWER_WIDTHS = (8.2, 6.5, 7.0, 6.5, 6.5, 9.0, 8.5), (5.2, 5.6, 6.4, 6.6, 6.8, 9.5, 9.0)
_ENAMEL, _GUM, _TONGUE = (1.0, 0.99, 0.965), (0.86, 0.5, 0.5), (0.85, 0.46, 0.48)
_BACK_ENAMEL = (0.8, 0.68, 0.58)  # yellower, and in the cheek's shade
LINING = (0.7, 0.33, 0.33)
_BEHIND_LIPS = 3.2  # from where the lips touch to the face of the upper incisors
_UPPER_EDGE_BELOW_LIPS, _OVERBITE, _OVERJET = 1.9, 1.2, 2.3


def teeth_and_tongue(lips: Array, fapu: Mapping[str, float]) -> tuple[list[Part], Points]:
    """`lips` is where they touch in the middle."""
    made = _teeth(lips, fapu, upper=True), _teeth(lips, fapu, upper=False), _tongue(lips, fapu)
    return [part for part, _ in made], {name: place for _, points in made for name, place in points.items()}


def jaw_morphs(count: int, fapu: Mapping[str, float]) -> dict[str, Array]:
    return {fap.name: np.tile(fap.axis * fapu[fap.unit], (count, 1)) for fap in LOW_LEVEL if "jaw" in fap.name}


def _teeth(lips: Array, fapu: Mapping[str, float], *, upper: bool) -> tuple[Part, Points]:
    """One row as a band around the arch, grooved between the teeth and scalloped at gum and edge."""
    widths, sign = (UPPER_WIDTHS, 1) if upper else (LOWER_WIDTHS, -1)
    gaps = np.concatenate([[0], np.cumsum(widths)])
    # In teeth from the middle. The farther back one is, the less of it shows and the fewer columns it gets.
    columns = [(0, 0.08, 0.28, 0.5, 0.72, 0.92), *[(0, 0.12, 0.5, 0.88)] * 3, *[(0, 0.5)] * 3, (0,)]
    place = np.concatenate([tooth + np.array(own) for tooth, own in enumerate(columns)])
    place = np.concatenate([-place[:0:-1], place])
    along = np.sign(place) * np.interp(np.abs(place), np.arange(len(gaps)), gaps)
    fullness = np.abs(np.sin(np.pi * place)) ** 0.45

    angle = np.linspace(-1.6, 1.6, 400)
    ellipse = np.column_stack([(27.5 if upper else 25.3) * np.sin(angle), 0 * angle, 40 * (np.cos(angle) - 1)])
    length = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(ellipse, axis=0), axis=1))])
    arch = np.column_stack([np.interp(along, length - length[-1] / 2, ellipse[:, axis]) for axis in range(3)])
    out = unit(arch + np.array([0, 0, 30]))
    front = np.array(
        [
            lips[0],
            lips[1] - _UPPER_EDGE_BELOW_LIPS + _OVERBITE * (not upper),
            lips[2] - _BEHIND_LIPS - _OVERJET * (not upper),
        ]
    )
    edge = front + arch - np.outer(arch[:, 2], (0, 0.15, 0))  # the row rises towards the back, as a smile does
    crown = np.interp(np.abs(along), [0, 20, 50], [9.8, 8.6, 6.5] if upper else [8.2, 8.4, 6]) * (
        0.72 + 0.28 * fullness
    )
    thickness, notch, groove = (
        np.interp(np.abs(along), [10, 30], [1.6, 7]),
        np.interp(np.abs(place), [0, 1, 2.5], [0.45, 0.8, 1.2]) * (1 - fullness)
        + 0.5 * upper * bell(np.abs(place), 1.5, 0.45),
        0.4 * (fullness - 1),
    )

    # Height towards the gum, distance outwards, and how much of it is gum; from the tongue's side round to the lip's.
    rows = [
        (12, -thickness - 6, 1),
        (notch, -thickness, 0),
        (notch, groove - 0.5, 0),
        (notch + 0.9, groove, 0),
        (0.55 * crown, groove + 0.3, 0),
        (crown, groove - 0.3, 0),
        (crown + 0.5, -0.2, 1),
        (16, -1.5, 1),
    ]
    grid = []
    enamel = tint(np.array(_ENAMEL), _BACK_ENAMEL, ramp(np.abs(along), 10, 44) + 0.1 * (not upper))
    enamel *= (0.76 + 0.24 * fullness[:, None]) ** np.array([0.85, 1, 1.1])
    for height, outwards, gum in rows:
        places = edge + np.outer(np.broadcast_to(height, len(edge)), (0, sign, 0)) + out * np.reshape(outwards, (-1, 1))
        grid.append(np.hstack([places, tint(enamel, _GUM, np.full(len(edge), float(gum)))]))
    vertices, triangles = join_grids([np.array(grid)])
    name, middle = "upper_teeth" if upper else "lower_teeth", len(edge) // 2 + 3
    part = make_part(
        name,
        "mouth",
        vertices[:, :3],
        triangles[:, ::-sign],
        attributes={"color": vertices[:, 3:] ** 2.2},
        morphs={} if upper else jaw_morphs(len(vertices), fapu),
    )
    at_edge, at_gum = (name, 2 * len(edge) + middle), (name, 5 * len(edge) + middle)
    return part, {"9.8": at_gum, "9.10": at_edge} if upper else {"9.11": at_edge, "9.9": at_gum}


def _tongue(lips: Array, fapu: Mapping[str, float]) -> tuple[Part, Points]:
    """It lies flat with its tip where the teeth meet."""
    rows, columns, body_row = 15, 17, 8
    back: Array
    back, around = np.meshgrid(54 * np.linspace(0, 1, rows) ** 1.9, np.linspace(0, 2 * np.pi, columns), indexing="ij")
    fullness = np.sqrt(1 - (1 - np.minimum(back / 19, 1)) ** 2)
    across = 18.5 * fullness * np.sin(around)
    height = (3.0 + 0.09 * back) * np.sqrt(fullness) * np.cos(around) - 0.7 * bell(across, 0, 3) * fullness * (
        np.cos(around) > 0
    )
    tip = lips + np.array([0, -3.6, -_BEHIND_LIPS - _OVERJET - 3.4])
    places = (tip + np.stack([across, height - 0.04 * back - 12 * ramp(back, 36, 62), -back], axis=-1)).reshape(-1, 3)
    back, across = back.ravel(), across.ravel()

    top, left, right = (body_row * columns + quarter * (columns - 1) // 4 for quarter in (0, 1, 3))
    body = back[top]
    at_tip = 0.5 + 0.5 * np.cos(np.pi * np.minimum(back / body, 1))
    reach = ramp(back, 54, 0)  # the whole tongue slides to let the tip out
    at_body = (1 - at_tip) * ramp(back, 60, body)
    morphs = jaw_morphs(len(places), fapu)
    morphs["open_jaw"] *= (
        1 - 0.48 * ramp(back, 4, 40)[:, None]
    )  # the jaw is hinged, so the tongue's back stays in sight
    morphs |= {
        "shift_tongue_tip": np.outer(reach**2, (-fapu["MW"], 0, 0)),
        "raise_tongue_tip": np.outer(at_tip, (0, fapu["MNS"], 0)),
        "thrust_tongue_tip": np.outer(reach, (0, 0, fapu["MW"])),
        "raise_tongue": np.outer(at_body, (0, fapu["MNS"], 0)),
        "tongue_roll": np.outer(across**2 / across[left], (0, fapu["AU"], 0)),
    }
    groove = bell(across, 0, 2.5) * ramp(back, 2, 10)
    colour = np.outer((1 - 0.13 * groove - 0.2 * ramp(np.abs(across), 9, 19)) * (1 - 0.33 * ramp(back, 3, 34)), _TONGUE)
    part = make_part(
        "tongue",
        "mouth",
        places,
        grid_triangles(rows, columns)[:, ::-1],
        attributes={"color": colour**2.2},
        morphs=morphs,
    )
    return part, {
        "6.1": ("tongue", 0),
        "6.2": ("tongue", top),
        "6.3": ("tongue", left),
        "6.4": ("tongue", right),
    }


def lining(upper: Array, lower: Array, fields: Mapping[str, Array]) -> Part:
    """A bag that hangs behind the lips' edges. `fields` move the upper edge's vertices and then the lower's."""
    rim = np.concatenate([np.arange(len(upper)), len(upper) + np.arange(len(lower))[::-1], [0]])
    edge, middle = np.concatenate([upper, lower])[rim], upper[len(upper) // 2]
    across = (edge[:, 0] - upper[:, 0].mean()) / (np.ptp(upper[:, 0]) / 2)
    height = np.where(rim < len(upper), 1, -1) * np.sqrt(np.maximum(1 - across**2, 0))
    rings = [
        edge + np.column_stack([wider * across, higher * height, 0 * across - deeper])
        for wider, higher, deeper in ((0.3, 0.7, 0.6), (0.3, 1.0, 1.6), (2, 5, 5.5), (7, 14, 20), (7, 16, 42))
    ]
    places, triangles = join_grids([np.array([*rings, 0 * edge + middle - (0, 0, 62)])])
    follows = np.array([1, 1, 1, 0.9, 0.7, 0])[:, None, None]
    return make_part(
        "mouth_lining",
        "mouth",
        places,
        triangles,
        morphs={name: (follows * field[rim]).reshape(-1, 3) for name, field in fields.items()},
        attributes={"color": np.tile(np.array(LINING) ** 2.2, (len(places), 1))},
        is_two_sided=True,
    )
