"""The mouth where nothing is said. A speaker's lips stay apart for a breath, and meet only in a long pause."""

from collections.abc import Iterator, Sequence

from ttavs.animation.articulation import TimedViseme
from visemes.shapes import VisemeSet

# The mouth starts to move this long before a phrase, and has left its last sound this long after it.
LEFT_SILENCE, RIGHT_SILENCE = 0.11, 0.16
_BREATH_S = 0.25  # a quick breath, as speakers take between phrases
_LINGERING_S, _CLOSING_S = 0.3, 0.3  # in a long pause the lips stay apart for the first, and take the second to meet
_SHORTEST_REST_S = 0.2


def with_silences(visemes: Sequence[TimedViseme], shapes: VisemeSet) -> list[TimedViseme]:
    """A phrase's visemes between a left and a right silence, in which the lips are shut."""
    before, after = visemes[0].start - LEFT_SILENCE, visemes[-1].end + RIGHT_SILENCE
    return [TimedViseme(shapes["sil"], before, before, 0), *visemes, TimedViseme(shapes["sil"], after, after, 0)]


def with_breaths(
    visemes: Sequence[TimedViseme], shapes: VisemeSet, start: float, end: float, *, was_open: bool, goes_on: bool
) -> list[TimedViseme]:
    """The same for a phrase from `start` to `end`, with breaths. `goes_on` says that its sentence is not over."""
    ready = visemes[0].start - LEFT_SILENCE
    if ready - start > _BREATH_S + _CLOSING_S:
        rested = ready - _BREATH_S - _CLOSING_S
        timed = [TimedViseme(shapes["sil"], start, rested, 0), _breath(shapes, ready)]
    else:
        timed = [TimedViseme(shapes.pauses["breath"] if was_open else shapes["sil"], ready, ready, 0)]
    for each in visemes:
        if each.viseme.name == "sil":
            timed += _pause(shapes, each.start, each.end - LEFT_SILENCE, "breath")
        else:
            timed.append(each)
    return [*timed, *_pause(shapes, visemes[-1].end, end, "breath" if goes_on else "relaxed")]


def _pause(shapes: VisemeSet, start: float, end: float, first: str) -> Iterator[TimedViseme]:
    """From the end of a sound to when the mouth gets ready for the next."""
    parted, start = shapes.pauses[first], start + RIGHT_SILENCE
    if end - start < _LINGERING_S + _BREATH_S:
        yield TimedViseme(parted, start, max(start, end), 0)
        return
    yield TimedViseme(parted, start, start + _LINGERING_S, 0)
    shut, opening = start + _LINGERING_S + _CLOSING_S / 2, end - _BREATH_S - _CLOSING_S / 2
    if opening - shut > _SHORTEST_REST_S:
        yield TimedViseme(shapes["sil"], shut, opening, 0)
    yield _breath(shapes, end)


def _breath(shapes: VisemeSet, end: float) -> TimedViseme:
    return TimedViseme(shapes.pauses["breath"], end - _BREATH_S, end, 0)
