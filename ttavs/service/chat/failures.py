"""How a model server fails, in our own words alone. Its words may repeat the key, the prompt or the user's text."""

import re

import httpx

from ttavs.service.refusals import Refusal
from ttavs.voices.remote.requests import status_of


class ModelFailure(Refusal):
    """`what` completes "The model server …". `advice` is for the operator."""

    def __init__(self, code: str, what: str, advice: str = "") -> None:
        super().__init__(503, code, f"The model server {what}. {advice}".strip())


def cut_off() -> ModelFailure:
    return ModelFailure("llm_cut_off", "broke off its reply")


def not_understood() -> ModelFailure:
    return ModelFailure("llm_failed", "did not answer as OpenAI's routes do", "Check the address given to --llm.")


def failure_for(response: httpx.Response, body: bytes) -> ModelFailure:
    status, named = response.status_code, status_of(response)
    if status in (401, 403):
        return ModelFailure("llm_refused", f"refused access ({named})", "Check --llm-key or TTAVS_LLM_KEY.")
    if response.is_redirect:
        return ModelFailure("llm_failed", f"answered with a redirect ({named})", "Give --llm the final address.")
    if status in (400, 413, 422) and (b"context" in body or status == 413):
        return ModelFailure("llm_too_long", f"finds the conversation too long ({named})", "Begin a new one.")
    if status in (400, 422, 501) and re.search(rb"\bstream", body):
        return ModelFailure("llm_no_stream", f"refuses to stream ({named})")
    if status in (400, 404, 422) and b"model" in body and response.request.method == "POST":
        return ModelFailure("llm_no_model", f"lacks the model, or cannot chat with it ({named})", "Check --llm-model.")
    if status in (404, 405):
        return ModelFailure("llm_no_route", f"has no such route ({named})", "Check the address given to --llm.")
    if status in (402, 429):
        return ModelFailure("llm_busy", f"is busy, or the account has run out of credit ({named})")
    return ModelFailure("llm_failed", f"answered {named}", "Its own log may say why.")
