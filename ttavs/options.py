"""Every option, declared once with its type, default, range and help.

Python, the command line, the service, the player, batch tables, studies and docs/options.md all take them from here.
To add one, give a group a field, obey it, and run `python -m tools.list_options`. This module is light to import.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, fields
from numbers import Integral, Real
from os import PathLike
from typing import Any, Literal, TypeVar, get_args, get_origin

from ttavs.errors import InputError

Blend = Literal["natural", "paper"]
File = str | PathLike[str] | None
Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True, slots=True)
class Option:
    name: str
    type: Any  # in Python
    default: Any
    is_positional: bool
    help: str
    limits: tuple[float, float] | None = None
    called: str = ""  # in a message, where its name would not do
    metavar: str | None = None
    names_file: bool = False  # its value may be a path, so the file travels with a batch's or a study's work
    is_operators: bool = False  # a request to the service cannot set it
    written_default: str | None = None  # for one that only Python takes as anything but text

    @property
    def choices(self) -> tuple[Any, ...]:
        return get_args(self.type) if get_origin(self.type) is Literal else ()

    @property
    def plain_type(self) -> Any:
        """Its type as a flag, a table's cell or a request's field."""
        return str | None if self.names_file else str if self.written_default else self.type

    @property
    def plain_default(self) -> Any:
        return self.written_default or self.default

    def check(self, value: Any) -> None:
        subject = f"The {self.called or self.name}"
        if self.limits and not (isinstance(value, Real) and self.limits[0] <= float(value) <= self.limits[1]):
            raise InputError(f"{subject} is from {self.limits[0]} to {self.limits[1]}, not {value!r}.")
        if self.type is int and not isinstance(value, Integral):
            raise InputError(f"{subject} is a whole number, not {value!r}.")
        if self.choices and value not in self.choices:
            raise InputError(f'{subject} is {" or ".join(self.choices)}, not "{value}".')


def _option(default: Any, help: str, **rules: Any) -> Any:
    return field(default=default, metadata={"option": {"help": help, **rules}})


@dataclass(frozen=True)
class OptionGroup:
    """Options that are given together. Making one checks its values."""

    def __post_init__(self) -> None:
        for option in self.declared():
            option.check(getattr(self, option.name))

    @classmethod
    def declared(cls) -> list[Option]:
        """In the order of a function's arguments."""
        options = (
            Option(each.name, each.type, each.default, not each.kw_only, **each.metadata["option"])
            for each in fields(cls)
            if each.metadata
        )
        return sorted(options, key=lambda option: not option.is_positional)

    @classmethod
    def among(cls, values: Mapping[str, Any] | Iterable[tuple[str, Any]]) -> dict[str, Any]:
        """Those of the values, such as a request's fields, that are this group's."""
        given = dict(values)
        return {option.name: given[option.name] for option in cls.declared() if option.name in given}


@dataclass(frozen=True, kw_only=True)
class ReadingOptions(OptionGroup):
    """How text is understood. `read` takes these."""

    chat: bool = _option(
        False, "The text is a language model's reply: skip what is not for the ear, and mend its tags."
    )
    lexicon: File = _option(None, "A file of your own readings.", names_file=True, is_operators=True)
    expressions: File = _option(
        None, "A TOML file of your own expressions and gestures.", names_file=True, is_operators=True
    )
    signs: File = _option(None, "A TOML dictionary of your own signs.", names_file=True, is_operators=True)


@dataclass(frozen=True)
class SpeechOptions(ReadingOptions):
    """How text is spoken and acted. `Synthesizer` takes these."""

    voice: str = _option("baker", "The name of a voice, as `ttavs voices` lists them.")
    head: File = _option(
        None, "presenter, presenter-man, presenter-lite, or a head of your own.", names_file=True, metavar="NAME|FILE"
    )
    fps: float = _option(30, "Frames a second.", limits=(1, 120), called="frame rate")
    seed: int = _option(0, "Picks the blinks and small movements.")
    blend: Blend = _option("natural", "How mouth shapes run together; paper is the 2006 method as published.")
    _: KW_ONLY
    rate: float = _option(1.0, "Multiplies the speed of all speech.", limits=(0.25, 4))
    life: bool = _option(True, "She blinks, glances and moves her head a little of her own accord.")
    blinks: bool | None = _option(None, "Switches the blinks alone. If it is not given, they follow life.")
    auto_expression: bool = _option(False, "Picks expressions for text that has no tags.")
    expressive_voice: bool = _option(False, "The voice follows the face in rate, pitch and loudness.")
    visemes: File = _option(
        None, "A TOML file of your own mouth shapes, as `ttavs-eval fit` writes it.", names_file=True, is_operators=True
    )
    framing: Literal["head", "body"] = _option("head", "What is shown and moved: the head, or the upper body too.")
    beats: bool | None = _option(None, "With a body, her hands move with her speech. If not given, it follows life.")


@dataclass(frozen=True, kw_only=True)
class StreamingOptions(OptionGroup):
    """How text is waited for. `astream`, the socket and the player take these."""

    flush_after: float = _option(
        1.0, "Seconds without text until an unfinished clause is spoken. 0 waits for ever.", limits=(0, 60)
    )


@dataclass(frozen=True, kw_only=True)
class PictureOptions(OptionGroup):
    """How pictures are drawn. `Speech.save` takes these."""

    size: tuple[int, int] = _option(
        (512, 512), "The picture's width and height in pixels.", written_default="512x512", metavar="WxH"
    )
    view: Literal["front", "side"] = _option("front", "Where the camera stands.")
    background: str | None = _option(
        None, "A colour such as white or #00b140, transparent, or a picture.", names_file=True, metavar="COLOUR|FILE"
    )
    captions: bool = _option(False, "Gives an MP4 a caption track.")
    quality: Literal["best", "live"] = _option("best", "How pictures are drawn and encoded; live is quicker.")


# Those that bear on a whole text, and so on `say`, a batch and a study.
OPTIONS = {option.name: option for group in (SpeechOptions, PictureOptions) for option in group.declared()}


def showing(group: type[OptionGroup]) -> Callable[[Function], Function]:
    """Shows a group's options in place of a function's `*` and `**` arguments, to `help` and to editors."""
    kinds = {True: inspect.Parameter.POSITIONAL_OR_KEYWORD, False: inspect.Parameter.KEYWORD_ONLY}
    return adding_parameters(
        inspect.Parameter(option.name, kinds[option.is_positional], default=option.default, annotation=option.type)
        for option in group.declared()
    )


def adding_parameters(parameters: Iterable[inspect.Parameter]) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        own = [
            each for each in signature.parameters.values() if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
        ]
        function.__signature__ = signature.replace(parameters=[*own, *parameters])  # type: ignore[attr-defined]
        return function

    return decorate
