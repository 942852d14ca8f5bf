"""The `ttavs` command. Each subcommand is a thin module in `ttavs.commands` that imports what it needs late."""

from typing import Annotated

import typer

import ttavs
from ttavs.commands import batch, capture, demo, doctor, head, live, play, read, say, serve, sign, still, voices
from ttavs.commands.running import new_app, run

app = new_app("Marked-up Mandarin in, a speaking, expressive 3D face out.")
_COMMANDS = (
    say.say,
    sign.sign,
    read.read,
    still.still,
    play.play,
    capture.capture,
    demo.demo,
    batch.batch,
    serve.serve,
    live.live,
    doctor.doctor,
)
for command in _COMMANDS:
    app.command()(command)
app.add_typer(voices.app, name="voices")
app.add_typer(head.app, name="head")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"ttavs {ttavs.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    pass


def main() -> None:
    run(app)
