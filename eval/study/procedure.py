"""Takes each visitor through a study: who may join, what they are to do next, and what they may answer."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from eval.study.definition import Study
from eval.study.designs import design_of
from eval.study.people import stage_of
from eval.study.plans import plan, scored
from eval.study.questions import LONGEST_ANSWER, checked_answers, screened_by, standard_rating
from eval.study.recruiting import Link, invited_ids, return_address
from eval.study.rules import Ending
from eval.study.store import Part, Participant, Store
from eval.study.trials import Trial
from ttavs.service.refusals import Refusal

State = dict[str, Any]
"""What the page is to show. It never holds what would give a condition or a screening answer away."""

_TURNED_AWAY = {
    "bad_link": "The link lacks your id. Open it again from the site that invited you.",
    "not_invited": "The id in the link is not among those invited.",
    "full": "The study has all the participants that it needs.",
}


class Procedure:
    """`tell` is given a line for the researcher whenever someone joins or comes to an end."""

    def __init__(self, study: Study, folder: Path, store: Store, tell: Callable[[str], None]) -> None:
        self._study, self._store, self._tell = study, store, tell
        self._ratings = study.ratings or ([standard_rating(str(study.question))] if study.design == "mos" else [])
        self._invited, self._tries = invited_ids(study, folder), store.recorded("definition").get("sound_check_tries")

    def welcome(self, link: Link) -> State:
        """For someone who has not joined in this browser."""
        if (obstacle := self._obstacle(link)) != "full":
            return self._about(obstacle or "consent")
        self._store.tally("found it full")
        return self._ending("full", "full", link.kept)

    def decline(self, link: Link) -> State:
        self._store.tally("declined")
        return self._ending("declined", "declined", link.kept)

    def join(self, link: Link) -> tuple[Participant, str]:
        """Gives their token too. Someone who has joined before goes on from where they were."""
        with self._store.transaction():
            if obstacle := self._obstacle(link):
                raise Refusal(403, obstacle, _TURNED_AWAY[obstacle])
            if who := self._joined_before(link):
                return who, self._store.new_token(who.number)
            token = self._store.join(partial(plan, self._study), link.kept, link.person)
            (who,) = self._store.participants(token)
        self._tell(f"p{who.number} has joined.")
        return who, token

    def state(self, who: Participant) -> State:
        study, stage = self._study, stage_of(who, self._study)
        if stage == "screened_out":
            return self._ending(stage, "screened_out", who.link)
        if stage == "done":
            code = study.completion_code or who.code
            return self._ending(stage, "completed", who.link | {"code": code}) | {
                "code": code,
                "debrief": study.debrief,
            }
        if stage in ("before", "after"):
            questions = [
                each.model_dump(include={"id", "text", "optional"}) | {"choices": list(each.choices.items())}
                for each in getattr(study, stage)
            ]
            return self._about(stage) | {"questions": questions, "longest": LONGEST_ANSWER}
        return self._about(stage) | {
            "form": "digit" if stage in ("sound", "attention") else design_of(study.design).FORM,
            "ratings": [each.model_dump(exclude={"id"}) for each in self._ratings],
            "trial": who.answered,
            "trials": len(who.plan),
            "clips": len(who.plan[who.answered].clips),
            "played": self._store.played(who.number, who.answered),
        }

    def reached(self, who: Participant, trial: int, clip: int = 0) -> Trial:
        is_open = stage_of(who, self._study) not in ("before", "screened_out")
        if not (
            is_open and 0 <= trial <= min(who.answered, len(who.plan) - 1) and 0 <= clip < len(who.plan[trial].clips)
        ):
            raise Refusal(404, "not_found", "You have not come to that.")
        return who.plan[trial]

    def play(self, who: Participant, trial: int, clip: int) -> None:
        self.reached(who, trial, clip)
        if trial == who.answered:
            self._store.note_play(who.number, trial, clip)

    def answer(self, who: Participant, at: int, answer: Any, seconds: float | None) -> None:
        """In one transaction with the reading of `who`, or guesses that are sent at once would all be tried."""
        with self._store.transaction():
            who = self._store.participant(who.number)
            trial = self.reached(who, at)
            if len(self._store.played(who.number, at)) < len(trial.clips):
                raise Refusal(400, "not_played", "Play every clip before you answer.")
            if "scales" in trial.facts and not isinstance(answer, list):  # one rating needs no list
                answer = [answer]
            columns = scored(self._study.design, trial, answer)
            is_wrong = trial.kind == "sound" and not columns["passed"]
            if not is_wrong and not self._store.answer(who.number, at, answer, columns, seconds):
                raise Refusal(409, "answered", "This has been answered already, and the first answer stands.")
            if is_wrong and at == who.answered and self._store.note_wrong_guess(who.number) == self._tries:
                self._store.stop(who.number, "failed the sound check")
        self._tell_of_ending(who)
        if is_wrong:
            raise Refusal(400, "not_heard", "That is not the number. Check the sound, and listen again.")

    def answer_questions(self, who: Participant, part: Part, given: Mapping[str, str]) -> None:
        """The first answers stand, so nobody who is screened out can try others."""
        with self._store.transaction():
            who, questions = self._store.participant(who.number), getattr(self._study, part)
            if part in who.questionnaires:
                return
            if stage_of(who, self._study) != part:
                raise Refusal(404, "not_found", "You have not come to that.")
            self._store.answer_questions(who.number, part, answers := checked_answers(questions, given))
            if question := screened_by(questions, answers):
                self._store.stop(who.number, f"did not meet the criterion {question}")
        self._tell_of_ending(who)

    def _tell_of_ending(self, before: Participant) -> None:
        now = self._store.participant(before.number)
        if (stage := stage_of(now, self._study)) != stage_of(before, self._study) and stage in ("done", "screened_out"):
            self._tell(f"p{now.number} {now.stopped or 'has finished'}.")

    def _joined_before(self, link: Link) -> Participant | None:
        return next(iter(self._store.participants(person=link.person)), None) if link.person else None

    def _obstacle(self, link: Link) -> str | None:
        rules = self._study.recruiting
        if rules.id_parameter and not link.person:
            return "bad_link"
        if self._joined_before(link):
            return None
        if self._invited is not None and link.person not in self._invited:
            return "not_invited"
        return "full" if rules.cap and self._store.places_taken(rules.hold_minutes) >= rules.cap else None

    def _about(self, stage: str) -> State:
        about = self._study.model_dump(include={"title", "language", "consent", "question"})
        return about | {"stage": stage, "may_be_framed": bool(self._study.recruiting.embedded_in)}

    def _ending(self, stage: str, ending: Ending, values: Mapping[str, str]) -> State:
        return self._about(stage) | {"return_to": return_address(self._study, ending, values)}
