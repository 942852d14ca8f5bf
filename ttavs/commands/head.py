"""`ttavs head`"""

from collections.abc import Mapping
from contextlib import ExitStack
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ttavs.commands.running import warn
from ttavs.errors import InputError, MachineError
from ttavs.runtime.files import check_writable, replacing

if TYPE_CHECKING:
    from ttavs.head.model import Head

app = typer.Typer(help="Make a head of a model or a photograph.", rich_markup_mode=None, no_args_is_help=True)

Output = Annotated[Path, typer.Option("--output", "-o", help="The head, a .glb file. Its check sheet goes beside it.")]


@app.command("import")
def import_model(
    file: Annotated[Path, typer.Argument(help="A .glb, .gltf, .vrm or .obj model.")],
    output: Output,
    points: Annotated[
        Path | None, typer.Option(help="A TOML file of feature points, such as an import writes.")
    ] = None,
    up: Annotated[
        str | None, typer.Option(metavar="AXIS", help="x, y, z, -x, -y or -z; detected if not given.")
    ] = None,
    units: Annotated[str | None, typer.Option(help="m, dm, cm, mm or in; detected if not given.")] = None,
    shapes: Annotated[
        Path | None, typer.Option(help="A TOML file that says what the model's shapes are called.")
    ] = None,
) -> None:
    """Drive an avatar's own shapes, or calibrate a plain mesh."""
    from ttavs.rigging.formats.points_file import written
    from ttavs.rigging.importing import import_head

    _check_output(file, output)
    head, report, warnings, found = import_head(file, points=points, up=up, units=units, shapes=shapes)
    table = _points_file(output, written(found) if found else None, points)
    warn(warnings)
    print(*report, sep="\n")
    _write(head, output, table)


@app.command("from-photo")
def from_photo(
    image: Annotated[Path, typer.Argument(help="A portrait from the front: a photograph or a drawing.")],
    output: Output,
    points: Annotated[
        Path | None, typer.Option(help="A TOML file of feature points in pixels, such as this command writes.")
    ] = None,
) -> None:
    """Make a talking face of one photograph. Use only a likeness that you have the right to."""
    from ttavs.rigging.body.splitting import HEAD_ONLY
    from ttavs.rigging.formats.points_file import written_for_picture
    from ttavs.rigging.photo.portrait import read_portrait
    from ttavs.rigging.photo.relief import head_of

    _check_output(image, output)
    portrait = read_portrait(image, points)
    warn(portrait.warnings)
    print(f"A photograph has no arms, {HEAD_ONLY}")
    _write(head_of(portrait), output, _points_file(output, written_for_picture(portrait.found), points))


@app.command()
def install(source: Annotated[Path | None, typer.Option("--from", help="A copy of MediaPipe's wheel.")] = None) -> None:
    """Fetch now the models that find a face, or install them from a file."""
    from ttavs.vision import landmarks

    landmarks.install(source)
    print("The face models are installed.")


def _check_output(source: Path, output: Path) -> None:
    if output.suffix.lower() != ".glb":
        raise InputError(f"A head is a .glb file, not {output.name}.")
    for path in (output, output.with_suffix(".check.png")):
        check_writable(path)
        if path.resolve() == source.resolve():
            raise InputError(f"{path} would replace the file that it is made from. Give the head another name.")


def _points_file(output: Path, text: str | None, given: Path | None) -> dict[Path, bytes]:
    """The file to write beside the head. One that is there already may hold corrections, and stays."""
    table = output.with_suffix(".points.toml")
    if text and not given and table.exists():
        warn([f"{table} is left as it is, and was not used. Give it to --points, or delete it."])
    return {table: text.encode()} if text and not table.exists() else {}


def _write(head: "Head", output: Path, more: Mapping[Path, bytes]) -> None:
    from ttavs.head.encoding import encode
    from ttavs.rigging.check_sheet import check_sheet

    files = {output: encode(head), **more}
    try:
        check_sheet(head).save(sheet := BytesIO(), "PNG", compress_level=2)
        files[output.with_suffix(".check.png")] = sheet.getvalue()
    except MachineError as error:
        warn([f"There is no check sheet. {error}"])
    with ExitStack() as drafts:
        for path, data in files.items():
            drafts.enter_context(replacing(path)).write_bytes(data)
    print(f"Wrote {', '.join(map(str, files))}.")
