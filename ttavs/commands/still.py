"""`ttavs still`"""

from pathlib import Path
from typing import Annotated, Any

import typer

from ttavs.commands import arguments
from ttavs.commands.flags import with_flags
from ttavs.errors import InputError
from ttavs.options import OPTIONS
from ttavs.runtime.files import check_writable, replacing

_KINDS = {".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG"}


@with_flags(OPTIONS[name] for name in ("size", "view", "background"))
def still(
    output: Annotated[Path, typer.Option("--output", "-o", help="A .png or .jpg file.")],
    viseme: Annotated[str, typer.Option(help="One of the 20, such as a, u or f.")] = "sil",
    expression: Annotated[
        str, typer.Option(help="Such as joy, or a mixture such as 'joy:0.6 surprise:0.4'.")
    ] = "neutral",
    face: Annotated[
        str, typer.Option(help="Attributes of <face>, such as 'au=\"1+2\"'; or whole tags, such as '<wink/>'.")
    ] = "",
    intensity: Annotated[float, typer.Option(help="The strength of both, from 0 to 1.")] = 1.0,
    sheet: Annotated[bool, typer.Option("--sheet", help="Draw all 20 visemes and 7 expressions.")] = False,
    head: arguments.HeadFile = None,
    framing: arguments.Framing = "head",
    expressions: arguments.ExpressionsFile = None,
    **options: Any,
) -> None:
    """Draw one pose, or a sheet of all 27."""
    from PIL import Image

    from ttavs.head import load_figure
    from ttavs.inputs.expressions import load_repertoire
    from ttavs.render import stills
    from ttavs.render.look import TRANSPARENT, Look
    from ttavs.render.offscreen import Renderer

    if output.suffix.lower() not in _KINDS:
        raise InputError(f"A still is a .png or .jpg file, not {output.name}.")
    check_writable(output)
    if sheet and framing == "body":
        raise InputError("A sheet shows faces alone. Leave out --sheet or --framing.")
    look, figure = Look(head, framing=framing, **options), load_figure(head) if framing == "body" else None
    pose = stills.pose(viseme, expression, intensity, face=face, repertoire=load_repertoire(expressions), figure=figure)
    look = look if output.suffix.lower() == ".png" and not sheet else look.opaque()
    picture = stills.sheet(look, intensity) if sheet else Image.fromarray(Renderer(look).draw(pose))
    picture = picture if look.background == TRANSPARENT else picture.convert("RGB")
    with replacing(output) as draft:
        picture.save(draft, _KINDS[output.suffix.lower()], quality=92)
