"""The desktop demo: a markup editor, an inspector, and editors of expressions and signs around the player."""

from pathlib import Path

from ttavs.playback import application, show_until_closed


def run_demo(
    voice: str,
    head: Path | None,
    lexicon: Path | None,
    expressions: Path | None,
    framing: str = "head",
    signs: Path | None = None,
) -> None:
    application()
    from ttavs.desktop.window import Window

    show_until_closed(Window(voice, head, lexicon, expressions, framing, signs))
