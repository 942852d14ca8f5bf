"""One phrase, and a small state from the phrase before, become FAP frames."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from expressions import Curve, Layer, Pose
from ttavs.animation import life
from ttavs.animation.acting import HEAD, TimedAct, add_gestures, lay_poses
from ttavs.animation.articulation import TimedViseme
from ttavs.animation.dominance import blend, shares
from ttavs.animation.eyes import keep_eye_contact, keep_lids_apart, lids_follow_gaze
from ttavs.animation.heard import HeardMouth, mouth_at
from ttavs.animation.lips import keep_lips_apart, make_contacts, make_weighted_contacts, round_to_whole
from ttavs.animation.natural import AT_REST, Mouth, speak
from ttavs.animation.paper import paper_targets
from ttavs.animation.pauses import with_breaths, with_silences
from ttavs.animation.yielding import make_room
from ttavs.datatypes.arrays import Array, smoothstep
from ttavs.mpeg4 import FAP_COUNT, LOW_LEVEL, fap_vector
from ttavs.options import SpeechOptions
from ttavs.voices.voice import SyllableTimes
from visemes import VISEMES, Viseme
from visemes.shapes import VisemeSet

_ONE_WAY = [fap.column for fap in LOW_LEVEL if fap.one_way]
_LAST_GLANCE = 0.15  # a waiting face looks straight ahead again this long before it ends


@dataclass(frozen=True, slots=True)
class PhraseTargets:
    """What happens in one phrase. Times are seconds from the start of the utterance."""

    start: float
    end: float
    acts: Sequence[TimedAct]  # those that tags ask for, including any still showing from before
    visemes: Sequence[TimedViseme] = ()
    syllables: Sequence[SyllableTimes] = ()
    loudness_db: Sequence[float] = ()
    ending: str = ""
    is_last: bool = False  # she comes to rest by its end
    heard: Sequence[HeardMouth] = ()  # where there is speech that the text does not have
    shapes: VisemeSet = VISEMES  # which `visemes` were taken from

    def settling(self, times: Array) -> Array:
        """How much of her sway is left."""
        return smoothstep((self.end - times) / (self.end - self.start)) if self.is_last else np.ones(len(times))

    def with_pauses(self, *, was_open: bool) -> list[TimedViseme]:
        """Speech that the text does not have moves the mouth itself, so there is no breath around that."""
        if not self.visemes:
            return []
        if self.heard:
            return with_silences(self.visemes, self.shapes)
        goes_on = self.ending in ("", ",")
        return with_breaths(self.visemes, self.shapes, self.start, self.end, was_open=was_open, goes_on=goes_on)


@dataclass(frozen=True, slots=True)
class Carry:
    """All that a phrase needs to know of the ones before it."""

    phrases: int = 0
    mouth: Mouth = AT_REST
    own_acts: tuple[TimedAct, ...] = ()
    blink_due: float | None = None
    glance_due: float | None = None


def animate(phrase: PhraseTargets, times: Array, carry: Carry, options: SpeechOptions) -> tuple[Array, Carry]:
    """The FAPs at `times` as `(frames, 68)` whole numbers, and the state for the next phrase."""
    carry = _live(phrase, carry, options)
    acts = [*phrase.acts, *carry.own_acts]
    heard, contacts = mouth_at(phrase.heard, times)
    if options.blend == "paper":
        targets = paper_targets(phrase.visemes, acts, phrase.start, phrase.end, phrase.shapes)
        face = lay_poses(blend(targets, shares(targets, times)), acts, times, Layer.FACE) + heard.faps
    else:
        mouth = spoken_mouth(phrase, times, carry.mouth, has_life=options.life)
        carry, mouth = replace(carry, mouth=mouth[-1:]), mouth[:-1] + heard
        face = make_room(posed(acts, times), mouth) + mouth.faps

    if options.life:
        face[:, HEAD] += life.sway(life.seed_of(options), times) * phrase.settling(times)[:, None]
    face = move_head_and_eyes(face, acts, times, eye_contact=options.life)
    if options.blend == "natural":
        face = make_possible(make_weighted_contacts(make_contacts(face, phrase.visemes, times), contacts))
    return round_to_whole(face), carry


def spoken_mouth(phrase: PhraseTargets, times: Array, before: Mouth, *, has_life: bool) -> Mouth:
    """The natural blend of the phrase's visemes alone: at each of `times`, and then at its end."""
    effort = life.effort(np.array(phrase.loudness_db) * has_life)
    visemes = phrase.with_pauses(was_open=bool(before.speaking.item() > 0.5))
    return speak(visemes, effort.tolist(), np.append(times, phrase.end), phrase.start, before)


def wait(pose: Pose, times: Array, options: SpeechOptions) -> Array:
    """A face that holds `pose` and lives, from 0 to the last of `times`. All that she starts is over by then."""
    end = times[-1]
    own = (
        life.cut_short(timed, end - _LAST_GLANCE)
        for timed in _live(PhraseTargets(0, end, ()), Carry(), options).own_acts
    )
    held = TimedAct(replace(pose, curve=Curve()), -Curve().onset)
    acts = [held, *(timed for timed in own if timed.start < timed.end and timed.over <= end)]
    face = posed(acts, times)
    if options.life:
        face[:, HEAD] += life.sway(life.seed_of(options), times) * smoothstep((end - times) / life.SWAY_FADE)[:, None]
    return round_to_whole(make_possible(move_head_and_eyes(face, acts, times, eye_contact=options.life)))


def still(poses: Sequence[Pose], viseme: Viseme) -> Array:
    """The `(68,)` face of poses at their peak, in the middle of a viseme."""
    acts = [TimedAct(pose, -pose.curve.onset) for pose in poses]
    times = np.zeros(1)
    mouth = Mouth(
        fap_vector(viseme.faps)[None],
        np.full((1, 1), viseme.round),
        np.full((1, 1), float(viseme.name != "sil")),
    )
    face = make_room(posed(acts, times), mouth)
    face = move_head_and_eyes(face + mouth.faps, acts, times, eye_contact=True)
    return round_to_whole(make_possible(make_contacts(face, [TimedViseme(viseme, 0, 0, 0)], times)))[0]


def posed(acts: Sequence[TimedAct], times: Array) -> Array:
    """The face before the mouth, the head and the eyes move."""
    return lay_poses(np.zeros((len(times), FAP_COUNT)), acts, times, Layer.EXPRESSION, Layer.FACE)


def move_head_and_eyes(face: Array, acts: Sequence[TimedAct], times: Array, *, eye_contact: bool) -> Array:
    face = add_gestures(face, acts, times)
    if eye_contact:
        face = keep_eye_contact(face)
    face = lids_follow_gaze(lay_poses(face, acts, times, Layer.GAZE))
    return lay_poses(face, acts, times, Layer.LIDS)


def make_possible(face: Array) -> Array:
    """Keeps lips and lids from crossing, and one-way FAPs from going negative."""
    face = keep_lids_apart(keep_lips_apart(face))
    face[:, _ONE_WAY] = np.maximum(face[:, _ONE_WAY], 0)
    return face


def _live(phrase: PhraseTargets, carry: Carry, options: SpeechOptions) -> Carry:
    """Adds this phrase's blinks, glances and accents to those still under way."""
    acts = [timed for timed in carry.own_acts if timed.over > phrase.start]
    if phrase.is_last:  # start nothing new, and end a glance, which could last for seconds
        return replace(carry, own_acts=tuple(life.cut_short(timed, phrase.start) for timed in acts))
    blink_rng, rng = (np.random.default_rng([life.seed_of(options), carry.phrases + 1, stream]) for stream in range(2))
    blink_due, glance_due = carry.blink_due, carry.glance_due
    if life.has_blinks(options):
        pause = phrase.syllables[-1].end if phrase.syllables and phrase.ending else None
        new, blink_due = life.blinks(blink_rng, blink_due, phrase.start, phrase.end, pause)
        acts += new
    if options.life:
        new, glance_due = life.glances(rng, glance_due, phrase.start, phrase.end)
        acts += [
            *new,
            *life.accents(rng, phrase.syllables, np.array(phrase.loudness_db), phrase.ending, phrase.start),
        ]
    return Carry(carry.phrases + 1, carry.mouth, tuple(acts), blink_due, glance_due)
