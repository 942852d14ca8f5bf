"""`ttavs-eval fit` and `ttavs-eval script`"""

from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from ttavs.commands.arguments import LexiconFile
from ttavs.commands.running import warn
from ttavs.errors import InputError
from ttavs.runtime.files import check_writable, replacing

Videos = Annotated[
    list[Path],
    typer.Argument(help="Videos or folders of them, each with a .txt beside it; or tables of video and text."),
]
_FEW_TIMES = 5


def script() -> None:
    """Print sentences that have every initial and final, for a speaker to read on video."""
    print(files(__package__).joinpath("script.txt").read_text("utf-8"), end="")


def fit(
    videos: Videos,
    output: Annotated[Path, typer.Option("--output", "-o", help="The viseme file, a .toml.")],
    lexicon: LexiconFile = None,
) -> None:
    """Estimate the visemes' targets and dominance rates from videos of a speaker."""
    from eval.lips import fitting
    from eval.lips.clips import read_clips, videos_in
    from eval.lips.measure import agreement, lateness, mean_of
    from eval.lips.viseme_file import written
    from ttavs.runtime.progress import reporting
    from visemes.shapes import VISEMES, VisemeSet

    if output.suffix.lower() != ".toml":
        raise InputError(f"A viseme file is a .toml file, not {output.name}.")
    check_writable(output)
    clips = [*read_clips(videos_in(videos), lexicon)]
    with reporting("Fitting") as show:
        found = fitting.fit(clips, lambda share: show(share, 1))
    with replacing(output) as draft:
        draft.write_text(written(found, clips), "utf-8")
    warn([warning for clip in clips for warning in clip.warnings])
    if few := [name for name in found.changes["visemes"] if found.counts[name] < _FEW_TIMES]:
        warn([f"These visemes were seen under {_FEW_TIMES} times, so they lean on the defaults: {', '.join(few)}."])
    before, after = ([agreement(clip, shapes) for clip in clips] for shapes in (VISEMES, VisemeSet(found.changes)))
    print(*(f"{clip.name}: {lateness(row.offset)}." for clip, row in zip(clips, after, strict=True)), sep="\n")
    for title, rows in (("defaults", before), ("fit", after)):
        print("Correlations of the {}: opening {:.2f}, width {:.2f}.".format(title, *mean_of(rows)))
    print(
        f"Wrote {output}. Those figures are for the videos that were fitted; `ttavs-eval measure lips` judges others."
    )
