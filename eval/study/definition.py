"""Reads and checks `study.toml`."""

import re
import textwrap
import tomllib
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, ValidationError

from eval.study.message_table import messages_in
from eval.study.questions import Closed, Question, Rating, Text, Translated, with_standard_questions
from eval.study.rules import Exclusions, Recruiting
from ssml_ext import MarkupError, suggestion
from ttavs import Synthesizer
from ttavs.errors import InputError
from ttavs.head import head_file
from ttavs.inputs.option_fields import with_fields
from ttavs.inputs.text import read_text
from ttavs.options import OPTIONS, PictureOptions, SpeechOptions
from ttavs.render.look import Look, colour_named

VERSION = 1
DESIGN_NAMES = ("expression", "mos", "preference", "intelligibility")
_OPTIONS = [option for option in OPTIONS.values() if option.name != "captions"]  # clips are remade without them
_PATH_OPTIONS = [option.name for option in _OPTIONS if option.names_file and option.name not in ("head", "background")]
_OptionFields: Any = with_fields(_OPTIONS)


class Message(Closed):
    id: str = Field(min_length=1)
    text: str = Field(min_length=1)
    emotion: str = ""


class Condition(Closed, _OptionFields):
    """Options of speech and pictures, or a folder of another system's videos."""

    videos: str | None = None
    fps: float = 25
    seed: int | None = None  # None: each clip gets its own, from the study's
    size: str = "384x384"

    def files(self, folder: Path) -> dict[str, Path]:
        """Those that its options name."""
        files = {name: folder / path for name in _PATH_OPTIONS if (path := getattr(self, name))}
        if self.background and not colour_named(self.background):  # 0.1.0 looked for it in the current folder
            beside = folder / self.background
            files["background"] = beside if beside.is_file() else Path(self.background)
        return files | ({"head": head_file(self.head, folder)} if self.head else {})

    def synthesizer(self, files: Mapping[str, Path], seed: int) -> Synthesizer:
        return Synthesizer(**SpeechOptions.among(dict(self) | dict(files)) | {"seed": seed})

    def look(self, files: Mapping[str, Path]) -> Look:
        options = dict(self) | dict(files)
        return Look(files.get("head"), framing=options["framing"], **PictureOptions.among(options))


class Study(Closed):
    version: int = VERSION
    design: Literal["expression", "mos", "preference", "intelligibility"]
    title: str = ""
    language: Literal["auto", "zh", "en"] = "auto"
    consent: Text
    debrief: Text = ""
    seed: int = Field(default=0, ge=0)
    attention_checks: int = Field(default=0, ge=0, le=20)
    completion_code: str | None = None
    question: Literal["naturalness", "lip-sync"] | Translated = "naturalness"
    ratings: list[Rating] = Field(default=[], max_length=10)
    before: list[Question] = Field(default=[], max_length=30)
    after: list[Question] = Field(default=[], max_length=30)
    sound_check_tries: int = Field(default=2, ge=1, le=4)
    exclude: Exclusions = Exclusions()
    recruiting: Recruiting = Recruiting()
    snr_db: list[float] = Field(default=[-12, -8, -4], min_length=1)
    encoding: str | None = None
    messages: list[Message] = Field(min_length=1)
    practice: list[Message] = Field(default=[])
    conditions: dict[str, Condition] = Field(min_length=1)


def create_study(folder: Path, design: str) -> Path:
    if design not in DESIGN_NAMES:
        raise InputError(f'Unknown design "{design}". The designs are: {", ".join(DESIGN_NAMES)}.')
    if (path := folder / "study.toml").exists() or folder.is_file():
        raise InputError(f"{folder} is there already. Pick another name.")
    common, own, closing = (
        resources.files(__package__).joinpath("templates", f"{name}.toml").read_text("utf-8")
        for name in ("common", design, "closing")
    )
    folder.mkdir(parents=True, exist_ok=True)
    names = textwrap.fill(", ".join(option.name for option in _OPTIONS), 116, subsequent_indent="# ")
    path.write_text(common.replace("DESIGN", design).replace("OPTIONS", names) + own + closing, encoding="utf-8")
    return path


def load_study(folder: Path) -> Study:
    path = folder / "study.toml"
    if not path.is_file():
        raise InputError(f"There is no {path}. `ttavs-eval new {folder}` makes one.")
    try:
        document = tomllib.loads(read_text(path))
        if str(document.get("version", VERSION)) != str(VERSION):
            raise InputError(f"it has version {document['version']}, and this ttavs reads version {VERSION}.")
        for key in ("messages", "practice"):
            if isinstance(document.get(key), str):
                document[key] = messages_in(folder / document[key], document.get("encoding"), key)
        study = Study.model_validate(with_standard_questions(document))
        _check(study, folder)
    except ValidationError as error:
        raise InputError(f"In {path}: {' '.join(map(_complaint, error.errors()[:3]))}") from None
    except (InputError, tomllib.TOMLDecodeError) as error:
        raise InputError(f"In {path}: {error}") from None
    return study


def _complaint(detail: Any) -> str:
    place = ".".join(map(str, detail["loc"]))
    if detail["type"] != "extra_forbidden":
        return f"{place}: {detail['msg'].removeprefix('Value error, ').rstrip('.')}."
    models = (Study, Condition, Message, Question, Rating, Exclusions, Recruiting)
    known = [name for model in models for name in model.model_fields]
    return f"{place} is unknown, or under the wrong heading.{suggestion(str(detail['loc'][-1]), known)}"


def _check_questions(study: Study) -> None:
    ids = [each.id for each in study.ratings] + [each.id for each in study.before + study.after] + study.recruiting.keep
    for name in (name for name in ids if ids.count(name) > 1):
        raise InputError(f'two questions or link parameters have the id "{name}".')
    if study.ratings and study.design != "mos":
        raise InputError("only the design mos has ratings.")
    if isinstance(study.question, dict) and study.design != "preference":
        raise InputError("only the design preference takes a question of your own. For mos, give ratings.")
    for question in (question for question in study.after if question.accept is not None):
        raise InputError(f'the question "{question.id}" comes after the trials, so it cannot screen anyone out.')
    if study.exclude.failed_checks > max(study.attention_checks, 1):
        raise InputError(f"exclude.failed_checks is more than the {study.attention_checks} attention_checks.")


def _check(study: Study, folder: Path) -> None:
    _check_questions(study)
    ids = [message.id for message in (*study.messages, *study.practice)]
    for name in (name for name in ids if ids.count(name) > 1):
        raise InputError(f'two messages have the id "{name}".')
    for name, condition in study.conditions.items():
        if not re.fullmatch(r"\w[\w .-]*", name):
            raise InputError(f'a condition\'s name is made of letters, digits, - and _, unlike "{name}".')
        if condition.videos:
            if not (folder / condition.videos).is_dir():
                raise InputError(f"there is no folder {folder / condition.videos}.")
            continue
        condition.look(files := condition.files(folder)).check_even()
        synth = condition.synthesizer(files, 0)
        for message in (*study.messages, *study.practice):
            try:
                synth.check(message.text)
            except MarkupError as error:
                raise InputError(f'the message "{message.id}", {error}') from None
