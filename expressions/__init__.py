"""What a face can show, as data: expressions, action units, modifiers and gestures."""

from expressions.acts import Act

__all__ = ["Act"]
