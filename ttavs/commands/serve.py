"""`ttavs serve`"""

import re
from pathlib import Path
from typing import Annotated

import typer

from ttavs.commands import arguments
from ttavs.commands.running import warn
from ttavs.errors import InputError
from ttavs.service.settings import Settings

_USUAL = Settings()


def serve(
    host: Annotated[str, typer.Option(help="0.0.0.0 lets other machines in.")] = _USUAL.host,
    port: Annotated[int, typer.Option(min=1, max=65535)] = _USUAL.port,
    workers: Annotated[int, typer.Option(min=1, help="Processes. One is enough for up to four cores.")] = 1,
    api_key: Annotated[str | None, typer.Option(envvar="TTAVS_API_KEY", help="Clients must send this key.")] = None,
    allow_origin: Annotated[
        list[str] | None, typer.Option(help="A site whose pages may use the service, or *. Repeat it for several.")
    ] = None,
    voice: Annotated[str, typer.Option(help="The voice for requests that name none.")] = _USUAL.voice,
    head: Annotated[list[Path] | None, typer.Option(help="Another .glb head to offer. Repeat it for several.")] = None,
    lexicon: arguments.LexiconFile = None,
    expressions: arguments.ExpressionsFile = None,
    signs: arguments.SignsFile = None,
    visemes: arguments.VisemesFile = None,
    max_characters: Annotated[int, typer.Option(min=1, help="In one request or utterance.")] = _USUAL.max_characters,
    max_seconds: Annotated[float, typer.Option(min=1, help="Of speech from one request.")] = _USUAL.max_speech_s,
    max_sound_seconds: Annotated[float, typer.Option(min=1, help="Of a stream of sound.")] = _USUAL.max_sound_s,
    max_upload_bytes: Annotated[int, typer.Option(min=1, help="Of a recording.")] = _USUAL.max_upload_bytes,
    max_streams: Annotated[int, typer.Option(min=1, help="Utterances under way on sockets.")] = _USUAL.max_streams,
    max_jobs: Annotated[int, typer.Option(min=1, help="HTTP syntheses, running or waiting.")] = _USUAL.max_jobs,
    max_remote: Annotated[int, typer.Option(min=1, help="Requests to --llm or openai: voices.")] = _USUAL.max_remote,
    max_sockets: Annotated[int, typer.Option(min=1, help="Open sockets.")] = _USUAL.max_sockets,
    max_peers: Annotated[int, typer.Option(min=1, help="WebRTC connections.")] = _USUAL.max_peers,
    rtc_host: Annotated[str | None, typer.Option(help="Where WebRTC opens its UDP ports, if not at --host.")] = None,
    ice_server: Annotated[
        list[str] | None,
        typer.Option(envvar="TTAVS_ICE_SERVERS", help="stun:HOST or turn:USER:PASSWORD@HOST, for WebRTC behind NAT."),
    ] = None,
    idle_timeout: Annotated[float, typer.Option(min=0.1, help="Seconds until an idle socket closes.")] = _USUAL.idle_s,
    stall_timeout: Annotated[
        float, typer.Option(min=0.1, help="Seconds until a client that has stopped reading is dropped.")
    ] = _USUAL.stall_s,
    grace: Annotated[float, typer.Option(min=0, help="Seconds that a shutdown waits for work.")] = _USUAL.grace_s,
    log_text: Annotated[bool, typer.Option("--log-text", help="Write users' text to the log.")] = False,
    llm: Annotated[
        str | None,
        typer.Option(metavar="URL", help="A model server with OpenAI's chat route. The demo then has a chat box."),
    ] = None,
    llm_key: Annotated[str | None, typer.Option(envvar="TTAVS_LLM_KEY", help="The model server's key.")] = None,
    llm_model: Annotated[str | None, typer.Option(help="By default, the first that the model server lists.")] = None,
    llm_prompt: Annotated[Path | None, typer.Option(help="A text file that replaces the system prompt.")] = None,
    llm_timeout: Annotated[
        float, typer.Option(min=0.1, max=3600, help="Seconds for which the model may write nothing.")
    ] = _USUAL.llm_timeout_s,
) -> None:
    """Run the service and its web demo."""
    from ttavs.service import app
    from ttavs.service.access import is_loopback
    from ttavs.service.rtc.ice import check_ice

    origins = tuple(each.rstrip("/").lower() for each in allow_origin or ())
    for origin in origins:
        if not re.fullmatch(r"\*|null|[a-z][a-z+-]*://[^/\s]+", origin):
            raise InputError(f'An origin is a scheme and a host, such as https://example.com, not "{origin}".')
    if llm is None and (llm_model or llm_prompt):
        raise InputError("--llm-model and --llm-prompt need --llm, the address of the model server.")
    if not api_key and not is_loopback(host):
        exposed = "the service and your language model" if llm else "the service"
        warn([f"Anyone who can reach this machine can use {exposed}. --api-key guards it."])
    settings = Settings(
        host=host,
        port=port,
        workers=workers,
        api_key=api_key,
        origins=origins,
        voice=voice,
        heads=tuple(map(str, head or ())),
        lexicon=str(lexicon) if lexicon else None,
        expressions=str(expressions) if expressions else None,
        signs=str(signs) if signs else None,
        visemes=str(visemes) if visemes else None,
        max_characters=max_characters,
        max_speech_s=max_seconds,
        max_sound_s=max_sound_seconds,
        max_upload_bytes=max_upload_bytes,
        max_streams=max_streams,
        max_jobs=max_jobs,
        max_remote=max_remote,
        max_sockets=max_sockets,
        max_peers=max_peers,
        rtc_host=rtc_host,
        ice_servers=tuple(ice_server or ()),
        idle_s=idle_timeout,
        stall_s=stall_timeout,
        grace_s=grace,
        log_text=log_text,
        llm=llm,
        llm_key=llm_key,
        llm_model=llm_model,
        llm_prompt=str(llm_prompt) if llm_prompt else None,
        llm_timeout_s=llm_timeout,
    )
    check_ice(settings)
    app.serve(settings)
