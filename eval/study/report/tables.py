"""The report's tables, and how one is written as HTML and as CSV."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

from eval.study.trials import Row
from eval.study.wording import option_value
from ttavs.inputs.tables import write_table

_NOT_SHARES = ("mean_rating", "mean_picks", "statistic", "effect_size", "t", "alpha")


@dataclass(frozen=True, slots=True)
class Table:
    title: str
    rows: Sequence[Row]
    note: str = ""
    in_points: bool = False  # its differences are in points of a scale, and not in shares
    marked: Collection[int] = ()  # rows that stand out
    headings: Sequence[str] = ()  # where they are not the names of the columns

    def html(self) -> str:
        names = (name.replace("_db", " (dB)").replace("_holm", " (Holm)").replace("_", " ") for name in self.rows[0])
        head = "".join(f"<th>{escape(label)}</th>" for label in self.headings or names)
        body = "".join(
            ('<tr class="marked">' if at in self.marked else "<tr>")
            + "".join(self._cell(*each) for each in row.items())
            + "</tr>"
            for at, row in enumerate(self.rows)
        )
        return f'<div class="table"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'

    def _cell(self, name: str, value: Any) -> str:
        if isinstance(value, str):
            return f"<td>{escape(value)}</td>"
        if not isinstance(value, dict):
            return f'<td class="number">{escape(self._number(name, value))}</td>'
        parts = [f"<b>{self._number(name, value['value'])}</b>"]
        for kind, ends, brackets in (("fixed", value, "[]"), ("crossed", value["crossed"], "{}")):
            if ends["low"] is not None:
                low, high = (self._number(name, ends[end]) for end in ("low", "high"))
                parts.append(f'<span class="{kind}">{brackets[0]}{low}, {high}{brackets[1]}</span>')
        return f'<td class="estimate">{" ".join(parts)}</td>'

    def _number(self, name: str, value: float | None) -> str:
        if not isinstance(value, float):
            return "–" if value is None else str(value)
        if name in ("p", "p_holm"):
            return "< 0.001" if value < 0.001 else f"{value:.3f}"
        is_plain = name in _NOT_SHARES or (name == "difference" and self.in_points)
        return format(value, "g" if name == "snr_db" else "z.2f" if is_plain else "z.1%").replace("-", "−")

    def write_csv(self, path: Path) -> None:
        rows = [dict(column for cell in row.items() for column in _flattened(*cell).items()) for row in self.rows]
        columns = self.headings or list(rows[0])
        write_table(path, columns, (dict(zip(columns, row.values(), strict=True)) for row in rows))


def _flattened(name: str, value: Any) -> Row:
    if not isinstance(value, dict):
        return {name: value}
    parts = {key: value[key] for key in ("low", "high")} | {
        f"crossed_{key}": end for key, end in value["crossed"].items()
    }
    parts |= {key: value[key] for key in ("participants", "messages")}
    return {name: value["value"]} | {f"{name}_{key}": each for key, each in parts.items()}


def with_columns(rows: Sequence[Row], *columns: str) -> list[Row]:
    """Those of the columns that any row has."""
    present = [name for name in columns if any(name in row for row in rows)]
    return [{name: row.get(name) for name in present} for row in rows]


def conditions_table(setting: Row) -> Table:
    """An option to a row, with those that differ first."""
    conditions = setting["conditions"]
    options = dict.fromkeys(name for each in conditions.values() for name in each)
    differing = [*(["videos"] if "videos" in options and len(conditions) > 1 else []), *setting["differing_options"]]
    rows = [
        {"": option} | {name: option_value(each[option]) if option in each else "" for name, each in conditions.items()}
        for option in dict.fromkeys([*differing, *options])
    ]
    note = "The marked rows differ between conditions. " if differing else ""
    note += (
        "An option that is not set has its usual behaviour; with no seed, each message gets its own from the study's."
    )
    first = "option" if "option" not in conditions else "(option)"
    return Table("Conditions", rows, note, marked=range(len(differing)), headings=[first, *conditions])
