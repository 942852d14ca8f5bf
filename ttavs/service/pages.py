"""The web demo, the tutor, and the player as one script."""

import json
import re
from functools import cache
from html import escape
from pathlib import Path

from fastapi import APIRouter
from starlette.responses import FileResponse, HTMLResponse, RedirectResponse, Response

from expressions.signs import NOTICE, NOTICE_IN_CHINESE
from ttavs.animation import easing
from ttavs.body.bones import BONES, CHEST, PARENTS
from ttavs.head import DEFAULT_HEAD, drive
from ttavs.head.gltf import FIRST_BONE
from ttavs.head.model import SHADERS
from ttavs.mpeg4 import FAPS
from ttavs.mpeg4.baps import BAPS
from ttavs.mpeg4.points import ANGLE_UNIT_RAD
from ttavs.options import StreamingOptions
from ttavs.render import creases, rig
from ttavs.render.look import BACKGROUND, VIEW_TURNS_DEGREES
from ttavs.service.chat.route import MOST_CHARACTERS, MOST_MESSAGES
from ttavs.service.schemas import REQUEST_OPTIONS
from ttavs.service.state import ItsState

router = APIRouter(include_in_schema=False)

DEMO, PLAYER, TUTOR = (Path(__file__).with_name("web") / name for name in ("demo", "player", "tutor"))
_IMPORT = re.compile(r'^import (\{[\w, ]+\}) from "\./(\w+)\.js";$', re.MULTILINE)  # import { a, b } from "./face.js";
_EXPORT = re.compile(r"^export ((?:const|class|function|async function) (\w+))", re.MULTILINE)  # export class Face
_POLICY = "default-src 'self'; img-src 'self' data:; base-uri 'none'"


@router.get("/")
def demo(state: ItsState) -> Response:
    page = (DEMO / "index.html").read_text(encoding="utf-8")
    if state.language_model:
        box = (DEMO / "chat.html").read_text(encoding="utf-8")
        page = page.replace("<!-- chat.html -->", box.format(messages=MOST_MESSAGES, characters=MOST_CHARACTERS))
    return _page(page)


@router.get("/tutor")
def tutor() -> Response:
    return _page((TUTOR / "index.html").read_text(encoding="utf-8"))


@router.get("/tutor/")
async def tutor_as_folder() -> Response:
    return RedirectResponse("../tutor")  # relative, as a proxy may have put a prefix before it


def _page(html: str) -> Response:
    """The notice about signing is part of it, so that shows even where no key has been given."""
    notice = f'<span lang="zh-CN">{escape(NOTICE_IN_CHINESE)}</span><span lang="en">{escape(NOTICE)}</span>'
    html = html.replace("<!-- notice -->", notice)
    return HTMLResponse(html, headers={"Content-Security-Policy": _POLICY, "Cache-Control": "no-cache"})


@router.get("/samples.json")
async def samples() -> Response:
    """The examples and gestures that the desktop demo offers too."""
    return FileResponse(Path(__file__).parent.with_name("samples.json"))


@router.get("/ttavs-avatar.js")
async def player() -> Response:
    return _javascript(_script())


@router.get("/player/shared.js")
async def shared_module() -> Response:
    """For the tutor, which imports the player's modules one by one."""
    return _javascript(f"export const SHARED = {_shared()};")


def _javascript(source: str) -> Response:
    return Response(source, media_type="text/javascript", headers={"Cache-Control": "no-cache"})


@cache
def _shared() -> str:
    """The shaders, bones and constants that the vispy renderer uses too, as JSON."""
    shared = {
        "faps": [{"name": fap.name, "fullWeight": fap.full_weight} for fap in FAPS],
        "baps": BAPS,
        "bones": [
            {
                "name": bone.name,
                "parent": parent,
                "turns": [(column, axis.tolist(), share) for column, axis, share in bone.turns],
            }
            for bone, parent in zip(BONES, PARENTS.tolist(), strict=True)
        ],
        "chest": CHEST,
        "firstBone": FIRST_BONE,
        "shadowBones": rig.SHADOW_BONES,
        "bodyEase": {
            "seconds": easing.BODY_EASE_S,
            "far": easing.FAR_RAD,
            "parting": easing.PARTING_RAD,
            "arms": [arm.nonzero()[0].tolist() for arm in easing.ARMS],
            "outward": easing.OUTWARD.tolist(),
        },
        "angleUnit": ANGLE_UNIT_RAD,
        "shaders": {name: rig.shader_pair(name) for name in SHADERS} | {"outline": rig.outline_shaders()},
        "creases": {name: causes.tolist() for name, causes in creases.CAUSES.items()},
        "solver": {"steps": drive.STEPS, "momentum": drive.MOMENTUM},
        "lidPoints": rig.LID_POINTS,
        "views": VIEW_TURNS_DEGREES,
        "background": BACKGROUND,
        "options": [option.name for option in REQUEST_OPTIONS if option.name != "fps"],  # it picks its own rate
        "streamingOptions": [option.name for option in StreamingOptions.declared()],
        "defaultHead": DEFAULT_HEAD.stem,
    }
    return json.dumps(shared)


@cache
def _script() -> str:
    """The player as a classic script."""
    modules = {"shared": f"return {{ SHARED: {_shared()} }};"}
    _add_module("element", modules)
    scopes = "".join(f"modules.{name} = (() => {{\n{body}\n}})();\n" for name, body in modules.items())
    return f'(() => {{\n"use strict";\nconst modules = {{}};\n{scopes}}})();\n'


def _add_module(name: str, modules: dict[str, str]) -> None:
    """Adds one of the player's modules, after those that it imports, as the body of a function that gives its exports.

    Only the forms that `_IMPORT` and `_EXPORT` show are known. A browser refuses the script if another is left in it.
    """
    source = (PLAYER / f"{name}.js").read_text(encoding="utf-8")
    for _, imported in _IMPORT.findall(source):
        if imported not in modules:
            _add_module(imported, modules)
    exports = ", ".join(exported for _, exported in _EXPORT.findall(source))
    body = _EXPORT.sub(r"\1", _IMPORT.sub(r"const \1 = modules.\2;", source))
    modules[name] = f"{body}return {{ {exports} }};"
