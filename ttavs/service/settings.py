"""What the operator decides."""

from dataclasses import dataclass, field

from ttavs.options import SpeechOptions

UPLOAD_ROUTE = "/v1/lipsync"
LARGEST_MESSAGE_BYTES = 2**22  # a minute of sound at 24 kHz


@dataclass(frozen=True, slots=True)
class Settings:
    """The limits hold for each worker process."""

    host: str = "127.0.0.1"
    port: int = 8000
    workers: int = 1
    api_key: str | None = None
    origins: tuple[str, ...] = ()  # other sites that may use the service from a browser, or "*"
    voice: str = SpeechOptions.voice  # for requests that name none
    heads: tuple[str, ...] = ()  # .glb files, offered under their names
    lexicon: str | None = None
    expressions: str | None = None
    signs: str | None = None
    visemes: str | None = None
    max_characters: int = 5000
    max_speech_s: float = 1200
    max_sound_s: float = 4 * 3600  # of a stream of sound on a socket
    max_upload_bytes: int = 50_000_000  # also of sound that waits on a socket
    max_streams: int = 32  # utterances being worked on over sockets; one that waits for text is not
    max_jobs: int = 16  # HTTP syntheses, running or waiting
    max_remote: int = 64  # streams and jobs that use a speech or model server, and so count as neither
    max_sockets: int = 256
    max_peers: int = 4  # of WebRTC, each of which is drawn and encoded
    rtc_host: str | None = None  # where WebRTC's own ports are opened, if not at `host`
    ice_servers: tuple[str, ...] = field(default=(), repr=False)  # STUN and TURN; none is ever assumed
    idle_s: float = 300  # a socket with nothing to do is closed after this long
    stall_s: float = 30  # as is a client that sends or takes nothing for this long when it should
    grace_s: float = 60  # how long a shutdown waits for work in flight
    log_text: bool = False
    llm: str | None = field(default=None, repr=False)  # the address of a model server, for the demo's chat
    llm_key: str | None = field(default=None, repr=False)
    llm_model: str | None = None  # by default, the first that the server lists
    llm_prompt: str | None = None  # a file with the system prompt
    llm_timeout_s: float = 120  # for which the model may write nothing; a local server first has to load it

    @property
    def max_body_bytes(self) -> int:
        """JSON may spell one character in twelve bytes."""
        return 12 * self.max_characters + 16_384
