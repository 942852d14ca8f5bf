"""What a participant is shown, and what a design must provide."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np

from eval.study.definition import Message, Study
from ttavs.errors import InputError

Row = dict[str, Any]
"""One response, as a row of the exported table."""


class Clip(NamedTuple):
    message: str
    condition: str
    expression: str = ""
    snr_db: float | None = None
    has_face: bool = True

    @property
    def key(self) -> str:
        return "/".join(map(str, self))


@dataclass(frozen=True, slots=True)
class Trial:
    """`facts` are the columns that its response will have. The participant never gets them."""

    clips: Sequence[Clip]
    facts: Row = field(default_factory=dict)
    kind: Literal["main", "practice", "sound", "attention"] = "main"


class Design(Protocol):
    """A module of `eval.study.designs`."""

    FORM: str  # how the page asks: picks, rating, choice or text
    COLUMNS: tuple[str, ...]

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


def one_of(answer: Any, choices: range) -> int:
    if type(answer) is not int or answer not in choices:
        raise InputError(f"The answer is a whole number from {choices[0]} to {choices[-1]}.")
    return answer
