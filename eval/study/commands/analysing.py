"""`ttavs-eval report`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from eval.study.commands.arguments import check_suffix
from ttavs.commands.arguments import AsJson, Encoding
from ttavs.errors import InputError
from ttavs.runtime.files import replacing


def report(
    study: Annotated[Path | None, typer.Argument(help="The study's folder.")] = None,
    responses: Annotated[
        Path | None, typer.Option(help="Instead, a table with the columns participant, message, intended, chosen.")
    ] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="By default, report.html beside them.")] = None,
    as_json: AsJson = False,
    encoding: Encoding = None,
) -> None:
    """Write the results as one HTML file, or print them as JSON."""
    from eval.study.report import figures, page
    from eval.study.response_table import from_table
    from eval.study.responses import from_study

    if study and not responses:
        found, usual = figures(from_study(study)), study / "report.html"
    elif responses and not study:
        found, usual = figures(from_table(responses, encoding)), responses.with_name(f"{responses.stem}-report.html")
    else:
        raise InputError("Give a study's folder or --responses FILE, and not both.")
    if output or not as_json:
        check_suffix(path := output or usual, ".html", ".htm")
        with replacing(path) as draft:
            draft.write_text(page(found), encoding="utf-8", errors="replace")
    print(json.dumps(found, ensure_ascii=False) if as_json else path)
