"""Gets tags past text filters, which would strip them, take `>` for a quotation or spell out `500ms`."""

import re

# A tag, or as much of one as has come: `<break time="1s"/>`, `</exp` or a last `<`.
_TAG = re.compile(r"<(?:[/!?|A-Za-z][^<>]*>?|\Z)")
_PRIVATE_USE = 0xF0000
_HIDDEN = {code: _PRIVATE_USE + code for code in range(128)}
_SHOWN = {hidden: code for code, hidden in _HIDDEN.items()}


class TagHider:
    """For one stream of text, which may be cut anywhere."""

    def __init__(self) -> None:
        self._open = ""  # the start of a tag that the text so far ends in

    @property
    def is_in_tag(self) -> bool:
        return bool(self._open)

    def hidden(self, piece: str) -> str:
        """The piece with its tags in characters that mean nothing to a filter."""
        text, self._open = self._open + piece, ""
        known = len(text) - len(piece)
        for tag in _TAG.finditer(text):
            self._open = tag[0][:2] if tag.end() == len(text) and not tag[0].endswith(">") else ""
        return _TAG.sub(lambda tag: tag[0].translate(_HIDDEN), text)[known:]


def shown(piece: str) -> str:
    return piece.translate(_SHOWN)
