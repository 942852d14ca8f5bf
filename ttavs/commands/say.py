"""`ttavs say`"""

from pathlib import Path
from typing import Annotated, Any

import typer

from ttavs.commands import arguments
from ttavs.commands.delivering import deliver
from ttavs.commands.flags import with_flags
from ttavs.options import OPTIONS, PictureOptions, SpeechOptions


@with_flags(OPTIONS.values())
def say(
    text: arguments.Text = None,
    file: arguments.File = None,
    output: arguments.Outputs = None,
    audio: Annotated[Path | None, typer.Option(help="A recording to act to, with its text or without.")] = None,
    timings: Annotated[Path | None, typer.Option(help="A forced aligner's TextGrid for that recording.")] = None,
    format: arguments.Format = None,
    encoding: arguments.Encoding = None,
    **options: Any,
) -> None:
    """Speak text in a window, or into video, sound, FAP or timeline files."""
    from ttavs.render.look import Look
    from ttavs.synthesizer import Synthesizer

    markup = "" if audio and text is None and file is None else arguments.text_from(text, file, encoding)
    look = Look(options["head"], framing=options["framing"], **PictureOptions.among(options))
    synth = Synthesizer(**SpeechOptions.among(options))
    with arguments.showing_place(markup):
        synth.check(markup)
        chunks = synth.stream(markup, audio=audio, timings=timings)
        deliver(chunks, len(markup), output, look, format, inputs=(file, audio, timings))
