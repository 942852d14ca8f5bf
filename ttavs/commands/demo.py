"""`ttavs demo`"""

from pathlib import Path
from typing import Annotated

import typer

from ttavs.commands import arguments
from ttavs.options import SpeechOptions


def demo(
    voice: arguments.Voice = SpeechOptions.voice,
    head: arguments.HeadFile = None,
    lexicon: arguments.LexiconFile = None,
    expressions: Annotated[
        Path | None, typer.Option(help="The TOML file that your own expressions are read from and saved to.")
    ] = None,
    framing: arguments.Framing = "head",
    signs: Annotated[
        Path | None, typer.Option(help="The TOML dictionary that your own signs are read from and saved to.")
    ] = None,
) -> None:
    """Open the desktop demo: type marked-up text, then see and hear it."""
    from ttavs.desktop import run_demo

    run_demo(voice, head, lexicon, expressions, framing, signs)
