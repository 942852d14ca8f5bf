"""SSML with face tags: markup in, a document out. Knows nothing of speech or faces."""

from ssml_ext.document import Close, Item, Open, Text
from ssml_ext.errors import MarkupError, suggestion
from ssml_ext.parser import Parser
from ssml_ext.values import Prosody, break_seconds, prosody_of

__all__ = [
    "Close",
    "Item",
    "MarkupError",
    "Open",
    "Parser",
    "Prosody",
    "Text",
    "break_seconds",
    "prosody_of",
    "suggestion",
]
