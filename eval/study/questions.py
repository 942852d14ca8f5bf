"""What a study file can ask a participant: questions before and after the trials, and ratings of a clip."""

import tomllib
from collections.abc import Mapping, Sequence
from importlib import resources
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from ssml_ext import suggestion
from ttavs.errors import InputError

Translated = Annotated[dict[Literal["zh", "en"], str], Field(min_length=1)]
Text = Translated | str
"""For participants: in both languages, or in one that all of them get."""
Name = Annotated[str, Field(pattern=r"^\w[\w.-]{0,59}$")]

LONGEST_ANSWER = 2000


class Closed(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)


class Question(Closed):
    """With no choices, the answer is free text."""

    id: Name
    text: Text
    choices: dict[str, Text] = Field(default={}, max_length=40)  # what is stored, and what is shown
    accept: list[str] | None = Field(default=None, min_length=1)  # any other answer screens the person out
    optional: bool = False

    @field_validator("choices", mode="before")
    @classmethod
    def _stored_as_shown(cls, choices: Any) -> Any:
        return {str(each): each for each in choices} if isinstance(choices, list) else choices

    @model_validator(mode="after")
    def _can_screen(self) -> Self:
        for answer in (answer for answer in self.accept or () if answer not in self.choices):
            raise ValueError(f'"{answer}" is accepted, but the choices are: {", ".join(self.choices) or "none"}')
        if self.accept and self.optional:
            raise ValueError("a question that screens cannot be optional")
        if "" in self.choices:
            raise ValueError("a choice cannot be empty")
        return self


class Rating(Closed):
    """The answer is a point from 1 to the number of labels. A label may be empty."""

    id: Name
    text: Text
    labels: list[Text] = Field(min_length=2, max_length=11)


def in_english(text: Text) -> str:
    """Or as it is written, if it has no English."""
    return text if isinstance(text, str) else text.get("en") or next(iter(text.values()))


def _standard() -> dict[str, Any]:
    return tomllib.loads(resources.files(__package__).joinpath("questions.toml").read_text("utf-8"))


def standard_rating(name: str) -> Rating:
    return Rating(id=name, labels=(known := _standard())["labels"], **known["ratings"][name])


def with_standard_questions(document: dict[str, Any]) -> dict[str, Any]:
    """Fills in those of questions.toml that a study file names. What the file says of one comes first."""
    known = _standard()

    def filled(written: Any, standard: dict[str, Any]) -> Any:
        own = {"id": written} if isinstance(written, str) else written
        if not isinstance(own, dict) or "text" in own or not isinstance(name := own.get("id"), str):
            return own
        if name not in standard:
            advice = f"{suggestion(name, standard)} The standard ones are: {', '.join(standard)}."
            raise InputError(f'the question "{name}" has no text, and is no standard one.{advice}')
        return standard[name] | own

    parts = {"before": known["questions"], "after": known["questions"], "ratings": known["ratings"]}
    lists = {part: written for part in parts if isinstance(written := document.get(part), list)}
    document = document | {part: [filled(each, parts[part]) for each in written] for part, written in lists.items()}
    if "ratings" in lists:
        labels = {"labels": known["labels"]}
        document["ratings"] = [labels | each if isinstance(each, dict) else each for each in document["ratings"]]
    return document


def checked_answers(questions: Sequence[Question], given: Mapping[str, str]) -> dict[str, str]:
    """One for each question. That of a question which was skipped is empty."""
    for name in given.keys() - {question.id for question in questions}:
        raise InputError(f'There is no question "{name[:60]}".')
    answers = {question.id: given.get(question.id, "") for question in questions}
    for question in questions:
        answer = answers[question.id] = answers[question.id] if question.choices else answers[question.id].strip()
        if not answer and not question.optional:
            raise InputError(f'The question "{question.id}" needs an answer.')
        if (answer and question.choices and answer not in question.choices) or len(answer) > LONGEST_ANSWER:
            raise InputError(f'The answer to "{question.id}" is no choice, or is over {LONGEST_ANSWER} characters.')
    return answers


def screened_by(questions: Sequence[Question], answers: Mapping[str, str]) -> str | None:
    """The first question whose answer is not accepted."""
    return next((each.id for each in questions if each.accept and answers[each.id] not in each.accept), None)
