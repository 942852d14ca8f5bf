"""Renders a study's clips, and keeps `stimuli/manifest.json`: what each was made from, and its hash."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import ttavs
from eval.study.definition import Condition, Study
from eval.study.designs import design_of
from eval.study.media import assembled, in_noise
from eval.study.plans import CHECKS, DIGITS, check_clip
from eval.study.trials import Clip
from ttavs.batch.attachments import Attachments, pack, unpacked
from ttavs.batch.workers import run_all
from ttavs.commands.running import warn
from ttavs.errors import InputError
from ttavs.export import save
from ttavs.inputs.recording import read_recording
from ttavs.runtime.files import replacing, sha256_of
from ttavs.runtime.progress import progress_bar

FORMAT, VERSION = "ttavs.stimuli", 1
_VIDEO_SUFFIXES = (".mp4", ".webm", ".mov", ".mkv", ".m4v")

Manifest = dict[str, dict[str, Any]]
"""By a clip's key: its `file`, `sha256` and `recipe`."""


@dataclass(frozen=True, slots=True)
class _Rendering:
    """One performance, from which several clips may be cut."""

    clips: tuple[Clip, ...]
    text: str
    seed: int
    condition: Condition
    files: dict[str, Path]  # by option, or "video"

    def recipes(self) -> dict[str, dict[str, Any]]:
        options = self.condition.model_dump(include={"videos"} if self.condition.videos else None, exclude={"seed"})
        digests = {name: sha256_of(path) for name, path in self.files.items()}
        common = {"text": self.text, "options": options, "seed": self.seed, "inputs": digests}
        return {clip.key: clip._asdict() | common for clip in self.clips}


def _renderings(study: Study, folder: Path) -> list[_Rendering]:
    design = design_of(study.design)
    design.check(study)
    renderings = [_Rendering((check_clip(digit),), f"请选择数字{digit}。", 0, Condition(), {}) for digit in DIGITS]
    for message in (*study.messages, *study.practice):
        clips = design.clips(study, message)
        for name, expression in dict.fromkeys((clip.condition, clip.expression) for clip in clips):
            condition = study.conditions[name]
            # The pause outlasts every expression's release, so that the six clips have the very same sound.
            text = f'<expression type="{expression}">{message.text}</expression><break time="0.7s"/>'
            # Conditions share their seeds, so that they differ only as their options say.
            drawn = int(hashlib.sha256(f"{study.seed}/{message.id}/{expression}".encode()).hexdigest()[:8], 16)
            files = condition.files(folder)
            if condition.videos:
                files = {
                    "video": _video_in(folder / condition.videos, "_".join(filter(None, (message.id, expression))))
                }
            own = tuple(clip for clip in clips if (clip.condition, clip.expression) == (name, expression))
            seed = drawn if condition.seed is None else condition.seed
            renderings.append(_Rendering(own, text if expression else message.text, seed, condition, files))
    return renderings


def _video_in(folder: Path, stem: str) -> Path:
    for path in sorted(folder.iterdir()):
        if path.stem == stem and path.suffix.lower() in _VIDEO_SUFFIXES:
            return path
    raise InputError(f"There is no video {stem}.mp4 in {folder}.")


def _make(order: tuple[_Rendering, Attachments]) -> tuple[list[bytes], tuple[str, ...]]:
    """Runs in a worker. Gives the rendering's clips, and any warnings."""
    rendering, attachments = order
    with TemporaryDirectory(prefix="ttavs-") as folder:
        files, video, warnings = unpacked(attachments, Path(folder)), None, tuple[str, ...]()
        if "video" in files:
            video, (audio, rate) = files["video"].read_bytes(), read_recording(files["video"])
        else:
            speech = rendering.condition.synthesizer(files, rendering.seed).synthesize(rendering.text)
            audio, rate, warnings = speech.audio, speech.sample_rate, speech.warnings
            if rendering.clips[0].condition != CHECKS:
                save([speech], [path := Path(folder, "video.mp4")], look=rendering.condition.look(files))
                video = path.read_bytes()
    sounds = (
        audio if clip.snr_db is None else in_noise(audio, rate, clip.snr_db, rendering.seed) for clip in rendering.clips
    )
    clips = [
        assembled(video if clip.has_face else None, sound, rate)
        for clip, sound in zip(rendering.clips, sounds, strict=True)
    ]
    return clips, warnings


def _read_manifest(folder: Path) -> Manifest:
    try:
        written = json.loads((folder / "stimuli" / "manifest.json").read_bytes())
    except (OSError, ValueError):
        return {}
    if written.get("version") != VERSION:
        raise InputError(f"The stimuli in {folder} have version {written.get('version')}; this ttavs reads {VERSION}.")
    manifest: Manifest = written["stimuli"]
    for recipe in (entry["recipe"] for entry in manifest.values()):
        if not recipe["options"].get("videos"):  # a clip that is older than an option was made with its default
            recipe["options"] = Condition().model_dump(exclude={"seed"}) | recipe["options"]
    return manifest


def survey(study: Study, folder: Path) -> tuple[Manifest, list[_Rendering]]:
    """The clips that are whole and up to date, and the renderings that are still to be made."""
    recorded, manifest, missing = _read_manifest(folder), Manifest(), []
    for rendering in _renderings(study, folder):
        recipes = rendering.recipes()
        good = {
            key: entry
            for key, recipe in recipes.items()
            if (entry := recorded.get(key))
            and entry["recipe"] | {"inputs": None} == recipe | {"inputs": None}
            and has_same_inputs(entry["recipe"], recipe)
            and (path := folder / "stimuli" / entry["file"]).is_file()
            and sha256_of(path) == entry["sha256"]
        }
        manifest |= good
        missing += [rendering] * (len(good) < len(recipes))
    return manifest, missing


def has_same_inputs(recorded: dict[str, Any], recipe: dict[str, Any]) -> bool:
    """Release 0.1.0 kept no hash of a background picture, so one that is not recorded counts as unchanged."""
    now = {use: digest for use, digest in recipe["inputs"].items() if use != "background" or use in recorded["inputs"]}
    return bool(recorded["inputs"] == now)


def recipes_of(study: Study, folder: Path) -> dict[str, dict[str, Any]]:
    return {key: recipe for rendering in _renderings(study, folder) for key, recipe in rendering.recipes().items()}


def render(study: Study, folder: Path, scheduler: str | None) -> tuple[int, int]:
    """Makes what is missing. Returns how many clips were made, and how many there are."""
    manifest, missing = survey(study, folder)
    (home := folder / "stimuli").mkdir(exist_ok=True)
    failures = []
    with progress_bar() as bar:
        results = run_all(
            _make, ((rendering, pack(rendering.files)) for rendering in missing), len(missing), scheduler=scheduler
        )
        for (rendering, _), outcome in bar.track(results, len(missing), description="Rendering"):
            name = f'"{rendering.clips[0].message}" under "{rendering.clips[0].condition}"'
            if isinstance(outcome, Exception):
                failures.append((name, outcome))
                continue
            warn(f"{name}: {warning}" for warning in outcome[1])
            for (key, recipe), data in zip(rendering.recipes().items(), outcome[0], strict=True):
                digest = hashlib.sha256(data).hexdigest()
                with replacing(home / (file := f"{digest[:20]}.mp4")) as draft:
                    draft.write_bytes(data)
                manifest[key] = {"file": file, "sha256": digest, "recipe": recipe, "ttavs": ttavs.__version__}
            with replacing(home / "manifest.json") as draft:
                written = {"format": FORMAT, "version": VERSION, "stimuli": manifest}
                draft.write_text(json.dumps(written, ensure_ascii=False, indent=1), encoding="utf-8")
    for name, error in failures[:1]:
        kind = InputError if isinstance(error, ValueError) else ttavs.MachineError
        raise kind(f"{len(failures)} could not be made. The first is {name}: {error}")
    return sum(len(rendering.clips) for rendering in missing), len(manifest)
