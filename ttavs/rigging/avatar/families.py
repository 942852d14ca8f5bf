"""Chooses one family of an avatar's shapes for each region of its face, since two would do the same thing twice."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from ttavs.head import arkit, mixing
from ttavs.head.drive import Drive, direct
from ttavs.head.model import Floats, Part
from ttavs.rigging.avatar.mesh import Mesh
from ttavs.rigging.formats.shape_names import SIDES, WHOLES
from ttavs.rigging.geometry.meshes import places_of, ramp

OPENERS = ("jawOpen", "viseme_aa", "aa", "viseme_O", "oh")
SEAL, SHUT = "lipsTogether", "mouthShut"  # made for an avatar whose lips are a little apart at rest, or wide apart
_LOOKS = {"lookUp": ("Up", "Up"), "lookDown": ("Down", "Down"), "lookLeft": ("Out", "In"), "lookRight": ("In", "Out")}
# A mood is used above the mouth only where ARKit's shapes for the same job are missing.
_RIVALS: dict[str, str | tuple[str, ...]] = {
    "happy": ("cheekSquint", "eyeSquint"),
    "sad": "browInnerUp",
    "angry": "browDown",
    "surprised": "browOuterUp",
}
_BESIDE_SPEECH = ("mouthLeft", "mouthRight", "jawLeft", "jawRight")  # no viseme does what these do
_MANY_CONSONANTS = 6  # of Oculus's nine; Character Creator's four are meant to be added to a jaw
_SEALED_FAPU = 150  # the seal has let go at this gap, which is less than that of any sound
_F_FROM_I, _F_FROM_SHUT = 0.4, 0.55  # where there is no f, a glimpse of the teeth stands for it
_MOST_MOOD_BLINK = 0.3  # a drawn character's joy often shuts the eyes, which would stay shut while she speaks


class Piece(NamedTuple):
    """A shape that is driven, as some of one that the avatar has."""

    source: str
    side: str = ""  # or one of SIDES
    region: str = ""  # or "upper" or "mouth"
    size: float = 1.0


class Choice(NamedTuple):
    pieces: dict[str, Piece]
    drive: Drive


def chosen(mesh: Mesh, found: Collection[str]) -> Choice:
    """`found` has one of `OPENERS`."""
    pieces = _arkit_pieces(found)
    rounds = not pieces.keys().isdisjoint(("mouthPucker", "mouthFunnel"))
    if "jawOpen" in pieces and rounds and not _has_most_visemes(found):
        drive = arkit.drive().only(pieces)
        if SHUT in found:
            pieces, drive = (
                pieces | {"viseme_PP": Piece(SHUT)},
                drive + mixing.speech(["viseme_PP"]).only(["viseme_PP"]),
            )
    else:
        pieces |= _viseme_pieces(found)
        others = {name for name in pieces if name in _BESIDE_SPEECH or not name.startswith(("mouth", "jaw"))}
        drive = mixing.speech(pieces) + arkit.drive().only(others)
    if SEAL in found:
        pieces, drive = pieces | {SEAL: Piece(SEAL)}, drive + direct({SEAL: mixing.gap(-1 / _SEALED_FAPU)}, plus=1)
    if moods := _mood_pieces(mesh, found, pieces):
        pieces, drive = pieces | moods, drive + mixing.moods()
    return Choice({name: piece for name, piece in pieces.items() if name in drive.shapes}, drive)


def cut_out(part: Part, pieces: Mapping[str, Piece], mouth_y: float) -> dict[str, Floats]:
    """The part's morphs for those pieces that move it."""
    x, y, _ = places_of(part).T[..., None]
    left, upper = ramp(x, -6, 6), ramp(y, 0.7 * mouth_y, 0.45 * mouth_y)
    shares = {"": np.ones(1), "Left": left, "Right": 1 - left, "upper": upper, "mouth": 1 - upper}
    morphs = {
        name: (piece.size * shares[piece.side] * shares[piece.region] * part.morphs[piece.source]).astype(np.float32)
        for name, piece in sorted(pieces.items())
        if piece.source in part.morphs
    }
    return {name: morph for name, morph in morphs.items() if morph.any()}


def _has_most_visemes(found: Collection[str]) -> bool:
    return len(mixing.CONSONANTS.keys() & found) >= _MANY_CONSONANTS and ("viseme_aa" in found or "aa" in found)


def _arkit_pieces(found: Collection[str]) -> dict[str, Piece]:
    """The best stand-in for each of ARKit's shapes; later lines are better ones."""
    pieces: dict[str, Piece] = {}
    for whole, mood in (
        ("mouthFrown", "angry"),
        ("mouthFrown", "sad"),
        ("mouthSmile", "happy"),
        ("mouthSmile", "relaxed"),
    ):
        if mood in found:
            pieces |= {whole + side: Piece(mood, side, "mouth") for side in SIDES}
    for look in _LOOKS.keys() & found:
        pieces |= {f"eyeLook{way}{side}": Piece(look, side) for way, side in zip(_LOOKS[look], SIDES, strict=True)}
    pieces |= {whole + side: Piece(whole, side) for whole in WHOLES if whole in found for side in SIDES}
    return pieces | {name: Piece(name) for name in arkit.NAMES if name in found}


def _viseme_pieces(found: Collection[str]) -> dict[str, Piece]:
    pieces = {"viseme_aa": Piece("jawOpen")} if "jawOpen" in found else {}
    pieces |= {name: Piece(vowel) for name, vowel in mixing.VRM_VOWELS.items() if vowel in found}
    pieces |= {name: Piece(name) for name in (*mixing.VOWELS, *mixing.CONSONANTS, mixing.REST) if name in found}
    if SHUT in found:
        return {"viseme_PP": Piece(SHUT), "viseme_FF": Piece(SHUT, size=_F_FROM_SHUT)} | pieces
    if "viseme_I" in pieces:
        return {"viseme_FF": pieces["viseme_I"]._replace(size=_F_FROM_I)} | pieces
    return pieces


def _mood_pieces(mesh: Mesh, found: Collection[str], pieces: Mapping[str, Piece]) -> dict[str, Piece]:
    blink = mesh.shape(*{piece.source for name, piece in pieces.items() if name.startswith("eyeBlink")})
    moods = {}
    for mood, rivals in _RIVALS.items():
        source = "relaxed" if mood == "happy" and "relaxed" in found else mood
        if source in found and not any(name.startswith(rivals) for name in pieces):
            shut = float(np.vdot(mesh.shape(source), blink) / (np.vdot(blink, blink) + 1e-30))
            moods[mood] = Piece(source, region="upper", size=_MOST_MOOD_BLINK / max(shut, _MOST_MOOD_BLINK))
    return moods
