"""A draft as the rest of ttavs reads and plays it."""

from html import escape
from pathlib import Path

from expressions import Pose, Repertoire, Sign
from ttavs.animation import still
from ttavs.datatypes.arrays import Array
from ttavs.desktop.signs.documents import document_with
from ttavs.desktop.signs.draft import Draft
from ttavs.speech import Speech
from ttavs.synthesizer import Synthesizer
from visemes import VISEMES

_NAMELESS = "draft"


def read(draft: Draft, repertoire: Repertoire) -> tuple[Sign, Repertoire]:
    """The sign, and the repertoire with it, just as if it had been saved. It raises ActError for a fault."""
    name = draft.name or _NAMELESS
    both = repertoire.with_signs(document_with("", name, draft.entry()))
    return both.signs.signs[name.lower()], both


def still_face(sign: Sign) -> Array:
    """Its 68 FAPs, with the head upright, as the hands are placed for that."""
    poses = [act for (tag, _), act in zip(sign.tags, sign.acts, strict=True) if tag != "gesture"]
    return still([pose for pose in poses if isinstance(pose, Pose)], VISEMES["sil"])


def performed(sign: Sign, repertoire: Repertoire, head: Path) -> tuple[Speech, str | None]:
    """As `ttavs sign` plays its first word. If that does not find it, it is played by name, and the word is given."""
    synth = Synthesizer(head=head, expressions=repertoire, framing="body", beats=False)
    word = sign.words[0] if sign.words else None
    if word:
        speech = synth.sign(escape(word))
        if [each.name for each in speech.signs] == [sign.name]:
            return speech, None
    return synth.sign(f'<sign name="{sign.name}"/>'), word
