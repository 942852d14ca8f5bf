"""The `ttavs-eval` command."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from eval.lips.commands import Videos, fit, script
from eval.study.commands import analysing, people, running
from ttavs.commands.arguments import AsJson, ExpressionsFile, HeadFile, LexiconFile, SignsFile, VisemesFile, Voice
from ttavs.commands.running import new_app, run

app, measure = new_app("Perceptual studies, and measures of what ttavs makes."), new_app("Objective measures.")
for command in (
    *(running.new, running.render, running.serve, people.progress, people.participants, people.erase),
    *(analysing.report, running.export, analysing.power),
    *(script, fit),
):
    app.command()(command)
app.add_typer(measure, name="measure")

Sentences = Annotated[Path | None, typer.Option("--file", "-f", help="Your own sentences, one a line.")]
WhisperModel = Annotated[
    Path | None, typer.Option(help="A faster-whisper model folder. Whisper base (145 MB) is fetched if none is given.")
]
_COMPARED = ("baker", "kokoro-fast", "kokoro-fast:zm_yunjian", "kokoro", "kokoro:zm_yunjian", "espeak")


@measure.command()
def sync(file: Sentences = None, voice: Voice = "baker", blend: str = "natural", as_json: AsJson = False) -> None:
    """Whether the lips close for b, p and m, and how near to the quiet point of b and p."""
    from eval.sentences import load_sentences
    from eval.sync import measure_sync

    _report(measure_sync(load_sentences(file), voice, blend), as_json)


@measure.command()
def intelligibility(
    file: Sentences = None, voice: Voice = "baker", model: WhisperModel = None, as_json: AsJson = False
) -> None:
    """The share of characters that Whisper gets wrong."""
    from eval.intelligibility import measure_intelligibility
    from eval.sentences import load_sentences

    _report(measure_intelligibility(load_sentences(file), voice, model), as_json)


@measure.command()
def voices(
    names: Annotated[list[str] | None, typer.Argument(help=f"By default: {', '.join(_COMPARED)}.")] = None,
    file: Sentences = None,
    model: WhisperModel = None,
    as_json: AsJson = False,
) -> None:
    """A table of voices: licence, CPU time, wait for the first chunk, Whisper's errors and DNSMOS."""
    from eval.sentences import load_sentences
    from eval.voices import as_table, measure_voices

    rows = measure_voices(load_sentences(file), names or _COMPARED, model)
    print(json.dumps(rows, ensure_ascii=False) if as_json else as_table(rows))


@measure.command()
def english(
    file: Sentences = None, voice: Voice = "kokoro-fast:af_heart", model: WhisperModel = None, as_json: AsJson = False
) -> None:
    """The share of English words that Whisper gets wrong."""
    from eval.english import measure_english
    from eval.sentences import load_sentences

    _report(measure_english(load_sentences(file, "english.txt"), voice, model), as_json)


@measure.command()
def alignment(file: Sentences = None, voice: Voice = "kokoro", as_json: AsJson = False) -> None:
    """How near the aligner's syllable starts come to a voice's own."""
    from eval.alignment import measure_alignment
    from eval.sentences import load_sentences

    _report(measure_alignment(load_sentences(file), voice), as_json)


@measure.command()
def listening(
    recordings: Annotated[
        list[Path] | None,
        typer.Argument(help="Recordings or folders of them, each with a .txt beside it; or tables of audio and text."),
    ] = None,
    file: Sentences = None,
    voice: Annotated[str, typer.Option(help="With no recordings, this voice says the sentences.")] = "baker",
    as_json: AsJson = False,
) -> None:
    """How near the lips from sound alone come to those that the text gives, beside loudness alone."""
    from eval import listening
    from eval.sentences import load_sentences

    samples = listening.recordings(recordings) if recordings else listening.spoken(load_sentences(file), voice)
    _report(listening.measure_listening(samples), as_json)


@measure.command()
def lips(
    videos: Videos,
    visemes: VisemesFile = None,
    blend: str = "natural",
    lexicon: LexiconFile = None,
    as_json: AsJson = False,
) -> None:
    """How near the lips come to those of a real speaker on video, beside loudness alone."""
    from eval.lips.measure import measure_lips

    _report(measure_lips(videos, visemes, blend, lexicon), as_json)


@measure.command()
def expressions(
    file: Sentences = None,
    intensity: Annotated[float, typer.Option(help="The expressions' strength, from 0 to 1.")] = 1.0,
    head: HeadFile = None,
    as_json: AsJson = False,
) -> None:
    """Which expression an outside classifier sees, at rest and mid-speech. Its labels are a model's."""
    from eval.recognition import measure_expressions
    from eval.sentences import load_sentences

    sentences = load_sentences(file)
    _report(measure_expressions(sentences if file else sentences[:3], intensity, head), as_json)


@measure.command()
def gestures(
    head: HeadFile = None,
    expressions: ExpressionsFile = None,
    pairs: Annotated[bool, typer.Option(help="Check every pair in turn too, which takes minutes.")] = False,
    as_json: AsJson = False,
) -> None:
    """Whether gestures keep within the joints' limits and the picture, smoothly, with no hand inside the body."""
    from eval.gestures import measure_gestures

    _report(measure_gestures(head, expressions, with_pairs=pairs), as_json)


@measure.command()
def signs(
    head: HeadFile = None,
    signs: SignsFile = None,
    rounds: Annotated[int, typer.Option(min=0, max=100, help="In how many shuffled orders to make them in turn.")] = 3,
    as_json: AsJson = False,
) -> None:
    """Checks every sign as gestures are checked, which takes minutes, and gives the bit rate of some messages."""
    from eval.signs import measure_signs

    _report(measure_signs(head, signs, rounds), as_json)


@measure.command()
def hands(head: HeadFile = None, signs: SignsFile = None, as_json: AsJson = False) -> None:
    """How many finger letters an outside model tells apart. That shows them to be legible, not to be right."""
    from eval.hands import measure_hands

    _report(measure_hands(head, signs), as_json)


@measure.command()
def reading(
    file: Annotated[Path, typer.Argument(help="A table of polyphones, pinyin or normalised text.")],
    misses: Annotated[bool, typer.Option("--misses", help="List the rows that were misread.")] = False,
    as_json: AsJson = False,
) -> None:
    """The share of a table's rows that are read as it says."""
    from eval.reading import measure_reading

    _report({name: value for name, value in measure_reading(file).items() if misses or name != "misses"}, as_json)


def _report(result: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print(json.dumps(result, ensure_ascii=False))
        return
    for name, value in result.items():
        label = name.replace("_", " ")
        if isinstance(value, dict):
            print(f"{label} (rows intended, columns named):")
            for title, cells in [("", list(value)), *((title, row.values()) for title, row in value.items())]:
                print(f"  {title:9}" + "".join(f"{cell:>9}" for cell in cells))
        elif name.startswith("named"):
            print(f"{label}: {', '.join(value)}")
        elif isinstance(value, list):
            print(f"{label}:", *value, sep="\n  ")
        else:
            print(f"{label}: {value:.1%}" if name.endswith(("share", "rate", "accuracy")) else f"{label}: {value}")


def main() -> None:
    run(app)
