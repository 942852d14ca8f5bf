"""`ttavs-eval report` and `power`."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from eval.study.commands.arguments import Folder, check_suffix
from ttavs.commands.arguments import AsJson, Encoding
from ttavs.commands.running import warn
from ttavs.errors import InputError

_MOST_PARTICIPANTS = 1000


def report(
    study: Annotated[Path | None, typer.Argument(help="The study's folder.")] = None,
    responses: Annotated[
        Path | None, typer.Option(help="Instead, a table with the columns participant, message, intended, chosen.")
    ] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="By default, report.html beside them.")] = None,
    as_json: AsJson = False,
    encoding: Encoding = None,
) -> None:
    """Write the results as one HTML file, with SVG figures and CSV tables beside it, or print them as JSON."""
    from eval.study.report.contents import figures
    from eval.study.response_table import from_table
    from eval.study.responses import from_study

    if study and not responses:
        found, usual = figures(from_study(study)), study / "report.html"
    elif responses and not study:
        found, usual = figures(from_table(responses, encoding)), responses.with_name(f"{responses.stem}-report.html")
    else:
        raise InputError("Give a study's folder or --responses FILE, and not both.")
    if output or not as_json:
        from eval.study.report.document import write_report

        check_suffix(path := output or usual, ".html", ".htm")
        print(f"Its figures and tables are also in {write_report(found, path)}.", file=sys.stderr)
    print(json.dumps(found, ensure_ascii=False) if as_json else path)


def power(
    study: Folder,
    effect: Annotated[
        float, typer.Option(help="The smallest that matters: points of a rating, or a share such as 0.1.")
    ],
    wanted: Annotated[float, typer.Option("--power", help="The chance of finding it that you want.")] = 0.8,
    alpha: Annotated[float, typer.Option(help="A corrected p below this counts as a finding.")] = 0.05,
    participants: Annotated[
        list[int] | None,
        typer.Option(min=2, max=_MOST_PARTICIPANTS, help="A number to show the power for; may be repeated."),
    ] = None,
    messages: Annotated[int | None, typer.Option(min=1, help="As if the study had this many.")] = None,
    rating: Annotated[str | None, typer.Option(help="Which of several ratings. By default, the first.")] = None,
    pilot: Annotated[Path | None, typer.Option(help="A study's folder, whose answers give the assumptions.")] = None,
    baseline: Annotated[float | None, typer.Option(help="The mean of the lower condition.")] = None,
    participant_sd: Annotated[float | None, typer.Option(help="The effect's spread between participants.")] = None,
    message_sd: Annotated[float | None, typer.Option(help="The effect's spread between messages.")] = None,
    difficulty_sd: Annotated[float | None, typer.Option(help="The spread of the messages' own means.")] = None,
    noise_sd: Annotated[float | None, typer.Option(help="The spread of one answer by chance.")] = None,
    runs: Annotated[int, typer.Option(min=100, max=20_000, help="Studies to simulate at each size.")] = 1000,
    seed: Annotated[int, typer.Option(min=0, help="Picks the made-up answers.")] = 0,
    as_json: AsJson = False,
) -> None:
    """Find how many participants a study needs, by simulating it. Nothing need be rendered."""
    from eval.study.power.planning import assumed, outcome_named, planned_study
    from eval.study.power.search import needs
    from eval.study.power.simulation import Simulation
    from eval.study.power.text import lines

    if not 0 < alpha < wanted < 1:
        raise InputError(f"--alpha ({alpha:g}) must be above 0, and --power ({wanted:g}) between that and 1.")
    settable = {
        "baseline": baseline,
        "participant_sd": participant_sd,
        "message_sd": message_sd,
        "difficulty_sd": difficulty_sd,
        "noise_sd": noise_sd,
    }
    given = {name: value for name, value in settable.items() if value is not None}
    name, outcome = outcome_named(planned := planned_study(study, messages), rating)
    assumptions, sources = assumed(planned, name, outcome, given, pilot)
    simulation = Simulation(planned, outcome, effect, assumptions, alpha, runs, seed)
    found = needs(simulation, wanted, participants or ()) | {"assumed_from": sources}
    if simulation.has_narrowed:
        warn(["Those spreads do not fit on the scale at these means, so smaller ones were simulated."])
    if sources["message_sd"] == "from the pilot" and assumptions.message_sd == 0:
        warn(["The pilot shows no spread between messages, as small pilots often do. Try --message-sd as well."])
    print(json.dumps(found, ensure_ascii=False) if as_json else "\n".join(lines(found)))
