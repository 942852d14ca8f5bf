"""What goes in and comes out, as OpenAPI shows it."""

from typing import Annotated, Any, Literal

from fastapi import UploadFile
from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from ttavs.datatypes import events
from ttavs.export import FORMATS
from ttavs.inputs.option_fields import with_fields
from ttavs.live.options import LIVE_OPTIONS
from ttavs.options import OPTIONS, PictureOptions, SpeechOptions, StreamingOptions

REQUEST_OPTIONS = [option for option in SpeechOptions.declared() if not option.is_operators]
_SpeechFields: Any = with_fields(REQUEST_OPTIONS)
_PictureFields: Any = with_fields(PictureOptions.declared())
_LiveFields: Any = with_fields(LIVE_OPTIONS)
_StreamingFields: Any = with_fields(StreamingOptions.declared())
_IdleFields: Any = with_fields(OPTIONS[name] for name in ("fps", "seed", "life", "framing"))
_SignFields: Any = with_fields(OPTIONS[name] for name in ("fps", "seed", "rate", "life", "blinks"))
_FramingFields: Any = with_fields([OPTIONS["framing"]])
_RATES = OPTIONS["rate"].limits or (None, None)

Seed = Annotated[int, Field(ge=-(2**63), lt=2**64, description=OPTIONS["seed"].help)]
HeadName = Annotated[str | None, Field(description="A name from /v1/heads.")]


class _Closed(BaseModel):
    """A misspelt field is an error, and not quietly ignored."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Options(_Closed, _SpeechFields):
    """A request names only what the server offers, and never a file."""

    voice: str | None = Field(default=None, description="A name from /v1/voices.")
    head: HeadName = None
    seed: Seed = SpeechOptions.seed


class StreamOptions(Options, _StreamingFields):
    audio: bool = Field(default=True, description="False gives the parameters without the sound.")
    arkit: bool = Field(default=False, description="Adds ARKit's weights to each chunk.")
    live2d: bool = Field(default=False, description="Adds Live2D's standard parameters to each chunk.")


class RtcOptions(StreamOptions, _LiveFields):
    audio: Literal[False] = Field(default=False, description="The sound has a track, so chunks come without it.")
    size: tuple[int, int] | str = Field(default=PictureOptions.size, description='[1280, 720] or "1280x720".')
    background: str | None = Field(default=None, max_length=40, description="A colour.")
    idle_expression: str = Field(default="neutral", max_length=200, description="What she shows while she waits.")


class RtcOffer(RtcOptions):
    sdp: str
    type: Literal["offer"] = "offer"


class RtcAnswer(BaseModel):
    sdp: str
    type: Literal["answer"] = "answer"


class _FileFields(_PictureFields):
    format: str = Field(default="json", json_schema_extra={"enum": [*FORMATS]})
    background: str | None = Field(default=None, max_length=40, description="Of a video: a colour, or transparent.")


class FileOptions(Options, _FileFields):
    text: str = Field(description="Plain text, a fragment with tags, or an SSML document.")


class SynthesisRequest(FileOptions):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"text": '好久不见，<expression type="joy">真是太高兴了！</expression>'},
                {"text": "你好！", "format": "mp4", "size": [256, 256]},
            ]
        }
    )

    size: tuple[int, int] | str = Field(default=PictureOptions.size, description='[1280, 720] or "1280x720".')
    audio: bool = Field(default=True, description="False leaves the sound out of the JSON.")


class LipSyncRequest(FileOptions):
    text: str = Field(
        default="", description="What the recording says. With no words, the lips follow its sound alone."
    )
    audio: UploadFile = Field(description="A recording: WAV, MP3, M4A, FLAC, Ogg or a video.")
    timings: UploadFile | None = Field(default=None, description="A forced aligner's TextGrid.")


class SignRequest(_Closed, _SignFields, _FileFields):
    model_config = ConfigDict(
        json_schema_extra={"examples": [{"text": "你好，我喜欢北京。"}, {"text": "谢谢", "format": "signs"}]}
    )

    text: str | None = Field(default=None, description="What to sign. It may have tags.")
    message: str | None = Field(default=None, description="In place of a text: a file of the format signs, in base64.")
    head: HeadName = None
    seed: Seed = SpeechOptions.seed
    framing: Literal["body"] = "body"
    size: tuple[int, int] | str = Field(default=PictureOptions.size, description='[1280, 720] or "1280x720".')
    captions: bool = Field(default=True, description=OPTIONS["captions"].help)


class IdleOptions(_Closed, _IdleFields):
    seconds: float = Field(default=20, gt=0, le=60)
    expression: str = Field(default="neutral", max_length=200)
    head: HeadName = None
    seed: Seed = SpeechOptions.seed


class HeadOptions(_FramingFields):
    """Other fields are ignored, as a page may add one to get past its cache."""


class VoiceId(BaseModel):
    id: str


class SpeechRequest(BaseModel):
    """OpenAI's request. Fields that are not listed, such as `instructions`, are ignored."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"model": "tts-1", "input": "你好！", "voice": "baker"}]})

    input: str = Field(description="Any text. It is read as a language model's reply, so no markup fails.")
    model: str = Field(default="tts-1", description="Any name will do.")
    voice: str | VoiceId = Field(
        default="alloy", description="A name from /v1/voices. OpenAI's names give the default voice."
    )
    response_format: Literal["mp3", "opus", "aac", "flac", "wav", "pcm"] = "mp3"
    speed: float = Field(default=1.0, ge=_RATES[0], le=_RATES[1], description=OPTIONS["rate"].help)
    stream_format: Literal["audio", "sse"] = "audio"


class TextMessage(BaseModel):
    type: Literal["text"]
    text: str


class AudioMessage(BaseModel):
    type: Literal["audio"]
    audio: str  # 16-bit little-endian mono PCM, in base64
    sample_rate: int | None = None  # only the first of an utterance needs it


class ControlMessage(BaseModel):
    type: Literal["end", "flush"]


class CancelMessage(BaseModel):
    type: Literal["cancel"]
    at: float | None = Field(default=None, ge=0, allow_inf_nan=False)  # seconds of it that were played
    utterance: int | None = None  # the one that `at` is about


class IdleMessage(BaseModel):
    """On a data channel alone, as only there does the server show her waiting."""

    type: Literal["idle"]
    expression: str = Field(max_length=200)


MESSAGE: TypeAdapter[TextMessage | AudioMessage | ControlMessage | CancelMessage] = TypeAdapter(
    Annotated[TextMessage | AudioMessage | ControlMessage | CancelMessage, Field(discriminator="type")]
)


class Timeline(BaseModel):
    """Times are seconds from the start of the utterance."""

    format: Literal["ttavs.timeline"]
    version: int
    text: str
    voice: str
    seed: int
    offset: float
    duration: float
    sample_rate: int
    fps: float
    first_frame: int
    frames: int
    words: list[events.WordEvent]
    syllables: list[events.SyllableEvent]
    phones: list[events.PhoneEvent]
    visemes: list[events.VisemeEvent]
    expressions: list[events.ExpressionEvent]
    marks: list[events.MarkEvent]
    signs: list[events.SignEvent] | None = Field(default=None, description="Only with the framing body.")
    said: list[tuple[float, str]] = Field(description="The text without tags, in pieces, each with when it is heard.")
    faps: dict[str, list[int]] = Field(description="In FAPU, by name. One that stays zero is left out.")
    baps: dict[str, list[int]] | None = Field(
        default=None, description="Only with the framing body: in 0.00001 radian, by name, likewise."
    )
    warnings: list[str]
    audio: str | None = Field(default=None, description="A WAV file in base64.")


class Voice(BaseModel):
    name: str
    description: str
    licence: str
    installed: bool
    default: bool


class Voices(BaseModel):
    voices: list[Voice]


class Expression(BaseModel):
    name: str
    synonyms: list[str]
    basic: bool = Field(description="One of the seven of MPEG-4.")


class Expressions(BaseModel):
    expressions: list[Expression]


class Sign(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    name: str = Field(description="What `<sign name>` takes.")
    words: list[str]
    letter: str = Field(description="The letter that it spells, or nothing.")
    concept: str = Field(description="A name that it shares with the same sign in other dictionaries, or nothing.")
    description: str
    language: str = Field(description="Of its dictionary.")


class Signs(BaseModel):
    notice: str = Field(description="Show it wherever you show the signs.")
    signs: list[Sign]


class Head(BaseModel):
    name: str
    url: str
    default: bool
    voice: str = Field(description="One that fits it. A request still gets the default voice unless it names this.")
    body: bool = Field(description="It has one, so it takes the framing body.")


class Heads(BaseModel):
    heads: list[Head]


class Health(BaseModel):
    status: Literal["ok"]
    version: str


class Cause(BaseModel):
    code: str = Field(examples=["bad_markup"])
    message: str = Field(examples=['Unknown expression "joi". Did you mean "joy"?'])
    line: int | None = None
    column: int | None = None


class Failure(BaseModel):
    error: Cause


FAILURES: dict[int | str, dict[str, Any]] = {
    status: {"model": Failure, "description": description}
    for status, description in {
        400: "Bad markup, or an unknown name",
        401: "The API key is missing or wrong, or the token has expired",
        403: "The origin is not listed, or a token is not enough",
        404: "No such thing",
        413: "Over a limit",
        422: "A field is missing or wrong",
        503: "Overloaded or shutting down; see Retry-After",
    }.items()
}


def files_of(*media_types: str) -> dict[int | str, dict[str, Any]]:
    return {200: {"content": {each: {"schema": {"type": "string", "format": "binary"}} for each in media_types}}}
