"""`ttavs-eval progress`, `participants` and `erase`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from eval.study.commands.arguments import Folder, check_suffix
from ttavs.commands.arguments import AsJson


def progress(study: Folder, as_json: AsJson = False) -> None:
    """Count who has come and how far they have got. The server may be running."""
    from eval.study.responses import gathered

    counts = gathered(study).progress()
    lines = (f"{count:>5}  {name}" for name, count in counts.items())
    print(json.dumps(counts, ensure_ascii=False) if as_json else "\n".join(lines))


def participants(
    study: Folder,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="A .csv file.")] = None,
    as_json: AsJson = False,
) -> None:
    """List who finished, and who is left out and why. A file or JSON also has their answers to the questions."""
    from eval.study.responses import gathered
    from ttavs.inputs.tables import write_table

    columns, rows = (found := gathered(study)).people_table()
    if output:
        check_suffix(output, ".csv", ".txt")
        write_table(output, columns, rows)
    if as_json:
        print(json.dumps(rows, ensure_ascii=False))
    elif not output:
        for who in found.people:
            print(who.name, *who.link.values(), who.code, who.status, who.excluded or "counted", sep="\t")


def erase(
    study: Folder,
    who: Annotated[
        str, typer.Argument(help="Their id from the link, their own completion code, or a name such as p7.")
    ],
) -> None:
    """Erase all that one participant gave, for good. The server may be running."""
    from eval.study.people import erase_person

    print(f"Erased {erase_person(study, who)}. Delete or remake any exports, reports and copies that you made before.")
