"""`POST /v1/sign`, and the dictionary that it signs from."""

from base64 import b64decode
from collections.abc import Iterator

from fastapi import APIRouter
from starlette.responses import Response

from expressions.signs import NOTICE
from ttavs.errors import InputError
from ttavs.options import SpeechOptions
from ttavs.service import schemas
from ttavs.service.state import ItsState
from ttavs.service.synthesis import FILES, job_of
from ttavs.speech import Speech

router = APIRouter(tags=["Signing"])


@router.post(
    "/v1/sign",
    response_model=schemas.Timeline,
    responses=FILES,
    description="Signs a `text` word by word in silence, and spells the words that have no sign; or plays a `message`. "
    f"It answers as `/v1/synthesize` does, with the body and without `audio`.\n\n**{NOTICE}**",
)
async def sign(request: schemas.SignRequest, state: ItsState) -> Response:
    if (request.text is None) == (request.message is None):
        raise InputError("Give either a text to sign, or a message of signs.")
    message = None if request.message is None else _decoded(request.message)
    await state.prepare(acting := schemas.Options(**SpeechOptions.among(request)))
    synth = state.synthesizer(acting)
    state.accept(request.text or "")

    def chunks() -> Iterator[Speech]:
        state.vet_signs(message if message is not None else request.text or "", acting)
        yield from synth.stream_signs(request.text, message=message)

    return job_of(state, request, state.metered(chunks(), is_chat=False), with_sound=False)


@router.get("/v1/signs", description=f"The dictionary, with the operator's own signs.\n\n**{NOTICE}**")
def signs(state: ItsState) -> schemas.Signs:
    dictionary = state.repertoire.signs
    borrowed_letters = {each.name: each for each in dictionary.letters.values()}
    listed = [schemas.Sign.model_validate(each) for each in {**borrowed_letters, **dictionary.signs}.values()]
    return schemas.Signs(notice=NOTICE, signs=listed)


def _decoded(message: str) -> bytes:
    try:
        return b64decode("".join(message.split()), validate=True)  # the command base64 breaks its lines
    except ValueError:
        raise InputError("The message is not base64. Send the bytes of a .signs file in base64.") from None
