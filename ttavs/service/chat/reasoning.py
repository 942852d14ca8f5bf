"""Some chat templates put <think> in the prompt, so that only its end tag shows that a reply began with reasoning."""

import logging
from collections.abc import AsyncGenerator, AsyncIterator

_START, _END = "<think>", "</think>"


class UnmarkedReasoning:
    """After one such reply, the next is held back until its end tag, or until it ends without one."""

    def __init__(self) -> None:
        self._is_expected = False

    async def left_out(self, pieces: AsyncIterator[str]) -> AsyncGenerator[str]:
        """Gives an empty piece for each that it holds."""
        is_holding, before = self._is_expected, ""
        async for piece in pieces:
            before += piece
            recent = before[-len(piece) - len(_END) :]
            if _START in recent or _END in recent:
                break
            yield "" if is_holding else piece
        else:
            self._is_expected = False
            if is_holding:
                yield before
            return
        reasoning, end, answer = before.partition(_END)
        self._is_expected = bool(end) and _START not in reasoning
        if is_holding:
            yield answer if self._is_expected else before
        else:
            if self._is_expected:
                logging.getLogger("ttavs").warning("The model reasons with no <think>. Replies now wait for </think>.")
            yield piece
        async for piece in pieces:
            yield piece
