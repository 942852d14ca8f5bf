"""A sign as it stands at one moment of its editing."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ttavs.desktop.signs.frames import Table, short_keys, whole_frames

_FIRST_HAND = {"at": "chest", "offset": [14, 0, 12], "fingers": "up", "palm": "forward", "shape": "flat"}
_OF_KEY_FRAMES = ("keys", "times", "repeat", "hold")


@dataclass(frozen=True)
class Draft:
    name: str
    fields: Table  # its table in the file, with the keys as they were opened
    frames: tuple[Table, ...]

    @classmethod
    def of(cls, name: str = "", entry: Mapping[str, Any] | None = None) -> "Draft":
        """A new sign, or one that has been read without fault."""
        fields = dict(entry or {})
        return cls(name, fields, whole_frames(fields.get("keys", [{"hand": _FIRST_HAND}])))

    @property
    def is_composed(self) -> bool:
        return "of" in self.fields

    def with_field(self, key: str, value: Any) -> "Draft":
        """None takes it out."""
        fields = self.fields | {key: value}
        return replace(self, fields={key: value for key, value in fields.items() if value is not None})

    def with_frames(self, frames: tuple[Table, ...]) -> "Draft":
        draft = replace(self, frames=frames)
        return draft.with_field("repeat", len(frames)) if self.fields.get("repeat", 0) > len(frames) else draft

    def entry(self) -> Table:
        """What is saved. Key frames that have not been edited stay as they were written."""
        if self.is_composed:
            return {key: value for key, value in self.fields.items() if key not in _OF_KEY_FRAMES}
        if whole_frames(self.fields.get("keys", ())) == self.frames:
            return self.fields
        return self.fields | {"keys": short_keys(self.frames)}
