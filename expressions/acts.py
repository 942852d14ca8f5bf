"""What a face tag asks for, in terms of FAPs named by string."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from enum import IntEnum
from math import isfinite

from expressions.postures import Key

Faps = Mapping[str, float]


class ActError(ValueError):
    """A face tag or an expression file is wrong. `attribute` names the tag's attribute at fault.

    `correction` is a misspelt word, with the known one that is nearest to it.
    """

    def __init__(self, message: str, attribute: str | None = None, correction: tuple[str, str] | None = None) -> None:
        super().__init__(message)
        self.attribute, self.correction = attribute, correction


class Layer(IntEnum):
    """Poses are laid over one another in this order."""

    EXPRESSION = 0  # takes the place of any expression under it
    FACE = 1
    GAZE = 2
    LIDS = 3  # blinks and winks shut the eye whatever else it is doing


@dataclass(frozen=True, slots=True)
class Curve:
    """How a pose comes and goes, in seconds."""

    onset: float = 0.28
    hold: float = 0.8  # for a tag with nothing inside; any other holds across its words
    release: float = 0.4
    ease: str = "smooth"  # the shape of the onset: one of EASES
    sustain: float = 1.0  # the share of its peak to which it settles while held


EASES = ("smooth", "quick", "slow", "overshoot")


@dataclass(frozen=True, slots=True)
class Pose:
    """A face that is taken up, held and let go."""

    layer: Layer
    faps: tuple[tuple[str, float], ...]
    curve: Curve
    replaces: frozenset[str] = frozenset()  # FAPs that it takes over; it adds to the others
    parts: tuple[tuple[str, float], ...] = ()  # an expression's names and intensities
    voice: tuple[float, ...] = (1.0, 1.0, 1.0)  # ratios of rate, pitch and volume, for a voice that follows the face

    @property
    def name(self) -> str:
        return "+".join(name for name, _ in self.parts)


@dataclass(frozen=True, slots=True)
class Gesture:
    """A movement of the head through key orientations, from upright and back to upright."""

    keys: tuple[tuple[float, float, float], ...]  # head_pitch, head_yaw and head_roll, in AU
    shortest: float  # seconds; the head cannot do it faster


@dataclass(frozen=True, slots=True)
class ArmGesture:
    """A movement of the arms through key frames, from wherever they are."""

    name: str
    keys: tuple[Key, ...]
    stroke: int = 0  # the key that lands on the stressed syllable
    hold: float = 0.0  # seconds in the last key, at the least
    longest: float = 0.0  # and at the most, however long its words go on
    face: Pose | None = None  # what the head does meanwhile
    numerals: tuple[tuple[str, "ArmGesture"], ...] = ()  # for one with no keys: the gesture for each spoken numeral
    is_optional: bool = False  # with no body to make it, its face is enough and nobody is warned


FaceAct = Pose | Gesture
Tag = tuple[str, tuple[tuple[str, str], ...]]
"""A face tag's name and attributes."""


@dataclass(frozen=True, slots=True)
class Sign:
    name: str
    words: tuple[str, ...] = ()
    concept: str = ""  # which a sign of another dictionary may share
    letter: str = ""  # that it spells
    description: str = ""
    tags: tuple[Tag, ...] = ()  # what the face and head do meanwhile, as written
    acts: tuple[FaceAct, ...] = ()
    movement: ArmGesture | None = None
    parts: tuple["Sign", ...] = ()  # in place of a movement
    language: str = ""  # of its dictionary

    @property
    def movements(self) -> tuple[ArmGesture, ...]:
        return (self.movement,) if self.movement else tuple(each for part in self.parts for each in part.movements)


@dataclass(frozen=True, slots=True)
class Rule:
    """A face that lies over a stretch of signs."""

    name: str
    words: tuple[str, ...] = ()  # that call for it
    ending: str = ""  # the punctuation that does
    over: str = "clause"  # or "next": its word and the one after
    tags: tuple[Tag, ...] = ()
    acts: tuple[FaceAct, ...] = ()


@dataclass(frozen=True, slots=True)
class Signing:
    """The words in a tag are signed: each with its own sign, or all with this one."""

    rule: Rule | None = None
    sign: Sign | None = None


Act = FaceAct | ArmGesture | Signing


def expression_of(act: object) -> Pose | None:
    """The act itself, if it is an expression."""
    return act if isinstance(act, Pose) and act.layer is Layer.EXPRESSION else None


def mix(weighted: Iterable[tuple[Faps, float]]) -> dict[str, float]:
    """The weighted sum of FAP tables."""
    total: dict[str, float] = {}
    for faps, weight in weighted:
        for name, value in faps.items():
            total[name] = total.get(name, 0.0) + weight * value
    return total


def unknown(
    kind: str, name: str, known: Iterable[str], attribute: str | None = None, synonyms: Iterable[str] = ()
) -> ActError:
    """The error for a name that is not among `known`, with the nearest one or else the choices."""
    choices = list(known)
    near = get_close_matches(name, choices, n=1) or get_close_matches(name, synonyms, n=1, cutoff=0.75)
    advice = f'Did you mean "{near[0]}"?' if near else f"Choose from: {', '.join(choices)}."
    return ActError(f'Unknown {kind} "{name}". {advice}', attribute, (name, near[0]) if near else None)


def share(text: str, attribute: str | None, most: float = 1.0) -> float:
    """An intensity, written as a number or as a percentage."""
    text = text.strip()
    try:
        value = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        value = -1.0
    if not (isfinite(value) and 0 <= value <= most):
        raise ActError(f'An intensity is a number from 0 to {most:g}, such as 0.6, not "{text}".', attribute)
    return value
