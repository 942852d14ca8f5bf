"""The parts of a study file that say who may take part, and whose answers count."""

import re
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import Field, field_validator, model_validator

from eval.study.questions import Closed, Name

Ending = Literal["completed", "declined", "screened_out", "full"]
PLACEHOLDER = re.compile(r"\{([^{}]*)\}")  # as in https://example.com/back?id={PID}&code={code}
_Origin = Annotated[str, Field(pattern=r"^(\*|https?://(\*\.)?[\w.-]+(:\d+)?)$")]


class Exclusions(Closed):
    """Whoever did not finish is always left out."""

    failed_checks: int = Field(default=1, ge=1)  # this many attention checks
    faster_than_s: float = Field(default=0, ge=0)  # the median time of their trials, from being shown to the answer
    same_answer: bool = False  # they gave one answer in every trial


class Recruiting(Closed):
    keep: list[Name] = Field(default=[], max_length=10)  # parameters of the link
    identify: bool = True  # the first of those tells people apart
    invited: str | None = None  # a table whose column `id` lists who may take part
    cap: int | None = Field(default=None, ge=1)
    hold_minutes: float = Field(default=30, gt=0)  # for which someone who has gone quiet keeps their place
    embedded_in: list[_Origin] = Field(default=[])
    return_to: dict[Ending, str] = Field(default={})

    @property
    def id_parameter(self) -> str | None:
        return self.keep[0] if self.keep and self.identify else None

    @field_validator("keep", "embedded_in", mode="before")
    @classmethod
    def _as_list(cls, written: object) -> object:
        values = [written] if isinstance(written, str) else written
        return (
            [each.rstrip("/") if isinstance(each, str) else each for each in values]
            if isinstance(values, list)
            else values
        )

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if self.invited and not self.id_parameter:
            raise ValueError("invited needs keep, whose first parameter holds each person's id")
        for name in {"code", "new"}.intersection(self.keep):
            raise ValueError(f'the parameter "{name}" cannot be kept, as that name has a use of its own')
        for ending, address in self.return_to.items():
            parts = urlsplit(address)
            if parts.scheme not in ("http", "https") or not parts.netloc or "{" in parts.netloc:
                raise ValueError(f"return_to.{ending} must start with https:// and a host")
            known = [*self.keep, *(["code"] if ending == "completed" else [])]
            for name in (name for name in PLACEHOLDER.findall(address) if name not in known):
                raise ValueError(f"return_to.{ending} has {{{name}}}, but can only have: {', '.join(known) or 'none'}")
        return self
