"""A study that has answers must stay as it was when they were given."""

from pathlib import Path
from typing import Any

import ttavs
from eval.study.definition import Study
from eval.study.stimuli import Manifest, has_same_inputs, recipes_of
from eval.study.store import FILE, Store
from ttavs.errors import InputError


def refuse_changes(study: Study, folder: Path, manifest: Manifest | None = None) -> None:
    """With a `manifest`, the clips themselves must be the same too."""
    if not (folder / FILE).exists() or not (count := (store := Store(folder, is_copy=True)).count_answers()):
        return
    before, now = _fixed_part(Study.model_validate(store.recorded("definition"))), _fixed_part(study)
    changed, stimuli = [name for name in now if before[name] != now[name]], store.recorded("stimuli")
    if not changed:
        recipes = recipes_of(study, folder)
        changed = [
            f"a file behind the clip {key}"
            for key in stimuli
            if key not in recipes or not has_same_inputs(stimuli[key]["recipe"], recipes[key])
        ]
    if not changed and manifest is not None:
        changed = [f"the clip {key}" for key in stimuli if stimuli[key]["sha256"] != manifest[key]["sha256"]]
    if changed:
        raise InputError(
            f"{folder} has {count} answers, and this has changed since they were given: {', '.join(changed[:4])}. "
            "Old and new answers would not be comparable. Undo the change, or copy study.toml to a new folder."
        )


def freeze(study: Study, folder: Path, manifest: Manifest) -> Store:
    refuse_changes(study, folder, manifest)
    store, definition = Store(folder), study.model_dump()
    with store.transaction():
        before = store.recorded("definition")
        if store.count_answers():  # what an older release did not record stays unrecorded, and so keeps its old rule
            store.record(definition=before | {"recruiting": definition["recruiting"]})
        else:
            is_same = before and _fixed_part(Study.model_validate(before)) == _fixed_part(study)
            if not is_same or store.recorded("stimuli") != manifest:
                store.clear()
            store.record(definition=definition, stimuli=manifest)
        store.record(versions=list(dict.fromkeys([*(store.recorded("versions") or []), ttavs.__version__])))
    return store


def _fixed_part(study: Study) -> dict[str, Any]:
    """How people are found may change while it runs, but not what is kept of them."""
    fixed = study.model_dump(exclude={"recruiting"})
    return fixed | {f"recruiting.{name}": getattr(study.recruiting, name) for name in ("keep", "identify")}
