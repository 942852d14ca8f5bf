"""What a design measures, in the terms that planning a study needs."""

from collections.abc import Callable
from dataclasses import dataclass

from eval.study.statistics.grouping import Value
from eval.study.trials import Row


@dataclass(frozen=True, slots=True)
class Outcome:
    effect_means: str  # as in "An effect of 0.3 is …"
    level: Callable[[Row], str]  # which of the things that are compared a trial belongs to, from its facts
    value: Value  # of a response, from `lowest` to `highest`
    steps: int = 1  # between those two
    lowest: float = 0
    highest: float = 1
    chance: float | None = None  # each level is tested against this. If there is none, each pair of levels is tested
    is_chance_known: bool = True  # or else the report finds it from the answers

    @property
    def is_share(self) -> bool:
        return self.lowest == 0
