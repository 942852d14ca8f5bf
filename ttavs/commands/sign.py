"""`ttavs sign`"""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from ttavs.commands import arguments
from ttavs.commands.delivering import deliver
from ttavs.commands.flags import with_flags
from ttavs.options import OPTIONS, PictureOptions, SpeechOptions

_OPTIONS = ("signs", "head", "rate", "fps", "seed", "life", "blinks", "chat", "lexicon", "expressions")
_PICTURE = ("size", "view", "background", "quality")


@with_flags(OPTIONS[name] for name in (*_OPTIONS, *_PICTURE))
def sign(
    text: arguments.Text = None,
    file: arguments.File = None,
    output: arguments.Outputs = None,
    message: Annotated[Path | None, typer.Option(help="A .signs file to play, in place of a text.")] = None,
    format: arguments.Format = None,
    encoding: arguments.Encoding = None,
    **options: Any,
) -> None:
    """Sign a text word by word, and spell the words that have no sign.

    No Deaf signer has seen these signs, and signing words in spoken order is not Chinese Sign Language.
    """
    from expressions.signs import NOTICE
    from ttavs.render.look import Look
    from ttavs.synthesizer import Synthesizer

    markup = None if message and text is None and file is None else arguments.text_from(text, file, encoding)
    look = Look(options["head"], framing="body", captions=True, **PictureOptions.among(options))
    synth = Synthesizer(framing="body", beats=False, **SpeechOptions.among(options))
    with arguments.showing_place(markup or ""):
        synth.check(markup or "")
        chunks = synth.stream_signs(markup, message=message)
        deliver(chunks, len(markup or ""), output, look, format, inputs=(file, message))
    print(NOTICE, file=sys.stderr)
