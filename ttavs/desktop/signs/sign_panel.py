"""What holds for the whole sign: its names, its face and its head."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

from expressions.signs import USUAL_INTENSITY
from expressions.tables import table
from ttavs.desktop.signs.controls import Panel, named
from ttavs.desktop.signs.editing import Editing
from ttavs.playback.labels import Labels
from ttavs.playback.words import Words, expression_name, words

_LISTS = ("words", "of")
_BETWEEN_WORDS = re.compile(r"[\s,，、;；]+")


class SignPanel(Panel):
    def __init__(self, editing: Editing, labels: Labels) -> None:
        super().__init__(editing, labels)
        self.name = self.text(words("name"), words("sign_name_hint"), lambda: editing.draft.name, self._rename)
        self.row(words("name"), self.name)
        for key in ("words", "concept", "description", "letter", "of"):
            label, hint = words(f"sign_{key}"), words(f"sign_{key}_hint")
            self.row(label, self.text(label, hint, partial(self._text_of, key), partial(self._set_text, key)))
        self._add_choice("expression", self._expressions, "intensity", USUAL_INTENSITY, (0, 1), 0.1)
        for region, modifier in table("modifiers").items():
            key = f"{region}s" if modifier["sided"] else region
            label, options = words(f"sign_{key}"), partial(_or_none, named(modifier["choices"]))
            box = self.choice(label, options, partial(self._modifier, key), partial(self._modify, key))
            self.row(label, box)
        heads = named([*table("gestures")["swings"], *table("gestures")["tilts"]])
        self._add_choice("head", partial(_or_none, heads), "head_times", 1, (1, 3), 1)

    def _add_choice(self, key: str, options: Any, amount: str, usual: float, limits: Any, step: float) -> None:
        """With a number beside it, which counts only once something is chosen."""
        editing, label = self.editing, words(f"sign_{key}")
        box = self.choice(label, options, lambda: editing.draft.fields.get(key), partial(editing.set_field, key))
        number = self.number(
            words(f"sign_{amount}"),
            limits,
            step,
            lambda: editing.draft.fields.get(amount, usual),
            partial(editing.set_field, amount),
        )
        self.prefixed(number, words(f"sign_{amount}"))
        self.follow(lambda: number.setEnabled(key in editing.draft.fields))
        self.row(label, box, number)

    def _expressions(self) -> dict[Any, Words]:
        repertoire = self.editing.repertoire
        return _or_none({name: expression_name(name, repertoire) for name in repertoire.names})

    def _rename(self, name: str, run: Any) -> None:
        self.editing.change(replace(self.editing.draft, name=name), run)

    def _text_of(self, key: str) -> str:
        value = self.editing.draft.fields.get(key, "")
        return " ".join(map(str, value)) if isinstance(value, list) else str(value)

    def _set_text(self, key: str, text: str, run: Any) -> None:
        value = [word for word in _BETWEEN_WORDS.split(text) if word] if key in _LISTS else text
        self.editing.set_field(key, value or None, run)

    def _modifier(self, key: str) -> Any:
        return self.editing.draft.fields.get("face", {}).get(key)

    def _modify(self, key: str, value: str | None) -> None:
        face = self.editing.draft.fields.get("face", {}) | {key: value}
        self.editing.set_field("face", {key: value for key, value in face.items() if value is not None} or None)


def _or_none(options: dict[Any, Words]) -> dict[Any, Words]:
    return {None: words("none")} | options
