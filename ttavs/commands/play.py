"""`ttavs play`"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from ttavs.commands import arguments
from ttavs.commands.delivering import deliver
from ttavs.commands.flags import with_flags
from ttavs.options import PictureOptions, SpeechOptions


@with_flags(PictureOptions.declared())
def play(
    file: Annotated[Path, typer.Argument(help="A .json timeline, or a .fap file from any MPEG-4 tool.")],
    output: arguments.Outputs = None,
    audio: Annotated[Path | None, typer.Option(help="A recording to play with it.")] = None,
    cleared: Annotated[
        Literal["zero", "hold"] | None,
        typer.Option(help="What a cleared flag means. By default: hold in Greta's files, else zero."),
    ] = None,
    head: arguments.HeadFile = None,
    framing: Annotated[
        Literal["head", "body"] | None,
        typer.Option(help="What is shown. By default it is the body if the file moves one, else the head."),
    ] = None,
    format: arguments.Format = None,
    **options: Any,
) -> None:
    """Replay a saved stream in a window, or into files."""
    import numpy as np

    from ttavs.animation.standing import waiting_body
    from ttavs.head import load_figure
    from ttavs.render.look import Look
    from ttavs.speech import load

    look = Look(head, **options)
    speech = replace(load(file, audio=audio, cleared=cleared), head=head)
    if framing == "head":
        speech = replace(speech, baps=None)
    elif framing == "body" and speech.baps is None:
        times = np.arange(len(speech.faps)) / speech.fps
        speech = replace(speech, baps=waiting_body(load_figure(head), times, SpeechOptions()))
    look = replace(look, framing=speech.framing)
    deliver([speech], len(speech.text), output, look, format, inputs=(file, audio))
