"""Runs a study many times with made-up answers, and counts how often the report's tests find the effect."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from eval.study.definition import Study
from eval.study.designs.outcome import Outcome
from eval.study.plans import plan
from eval.study.power.answers import Scale
from eval.study.power.assumptions import Assumptions
from eval.study.statistics.grouping import Cells, Numbers
from eval.study.statistics.intervals import crossed_test
from eval.study.statistics.rank_tests import corrected, signed_rank_p, signed_ranks
from ttavs.errors import InputError, LimitError

MOST_CELLS = 1000  # messages times levels
_ANSWERS_AT_ONCE = 4000  # for each participant, which bounds the memory


@dataclass(slots=True)
class Simulation:
    """The effect is in the first comparison. Any other levels lie half way, or have half the effect."""

    study: Study
    outcome: Outcome
    effect: float
    assumptions: Assumptions
    alpha: float
    runs: int
    seed: int
    levels: list[str] = field(init=False)
    has_narrowed: bool = False  # the assumed spreads did not fit on the scale
    _plans: list[Numbers] = field(default_factory=list)

    def __post_init__(self) -> None:
        trials = (trial for trial in plan(self.study, 1) if trial.kind == "main")
        self.levels = sorted({self.outcome.level(trial.facts) for trial in trials})
        if self.outcome.chance is None and len(self.levels) < 2:
            raise InputError("The study has one condition, so its report tests nothing. Add another to compare.")
        if len(self.levels) * (messages := len(self.study.messages)) > MOST_CELLS:
            most = MOST_CELLS // len(self.levels)
            raise LimitError(f"With these conditions at most {most} messages can be simulated, not {messages}.")
        for mean in (mean for mean in self._means() if not self.outcome.lowest < mean < self.outcome.highest):
            raise InputError(
                f"That needs a mean of {mean:.3g}, but a mean lies between {self.outcome.lowest:g} and "
                f"{self.outcome.highest:g}. The effect is {self.outcome.effect_means}."
            )

    @property
    def comparisons(self) -> int:
        count = len(self.levels)
        return count * (count - 1) // 2 if self.outcome.chance is None else count

    def _means(self) -> list[float]:
        if (start := self.outcome.chance) is None:
            start, parts = self.assumptions.baseline or 0, [1, 0.0]
        else:
            parts = [1]
        return [start + part * self.effect for part in parts + [0.5] * (len(self.levels) - len(parts))]

    def counts(self, participants: int) -> Numbers:
        """Who is shown what, by the study's own plans: (levels, participants, messages)."""
        places = {message.id: at for at, message in enumerate(self.study.messages)}
        for number in range(len(self._plans) + 1, participants + 1):
            self._plans.append(shown := np.zeros((len(self.levels), len(places))))
            for trial in (trial for trial in plan(self.study, number) if trial.kind == "main"):
                shown[self.levels.index(self.outcome.level(trial.facts)), places[trial.facts["message"]]] += 1
        return np.stack(self._plans[:participants], axis=1)

    def _sources(self, is_crossed: bool) -> Iterator[tuple[Scale, Numbers]]:
        """For each level, its scale and the weights of participant, message, difficulty and noise in an answer."""
        outcome, assumed = self.outcome, self.assumptions
        step, each_level = (outcome.highest - outcome.lowest) / outcome.steps, 1 if outcome.chance else np.sqrt(0.5)
        message_sd = assumed.message_sd if is_crossed else 0  # on fixed messages the effect is just what was given
        sds = (
            np.array([assumed.participant_sd * each_level, message_sd * each_level, assumed.difficulty_sd or 0]) / step
        )
        for mean in self._means():
            variance = float(sds @ sds) + ((assumed.noise_sd or 0) / step) ** 2
            scale = Scale.fitted(outcome.steps, (mean - outcome.lowest) / step, variance)
            weights = sds / scale.slope
            if (length := np.linalg.norm(weights)) > 1:
                weights, self.has_narrowed = weights / length, True
            yield scale, np.append(weights, max(1 - float(weights @ weights), 0) ** 0.5)

    def studies(self, participants: int, is_crossed: bool) -> Iterator[list[Cells]]:
        """Batches of them, by level. A larger study has the participants of a smaller, so power rises smoothly."""
        counts, sources, messages = self.counts(participants), list(self._sources(is_crossed)), len(self.study.messages)
        out_of = self.outcome.steps if self.outcome.is_share else 1
        at_once = _ANSWERS_AT_ONCE // (len(self.levels) * messages)
        for start in range(0, self.runs, at_once):
            runs, rng = min(at_once, self.runs - start), np.random.default_rng([self.seed, start])
            difficulty, *by_message = rng.standard_normal((1 + len(self.levels), runs, 1, messages), np.float32)
            by_person = rng.standard_normal((participants, len(self.levels), runs, 1 + messages), np.float32)
            batch = []
            for (scale, weights), message, own, shown in zip(
                sources, by_message, by_person.transpose(1, 2, 0, 3), counts, strict=True
            ):
                parts = (own[..., :1], message, difficulty, own[..., 1:])
                hidden = sum(weight * part for weight, part in zip(weights.tolist(), parts, strict=True))
                batch.append(Cells((scale.answers(hidden) + self.outcome.lowest) * shown, out_of * shown))
            yield batch

    def p_values(self, levels: list[Cells], is_crossed: bool) -> Numbers:
        """Corrected as in the report: (runs, comparisons)."""
        pairs: list[tuple[Cells, Cells | float]] = list(combinations(levels, 2))
        if chance := self.outcome.chance:
            is_known = self.outcome.is_chance_known
            pairs = [(each, chance if is_known else Cells(each.counts * chance, each.counts)) for each in levels]
        if is_crossed:
            found = [crossed_test(a, b, is_share=self.outcome.is_share)[1] for a, b in pairs]
        else:
            found = [signed_rank_p(signed_ranks(_own_figures(a) - _own_figures(b))) for a, b in pairs]
        return corrected(np.stack(found, axis=1))

    def power(self, participants: int, is_crossed: bool) -> float:
        batches = self.studies(participants, is_crossed)
        return sum(int((self.p_values(each, is_crossed)[:, 0] < self.alpha).sum()) for each in batches) / self.runs


def _own_figures(level: Cells | float) -> Numbers:
    return np.asarray(level.totals.sum(axis=-1) / level.counts.sum(axis=-1) if isinstance(level, Cells) else level)
