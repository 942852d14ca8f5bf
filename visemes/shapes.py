"""The 20 visemes, read from visemes.toml."""

import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, reduce
from importlib.resources import files
from typing import Any, Literal

Table = Mapping[str, Any]


def load_table(name: str) -> dict[str, Any]:
    return tomllib.loads(files("visemes").joinpath(f"{name}.toml").read_text(encoding="utf-8"))


@dataclass(frozen=True, slots=True, eq=False)
class Viseme:
    name: str
    faps: Mapping[str, float]  # the target, in FAPU
    strength: Mapping[str, float]  # for each articulator; 1 is an ordinary vowel's
    rates_per_s: Mapping[str, tuple[float, float]]  # for each articulator, θ before and after the target
    round: float  # 0 to 1
    initials: tuple[str, ...]
    contact: Literal["lips", "teeth"] | None
    glide: str | None


@cache
def _with_twins(fap: str) -> set[str]:
    """A FAP of the table stands for its mirror image too, and one of the inner lip for the outer."""
    names = {fap, fap.replace("_l_", "_r_").replace("_lm", "_rm")}
    is_inner_lip = "lip" in fap and not fap.startswith("push") and not fap.endswith("_o")
    return names | {f"{name}_o" for name in names if is_inner_lip}


_TABLE: Table = load_table("visemes")

ARTICULATORS: Mapping[str, frozenset[str]] = {
    name: frozenset(twin for fap in faps for twin in _with_twins(fap)) for name, faps in _TABLE["articulators"].items()
}


MOVEMENTS, KINDS = tuple(_TABLE["movements"]), tuple(_TABLE["rates"])
_ORDER = (
    *("b", "f", "d", "l", "g", "j", "zh", "z"),
    *("a", "ai", "ao", "o", "ou", "e", "ei", "er", "i", "u", "v", "sil"),
)


class VisemeSet(Mapping[str, Viseme]):
    """The 20 by name, after `changes`, which have the form of visemes.toml. Each set is equal only to itself."""

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __init__(self, *changes: Table) -> None:
        self._changes, self._table = changes, reduce(_merged, changes, _TABLE)
        self._visemes = {name: self.made(name, self._table["visemes"][name]) for name in _ORDER}
        self.pauses = {name: self.made("sil", entry) for name, entry in self._table["pauses"].items()}

    def __getitem__(self, name: str) -> Viseme:
        return self._visemes[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._visemes)

    def __len__(self) -> int:
        return len(self._visemes)

    def changed(self, changes: Table) -> "VisemeSet":
        return VisemeSet(*self._changes, changes)

    @cached_property
    def for_paper(self) -> "VisemeSet":
        """The same changes, made to the values that the paper's blend keeps."""
        return VisemeSet(load_table("paper"), *self._changes)

    def shape_of(self, name: str) -> Mapping[str, float]:
        """The amount of each movement that makes a viseme."""
        return dict(self._table["visemes"][name]["shape"])

    def made(self, name: str, entry: Table) -> Viseme:
        """The viseme of an entry such as those of visemes.toml."""
        faps: dict[str, float] = {}
        for movement, amount in entry["shape"].items():
            for fap, weight in _TABLE["movements"][movement].items():
                for twin in _with_twins(fap):
                    faps[twin] = faps.get(twin, 0.0) + weight * amount
        rates = self._table["rates"][entry["kind"]] | entry.get("rates", {})
        return Viseme(
            name,
            faps,
            strength=dict.fromkeys(ARTICULATORS, 1.0) | entry.get("strength", {}),
            rates_per_s={part: (before, after) for part, (before, after) in rates.items()},
            round=entry.get("round", 0.0),
            initials=tuple(entry.get("initials", ())),
            contact=entry.get("contact"),
            glide=entry.get("glide"),
        )


def _merged(table: Table, changes: Table) -> Table:
    inner = {key: _merged(table.get(key, {}), value) for key, value in changes.items() if isinstance(value, dict)}
    return {**table, **changes, **inner}


VISEMES = VisemeSet()
