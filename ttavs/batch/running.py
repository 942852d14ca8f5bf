"""Turns rows into files, and keeps a manifest from which a rerun knows what is done."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic
from typing import Any, NamedTuple

from ttavs.batch.attachments import Attachments, pack, unpacked
from ttavs.batch.rows import MANIFEST, Row
from ttavs.batch.workers import run_all
from ttavs.errors import InputError
from ttavs.export import saving
from ttavs.options import PictureOptions, SpeechOptions
from ttavs.render.look import Look
from ttavs.runtime.files import replacing, sha256_of
from ttavs.synthesizer import Synthesizer

FORMAT, VERSION = "ttavs.batch", 1
_SAVE_EVERY_S = 1.0

Entry = dict[str, Any]
"""A row in the manifest: its `id`, `line` and `status`, then its `error`, or its `files` and what they came of."""


class _Made(NamedTuple):
    files: dict[str, bytes]
    duration: float
    warnings: list[str]


def _make(order: tuple[Row, Attachments]) -> _Made:
    """Runs in a worker."""
    row, attachments = order
    with TemporaryDirectory(prefix="ttavs-") as folder:
        files = unpacked(attachments, Path(folder))
        options = row.model_dump() | files
        look = Look(files.get("head"), framing=options["framing"], **PictureOptions.among(options))
        synth = Synthesizer(**SpeechOptions.among(options))
        chunks = synth.stream(row.text, audio=files.get("audio"), timings=files.get("timings"))
        paths = {file: Path(folder, f"speech.{name}") for name, file in row.outputs().items()}
        duration, warnings = 0.0, dict[str, None]()
        for chunk in saving(chunks, [*paths.values()], look=look):
            duration, warnings = duration + chunk.duration, warnings | dict.fromkeys(chunk.warnings)
        return _Made({file: path.read_bytes() for file, path in paths.items()}, round(duration, 3), list(warnings))


def run_batch(
    rows: Mapping[str, tuple[int, Row | InputError]], folder: Path, *, scheduler: str | None, workers: int | None
) -> Iterator[tuple[Entry, Exception | None, bool]]:
    """Each row's entry as it is settled, with its error and whether it was already done."""
    earlier, waiting, recipes, digests = _read_manifest(folder), [], {}, dict[Path, str]()
    entries = {
        name: earlier.get(name, {"status": "waiting"}) | {"id": name, "line": line} for name, (line, _) in rows.items()
    }

    def settle(name: str, **outcome: Any) -> Entry:
        entries[name] = {"id": name, "line": rows[name][0], **outcome}
        return entries[name]

    try:
        for name, (_, row) in rows.items():
            try:
                if isinstance(row, InputError):
                    raise row
                recipes[name] = _recipe(row, folder, digests)
            except InputError as error:
                yield settle(name, status="failed", error=str(error)), error, False
                continue
            if entries[name].get("recipe") == recipes[name] and _is_whole(entries[name], folder):
                yield entries[name], None, True
            else:
                settle(name, status="waiting")
                waiting.append(row)
        saved_at, orders = 0.0, ((row, pack(row.inputs())) for row in waiting)
        for (row, _), made in run_all(_make, orders, len(waiting), scheduler=scheduler, workers=workers):
            if isinstance(made, Exception):
                yield settle(row.id, status="failed", error=str(made) or repr(made)), made, False
                continue
            for file, data in made.files.items():
                with replacing(folder / file) as draft:
                    draft.write_bytes(data)
            files = {file: hashlib.sha256(data).hexdigest() for file, data in made.files.items()}
            done = settle(row.id, status="done", files=files, duration=made.duration, warnings=made.warnings)
            done["recipe"] = recipes[row.id]
            if monotonic() - saved_at > _SAVE_EVERY_S:
                saved_at = _write_manifest(folder, entries)
            yield done, None, False
    finally:
        _write_manifest(folder, entries)


def _recipe(row: Row, folder: Path, digests: dict[Path, str]) -> str:
    """A hash of all that a row's files depend on."""
    inputs = row.inputs()
    for path in (folder / file for file in row.outputs().values()):
        if path.is_symlink() or path.is_dir() or path.resolve() in [each.resolve() for each in inputs.values()]:
            raise InputError(f"{path} is a link, a folder or one of the row's own inputs, and is left alone.")
    digests |= {path: sha256_of(path) for path in inputs.values() if path not in digests}
    recipe = row.model_dump(exclude_defaults=True) | {name: digests[path] for name, path in inputs.items()}
    return hashlib.sha256(json.dumps(recipe, sort_keys=True).encode()).hexdigest()


def _is_whole(entry: Entry, folder: Path) -> bool:
    return all(
        (folder / file).is_file() and sha256_of(folder / file) == digest for file, digest in entry["files"].items()
    )


def _read_manifest(folder: Path) -> dict[str, Entry]:
    if not (path := folder / MANIFEST).exists() and not path.is_symlink():
        return {}
    try:
        manifest = json.loads(path.read_bytes())
        if (manifest["format"], manifest["version"]) == (FORMAT, VERSION) and not path.is_symlink():
            return {entry["id"]: entry for entry in manifest["rows"]}
    except (ValueError, LookupError, TypeError, OSError):
        pass
    raise InputError(f"{path} is not a batch manifest of version {VERSION}. Move it, or write to another folder.")


def _write_manifest(folder: Path, entries: Mapping[str, Entry]) -> float:
    manifest = {"format": FORMAT, "version": VERSION, "rows": list(entries.values())}
    with replacing(folder / MANIFEST) as draft:
        draft.write_text(json.dumps(manifest, ensure_ascii=False, indent=1), encoding="utf-8", errors="replace")
    return monotonic()
