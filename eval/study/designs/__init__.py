"""Each design is one module here, one template, and one name in `DESIGN_NAMES`."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any, Protocol

import numpy as np

from eval.study.definition import Message, Study
from eval.study.designs.outcome import Outcome
from eval.study.trials import Clip, Row, Trial


class Design(Protocol):
    """What each module has."""

    FORM: str  # how the page asks: picks, rating, choice or text
    COLUMNS: tuple[str, ...]
    MEASURE: str  # what is measured, in the past tense

    def check(self, study: Study) -> None:
        """Raises InputError if the study does not suit the design."""

    def clips(self, study: Study, message: Message) -> list[Clip]:
        """All that any participant may be shown of a message."""

    def trials(self, study: Study, messages: Sequence[Message], number: int, rng: np.random.Generator) -> list[Trial]:
        """Those of the participant who is `number`th to join, before they are shuffled."""

    def score(self, trial: Trial, answer: Any) -> Row:
        """The columns that an answer adds. Raises InputError if the form cannot give such an answer.

        An answer that is several rows has, under `parts`, the columns in which those differ.
        """

    def analyse(self, rows: Sequence[Row]) -> dict[str, Any]:
        """The figures, and under `sections` the report's tables."""

    def task(self, study: Study) -> str:
        """What participants did, in the past tense."""

    def outcomes(self, study: Study) -> dict[str, Outcome]:
        """By name. Only a study with several ratings has more than one."""


def design_of(name: str) -> Design:
    module: Any = import_module(f"{__name__}.{name}")
    design: Design = module
    return design
