"""What becomes of gestures and signs with the framing "head"."""

from dataclasses import replace

from expressions import ArmGesture, Pose, Signing
from ttavs.text.phrase import Cue, Phrase

_ADVICE = 'Set the option framing to "body".'


def without_arms(what: ArmGesture | Signing) -> tuple[Pose | None, tuple[str, ...]]:
    """What takes its place, and the warnings."""
    if isinstance(what, Signing):
        return None, (f"Signing needs arms, so the words are only spoken. {_ADVICE}",)
    if what.is_optional:
        return what.face if what.name == "bow" else None, ()
    return None, (f'The gesture "{what.name}" needs arms, so it is left out. {_ADVICE}',)


def for_head_alone(phrase: Phrase) -> Phrase:
    cues, warnings = list[Cue](), phrase.warnings
    for cue in phrase.cues:
        what, more = without_arms(cue.what) if isinstance(cue.what, ArmGesture | Signing) else (cue.what, ())
        cues += [] if what is None else [replace(cue, what=what)]
        warnings += more if cue.edge != "close" else ()
    return replace(phrase, cues=tuple(cues), warnings=warnings)
