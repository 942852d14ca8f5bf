"""Finds an avatar's lips, and sees to it that they meet for b, p and m, whatever its shapes do."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ttavs.datatypes.arrays import Array
from ttavs.head.drive import Cap, factors_of
from ttavs.head.mixing import CONSONANTS, VOWELS, VRM_VOWELS, gap
from ttavs.head.model import Part
from ttavs.mpeg4 import FAP_COUNT
from ttavs.rigging.avatar.families import OPENERS, SEAL, SHUT, Choice
from ttavs.rigging.avatar.mesh import Mesh
from ttavs.rigging.geometry.cutting import depths
from ttavs.rigging.geometry.meshes import METRE, ramp

_MM_PER_GAP_FAPU = 0.024  # a third more than on the presenter
_NARROWEST_FAPU = 190  # about the gap of u, by which a sculpted viseme may be whole
_PARTING_MM = 1.2  # a shape that parts the lips farther must give way when they are to meet
_MOST_UNDONE, _OVERLAP_MM = 0.15, 0.4  # lips that only touch let a hairline of teeth through
_OPEN_BY_DESIGN_MM = 3.5  # a mouth that is wider open at rest was drawn so, and is left so
_RECESS_MM, _STEP_MM = 5.0, 0.1


class Lips(NamedTuple):
    upper: int  # a vertex at the middle of each
    lower: int
    opener: str  # the shape that opens the mouth


def find_lips(mesh: Mesh, found: Collection[str]) -> Lips:
    """The two vertices at the front that lie together and that the mouth's shapes part most."""
    openers = [name for name in (*OPENERS, *VOWELS, *VRM_VOWELS.values()) if name in found]
    places, moves = mesh.positions * METRE, mesh.shape(*openers)[:, 1]
    near = np.flatnonzero((np.abs(places[:, 0]) < 7) & (np.abs(places[:, 1] + 62) < 52) & (places[:, 2] > -25))
    near = near[places[near, 2] > depths(places, mesh.triangles, places[near])[0] - 4]
    pairs = near[KDTree(places[near]).query_pairs(11, output_type="ndarray")]
    if not len(pairs) or np.ptp(moves[pairs]) < 0.1 * np.abs(moves).max():  # coarse, or not human
        lower = int(moves.argmin())
        is_left_behind = moves > 0.5 * moves[lower]
        upper = int(np.where(is_left_behind, np.linalg.norm(places - places[lower], axis=1), np.inf).argmin())
    else:
        first, second = pairs.T
        closeness = ramp(np.linalg.norm(places[first] - places[second], axis=1), 16, 0)
        best = pairs[(np.abs(moves[first] - moves[second]) * closeness).argmax()]
        upper, lower = best[np.argsort(-moves[best])].tolist()
    return Lips(upper, lower, openers[0])


def with_closed_lips(parts: Sequence[Part], lips: Lips, found: Collection[str]) -> tuple[list[Part], set[str]]:
    """With a shape that closes lips which are apart at rest, and the names of the shapes that were added."""
    mesh = Mesh(parts)
    across = np.arange(-40.0, 41.0, 4.0)
    bottoms, tops = np.array([_opening_at(mesh, lips, x) for x in across]).T
    gap_mm = (tops - bottoms)[np.abs(across) <= 8].max()
    if gap_mm < _OPEN_BY_DESIGN_MM:
        undone = (gap_mm + _OVERLAP_MM) / max(_parting_mm(mesh, lips, lips.opener), 1e-9)
        name, moves = SEAL, -min(undone, _MOST_UNDONE) * mesh.shape(lips.opener)
    elif "viseme_PP" not in found:
        name, moves = SHUT, _pressed_shut(mesh, lips, across, bottoms, tops)
    else:
        return [*parts], set()
    own = mesh.by_part(moves.astype(np.float32))
    return [replace(part, morphs={**part.morphs, name: each}) for part, each in zip(parts, own, strict=True)], {name}


def gap_caps(mesh: Mesh, lips: Lips, choice: Choice) -> Iterator[Cap]:
    """A shape that parts the lips may go only as far as they are to be apart, and one that shuts them gives way."""
    partings = {name: _parting_mm(mesh, lips, name) for name in choice.pieces}
    shutting = [name for name, mm in partings.items() if mm < -_PARTING_MM and name.startswith("mouthFrown")]
    yield from (Cap(name, gap(-1 / 750), 1.0) for name in shutting)
    for name, piece in choice.pieces.items():
        whole_at = max(partings[name], _PARTING_MM) / _MM_PER_GAP_FAPU
        if name == "viseme_PP":
            continue
        if name in (*VOWELS, *CONSONANTS) and piece.source != "jawOpen":
            yield Cap(name, gap(1 / min(whole_at, _NARROWEST_FAPU)))
        elif partings[name] > _PARTING_MM or piece.source == "jawOpen":
            yield Cap(name, gap(1 / whole_at))
    if shutting and partings.get("viseme_PP", 0) < -_PARTING_MM:  # it does only what a frown leaves to do
        pull = dict(zip(choice.drive.shapes, choice.drive.pull, strict=True))
        done = sum((pull[name] * partings[name] / partings["viseme_PP"] for name in shutting), np.zeros(FAP_COUNT))
        yield Cap("viseme_PP", factors_of(-done), 1.0)


def _parting_mm(mesh: Mesh, lips: Lips, shape: str) -> float:
    moves = mesh.shape(shape)[:, 1]
    return METRE * float(moves[lips.upper] - moves[lips.lower])


def _opening_at(mesh: Mesh, lips: Lips, x: float) -> tuple[float, float]:
    """The heights between which the face lies well behind the lips; both are one where the mouth is shut."""
    places = mesh.positions * METRE
    low, high = sorted(places[[lips.lower, lips.upper], 1])
    heights = np.arange(low - 4, high + 4, _STEP_MM)
    z = depths(places, mesh.triangles, np.column_stack([np.full_like(heights, x), heights]))[0]
    inside = heights[z < min(z[0], z[-1]) - _RECESS_MM]
    return (inside[0], inside[-1] + _STEP_MM) if len(inside) else ((low + high) / 2,) * 2


def _pressed_shut(mesh: Mesh, lips: Lips, across: Array, bottoms: Array, tops: Array) -> Array:
    """Moves that bring both edges of an opening to its middle, and draw the skin around it along."""
    x, y, z = (mesh.positions * METRE).T
    is_open = tops > bottoms
    # Teeth may hide the opening here and there, so its edges are smooth curves through where it shows.
    middle, half = (
        np.polyval(np.polyfit(np.square(across[is_open]), each[is_open], min(1, is_open.sum() - 1)), np.square(x))
        for each in ((tops + bottoms) / 2, (tops - bottoms) / 2)
    )
    width, tallest = np.abs(across[is_open]).max() + 4, (tops - bottoms).max() / 2
    half = np.maximum(half, tallest) + _OVERLAP_MM
    reach = ramp(np.abs(x), width + 10, width) * ramp(np.abs(y - middle), 3 * tallest + 6, tallest + 1)
    reach *= ramp(z - METRE * mesh.positions[lips.upper, 2], -40, -25)
    return np.outer(-reach * np.clip(y - middle, -half, half) / METRE, (0, 1, 0))
