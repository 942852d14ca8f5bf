"""`ttavs-eval new`, `render`, `serve` and `export`."""

import sys
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from eval.study.commands.arguments import Folder, check_suffix
from ttavs.commands.arguments import Scheduler


def new(
    study: Folder,
    design: Annotated[str, typer.Option(metavar="expression|mos|preference|intelligibility")] = "expression",
) -> None:
    """Make a folder with a commented study.toml that is ready to run."""
    from eval.study.definition import create_study

    print(create_study(study, design))


def render(study: Folder, scheduler: Scheduler = None) -> None:
    """Make the clips that are missing or out of date."""
    from eval.study import stimuli
    from eval.study.definition import load_study
    from eval.study.freezing import refuse_changes

    refuse_changes(definition := load_study(study), study)
    print("Made {} clips; {} are ready.".format(*stimuli.render(definition, study, scheduler)))


def serve(
    study: Folder,
    host: Annotated[str, typer.Option(help="0.0.0.0 lets other machines in.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65535)] = 8001,
) -> None:
    """Serve the page that participants open."""
    from eval.study import server
    from eval.study.definition import load_study
    from eval.study.freezing import refuse_changes
    from ttavs.service.address import address_if_free

    refuse_changes(definition := load_study(study), study)
    address, tell = address_if_free(host, port), partial(print, file=sys.stderr)
    app = server.create_app(definition, study, tell)
    parameter = definition.recruiting.id_parameter
    tell(f"Participants open {address}" + (f"?{parameter}=THEIR_ID" if parameter else ""))
    server.serve(app, host, port)


def export(study: Folder, output: Annotated[Path, typer.Option("--output", "-o", help="A .csv file.")]) -> None:
    """Write every response, one a row."""
    from eval.study.responses import from_study

    check_suffix(output, ".csv", ".txt")
    from_study(study).export(output)
