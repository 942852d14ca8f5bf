"""What a participant is shown."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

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


def one_of(answer: Any, choices: range) -> int:
    if type(answer) is not int or answer not in choices:
        raise InputError(f"The answer is a whole number from {choices[0]} to {choices[-1]}.")
    return answer
