"""What `ttavs-eval power` prints."""

from collections.abc import Iterator
from typing import Any

from eval.study.power.assumptions import MEANINGS
from eval.study.power.search import MOST_MESSAGES, SIZES
from eval.study.wording import counted


def lines(found: dict[str, Any]) -> Iterator[str]:
    correction = f", with Holm's correction for {found['comparisons']} comparisons" if found["comparisons"] > 1 else ""
    yield f"The effect, {found['effect']:g}, is {found['effect_means']}."
    yield f"There are {counted(found['messages'], 'message')}. Alpha is {found['alpha']:g}{correction}. It assumes:"
    for name, value in found["assumptions"].items():
        flag = f"--{name.replace('_', '-')} {value:.3g}"
        yield f"  {flag:25}{MEANINGS[name]} ({found['assumed_from'][name]})"
    yield f"\nThe share of {counted(found['runs'], 'simulated run')} that found the effect:"
    yield "  participants   on these messages   with messages as a sample"
    for row in found["power"]:
        yield f"  {row['participants']:12}{row['these_messages']:20.0%}{row['crossed']:28.0%}"
    fixed, crossed = (
        counted(count, "participant") if count else f"more than {SIZES[-1]} participants"
        for count in found["participants_needed"].values()
    )
    yield f"\nFor a power of {found['wanted_power']:.0%}, counting only those who are not excluded:"
    yield f"  On these messages (Wilcoxon's test), it takes {fixed}."
    ceiling, start = found["crossed_ceiling"], "  With messages as a sample (the crossed test),"
    if found["participants_needed"]["crossed"]:
        yield f"{start} it takes {crossed}."
    elif ceiling >= found["wanted_power"]:
        yield f"{start} it takes {crossed}. More messages may help: try --messages."
    else:
        messages = f"at least {count}" if (count := found["messages_needed"]) else f"more than {MOST_MESSAGES}"
        yield f"{start} no number is enough: power levels off near {ceiling:.0%}."
        yield f"  It takes {messages} messages. Try --messages."
