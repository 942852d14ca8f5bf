"""Writes a report as one HTML file, with its pictures and tables also in a folder beside it."""

import re
from base64 import b64encode
from html import escape
from importlib.resources import files
from pathlib import Path

from eval.study.report.outline import Found, Part, outline, summary
from eval.study.report.pictures import Picture
from eval.study.report.tables import Table
from ttavs.errors import InputError
from ttavs.runtime.files import check_writable, replacing


def page(found: Found) -> str:
    return _page(found, outline(found))


def write_report(found: Found, path: Path) -> Path:
    """Returns the folder."""
    chapters, folder = outline(found), path.with_name(f"{path.stem}-files")
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}.") from None
    names = set[str]()
    for part in (part for parts in chapters.values() for part in parts if not isinstance(part, str)):
        stem, suffix = re.sub(r"\W+", "-", part.title.casefold()), ".csv" if isinstance(part, Table) else ".svg"
        while stem + suffix in names:  # two questions may differ only in their case or punctuation
            stem += "-again"
        names.add(stem + suffix)
        check_writable(file := folder / (stem + suffix))
        if _is_empty(part):
            file.unlink(missing_ok=True)  # an earlier report's would no longer be true
        elif isinstance(part, Table):
            part.write_csv(file)
        else:
            with replacing(file) as draft:
                draft.write_bytes(part.svg)
    with replacing(path) as draft:
        draft.write_text(_page(found, chapters), encoding="utf-8", errors="replace")
    return folder


def _is_empty(part: Part) -> bool:
    return isinstance(part, Table) and not part.rows


def _page(found: Found, chapters: dict[str, list[Part]]) -> str:
    filled = {heading: [part for part in parts if not _is_empty(part)] for heading, parts in chapters.items()}
    chapters = {heading: parts for heading, parts in filled.items() if parts}
    style, title = files(__package__).joinpath("report.css").read_text(encoding="utf-8"), escape(found["title"])
    links = " ".join(f'<a href="#{heading.lower()}">{heading}</a>' for heading in chapters)
    lines = [
        '<!doctype html>\n<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">',
        f"<style>{style}</style><title>{title}</title>",
        f"<h1>{title}</h1>{_html(summary(found))}<nav>{links}</nav>",
    ]
    for heading, parts in chapters.items():
        lines += [f'<h2 id="{heading.lower()}">{heading}</h2>', *map(_html, parts)]
    return "\n".join(lines)


def _html(part: Part) -> str:
    if isinstance(part, str):
        return f"<p>{escape(part)}</p>"
    if isinstance(part, Picture):
        return f'<img alt="{escape(part.title)}" src="data:image/svg+xml;base64,{b64encode(part.svg).decode()}">'
    note = f'<p class="note">{escape(part.note)}</p>' if part.note else ""
    return f"<h3>{escape(part.title)}</h3>{note}{part.html()}"
