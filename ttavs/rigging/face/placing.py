"""Where a face stands while it is rigged, and the pivot, neck and frame that follow from that.

It looks along +z, with its eyes `EYE_SPAN` apart on the x axis, and the pupils at `PUPIL_Z`.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from ttavs.datatypes.arrays import Array
from ttavs.head.model import Framing, Head, Part, head_and_shoulders
from ttavs.rigging.face.mouth import Points
from ttavs.rigging.geometry.finishing import finished
from ttavs.rigging.geometry.meshes import METRE, places_of, ramp

EYE_SPAN, PUPIL_Z = 54.0, 13.0
PIVOT = np.array([0.0, -42.0, -78.0])  # the top of the spine


def frame_of(left_eye: Array, right_eye: Array, up: Array) -> tuple[Array, Array]:
    """The matrix and the offset that take a face with these pupils to its place."""
    span = np.linalg.norm(left_eye - right_eye)
    across = (left_eye - right_eye) / span
    front = np.cross(across, up) / np.linalg.norm(np.cross(across, up))
    matrix = np.array([across, np.cross(front, across), front]) * EYE_SPAN / span
    return matrix, np.array([0, 0, PUPIL_Z]) - matrix @ (left_eye + right_eye) / 2


def nearest_vertex(parts: Sequence[Part], place: Array) -> tuple[str, int]:
    distances = {part.name: np.linalg.norm(places_of(part) - place, axis=1) for part in parts}
    name = min(distances, key=lambda name: distances[name].min())
    return name, int(distances[name].argmin())


def assembled(
    parts: Sequence[Part], points: Points, eyes: Mapping[str, Array] | None = None, pivot: Array = PIVOT
) -> Head:
    centres = {"l": np.array([EYE_SPAN / 2, 0, 0]), "r": np.array([-EYE_SPAN / 2, 0, 0]), **(eyes or {})}
    framing = head_and_shoulders(np.array([0, 0, PUPIL_Z / METRE]), EYE_SPAN / METRE)
    x, y, z = framing.centre
    # Big hair or a hat gets room, within reason.
    more = (
        min(max(1.06 * max(float(part.positions[:, 1].max()) for part in parts) - y - framing.half_height, 0), 0.1) / 2
    )
    return Head(
        {part.name: part for part in finished(parts)},
        points,
        (pivot / METRE).astype(np.float32),
        {side: (centre / METRE).astype(np.float32) for side, centre in centres.items()},
        Framing((x, y + more, z), framing.half_height + more, framing.half_width + more, framing.distance),
    )


def neck_turn(places: Array, chin_y: float) -> Array:
    """For a model with no bones: the head turns whole down to the jaw, and the neck takes up the turn."""
    jaw_y = chin_y - 8 + 0.45 * np.clip(-places[:, 2] - 25, 0, 110)
    return ramp(places[:, 1] - jaw_y, -45, -3)
