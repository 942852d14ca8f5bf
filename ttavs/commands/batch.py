"""`ttavs batch`"""

import sys
from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import typer

from ttavs.commands import arguments
from ttavs.commands.flags import with_flags
from ttavs.commands.running import warn
from ttavs.errors import InputError
from ttavs.options import OPTIONS


@with_flags(OPTIONS.values())
def batch(
    table: Annotated[
        Path, typer.Argument(help="A CSV, .xlsx or JSON Lines file with id, text and any options of `say`.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder for the files and their manifest.")],
    format: Annotated[str, typer.Option(help="For rows that name none. Several are joined by +: mp4+srt.")] = "mp4",
    workers: Annotated[
        int | None, typer.Option(min=1, help="Processes on this machine; by default one a core.")
    ] = None,
    scheduler: arguments.Scheduler = None,
    encoding: arguments.Encoding = None,
    **options: Any,
) -> None:
    """Turn a table of texts into files. A rerun does only what is missing or has changed."""
    from ttavs.batch.rows import read_rows
    from ttavs.batch.running import run_batch
    from ttavs.inputs.tables import unit_of
    from ttavs.runtime.progress import progress_bar

    given = {name: str(value) if isinstance(value, Path) else value for name, value in options.items()}
    defaults = {"format": format} | {name: value for name, value in given.items() if value not in (None, "")}
    rows, warnings = read_rows(table, defaults, encoding)
    if output.resolve() == table.resolve().parent and table.stem in rows:
        raise InputError(f'The row "{table.stem}" could replace the table itself. Write to another folder.')
    warn(warnings)
    try:
        output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {output}: {error.strerror}.") from None
    counts, code, unit = Counter[str](), 0, unit_of(table)
    with progress_bar() as bar:
        results = run_batch(rows, output, scheduler=scheduler, workers=workers)
        for entry, fault, was_done in bar.track(results, len(rows), description="Rows"):
            place = f"{unit} {entry['line']}, {entry['id'][:60]!r}"
            counts["failed" if fault else "skipped" if was_done else "made"] += 1
            if fault:
                print(f"error: {place}: {entry['error']}", file=sys.stderr)
                code = 1 if code == 1 or not isinstance(fault, ValueError) else 2
            elif not was_done:
                warn(f"{place}: {warning}" for warning in entry["warnings"])
    print(", ".join(f"{counts[name]} {name}" for name in ("made", "skipped", "failed")))
    raise typer.Exit(code)
