"""Serves a study to participants. A random token tells their browsers apart, and no network address is kept."""

import hashlib
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

import uvicorn
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from starlette.responses import FileResponse
from starlette.staticfiles import StaticFiles

from eval.study.definition import Study
from eval.study.freezing import freeze
from eval.study.procedure import Procedure, State
from eval.study.recruiting import Link
from eval.study.stimuli import survey
from eval.study.store import Part, Participant
from ttavs.errors import InputError
from ttavs.service.header_timeout import HeaderTimeoutProtocol
from ttavs.service.refusals import Refusal, refuse

_LARGEST_BODY_BYTES = 400_000  # thirty free answers at their longest, in JSON's escapes
_COOKIE_S = 90 * 24 * 3600
_TOKEN_HEADER = "X-Participant"  # for a frame, whose cookies a browser may refuse
_POLICY = "default-src 'self'; media-src blob:; img-src data:"


class Play(BaseModel):
    trial: int = Field(ge=0)
    clip: int = Field(ge=0)


class Answer(BaseModel):
    trial: int = Field(ge=0)
    answer: Any
    seconds: float | None = Field(default=None, ge=0, allow_inf_nan=False)


class Answers(BaseModel):
    part: Part
    answers: dict[str, str]


def create_app(study: Study, folder: Path, tell: Callable[[str], None] = lambda line: None) -> FastAPI:
    manifest, missing = survey(study, folder)
    if missing:
        raise InputError(f"{len(missing)} clips are missing or out of date. Run `ttavs-eval render {folder}`.")
    store, app, framers = freeze(study, folder, manifest), FastAPI(openapi_url=None), study.recruiting.embedded_in
    procedure = Procedure(study, folder, store, tell)
    # Browsers share cookies between the ports of a host, so each study's has a name of its own.
    cookie = "study-" + hashlib.sha256(study.model_dump_json().encode()).hexdigest()[:12]

    def link_of(request: Request) -> Link:
        return Link(request.query_params, study)

    def known(request: Request) -> dict[str, Participant]:
        """By cookie. The name changes when a release adds an option, so the token alone tells whose study it is."""
        tokens = {name: token for name, token in request.cookies.items() if name.startswith("study-")}
        return {name: who for name, token in tokens.items() for who in store.participants(token)}

    def visitor(request: Request) -> Participant | None:
        """A link with another id is another person's, even in the same browser."""
        found = [*store.participants(request.headers.get(_TOKEN_HEADER, "")), *known(request).values()]
        return next((who for who in found if link_of(request).person in (None, who.person)), None)

    def participant(request: Request) -> Participant:
        if who := visitor(request):
            return who
        raise Refusal(401, "unknown_participant", "Agree to take part first. This needs cookies.")

    def set_cookies(response: Response, token: str, seconds: int) -> None:
        response.set_cookie(cookie, token, seconds, httponly=True, samesite="strict")
        if framers:  # browsers that block third-party cookies still keep one that is partitioned
            attributes = f"Max-Age={seconds}; Path=/; HttpOnly; Secure; SameSite=None; Partitioned"
            response.headers.append("Set-Cookie", f"{cookie}-framed={token}; {attributes}")

    @app.get("/api/state")
    def current(request: Request) -> State:
        return procedure.state(who) if (who := visitor(request)) else procedure.welcome(link_of(request))

    @app.post("/api/join")
    def join(request: Request, response: Response) -> State:
        if who := visitor(request):
            return procedure.state(who)
        who, token = procedure.join(link_of(request))
        set_cookies(response, token, _COOKIE_S)
        return procedure.state(who) | ({"token": token} if framers else {})

    @app.post("/api/decline")
    def decline(request: Request) -> State:
        return procedure.state(who) if (who := visitor(request)) else procedure.decline(link_of(request))

    @app.post("/api/leave")
    def leave(request: Request, response: Response) -> State:
        for name in known(request):
            response.delete_cookie(name)
        set_cookies(response, "", 0)
        return procedure.welcome(link_of(request))

    @app.get("/api/clip/{trial}/{clip}")
    def media(trial: int, clip: int, request: Request) -> Response:
        name = manifest[procedure.reached(participant(request), trial, clip).clips[clip].key]["file"]
        unrevealing = {"ETag": f'"{trial}-{clip}"', "Last-Modified": "Thu, 01 Jan 1970 00:00:00 GMT"}
        return FileResponse(folder / "stimuli" / name, media_type="video/mp4", headers=unrevealing)

    @app.post("/api/play")
    def play(played: Play, request: Request) -> State:
        procedure.play(participant(request), played.trial, played.clip)
        return current(request)

    @app.post("/api/answer")
    def answer(given: Answer, request: Request) -> State:
        procedure.answer(participant(request), given.trial, given.answer, given.seconds)
        return current(request)

    @app.post("/api/questions")
    def questions(given: Answers, request: Request) -> State:
        procedure.answer_questions(participant(request), given.part, given.answers)
        return current(request)

    # Where no site is named, any may frame the page, which then only offers to open itself.
    policy = f"{_POLICY}; frame-ancestors 'self' {' '.join(framers)}" if framers else _POLICY
    headers = {"Content-Security-Policy": policy, "Cache-Control": "no-store", "Referrer-Policy": "no-referrer"}

    @app.middleware("http")
    async def guard(request: Request, respond: Callable[[Request], Awaitable[Response]]) -> Response:
        is_json = request.headers.get("content-type", "").startswith("application/json")  # another site cannot send it
        is_small = int(request.headers.get("content-length", _LARGEST_BODY_BYTES)) < _LARGEST_BODY_BYTES
        if request.method == "POST" and not (is_json and is_small):
            return Refusal(400, "bad_request", f"Send JSON of less than {_LARGEST_BODY_BYTES} bytes.").response()
        response = await respond(request)
        response.headers.update(headers)
        return response

    for kind in (Refusal, InputError, RequestValidationError):
        app.add_exception_handler(kind, refuse)
    app.mount("/", StaticFiles(directory=Path(__file__).with_name("page"), html=True))
    return app


def serve(app: FastAPI, host: str, port: int) -> None:
    uvicorn.run(app, host=host, port=port, http=HeaderTimeoutProtocol, log_level="warning", timeout_graceful_shutdown=5)
