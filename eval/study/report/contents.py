"""All that a report says, as plain data. A report gets shared, so nothing that tells who took part may enter it."""

from collections import Counter
from typing import Any

import ttavs
from eval.study.designs import design_of
from eval.study.report.methods import methods
from eval.study.report.participants import background, flow
from eval.study.report.setting import setting
from eval.study.responses import Responses
from ttavs.errors import InputError

FORMAT, VERSION = "ttavs.report", 1


def figures(responses: Responses) -> dict[str, Any]:
    rows = responses.counted
    if not rows:
        reasons = ", ".join(f"{count} {why}" for why, count in Counter(responses.excluded.values()).items())
        raise InputError(f"There is nobody to report on: {reasons or 'no trial has been answered'}.")
    found = {
        "format": FORMAT,
        "version": VERSION,
        "title": responses.title,
        "design": responses.design,
        "source": responses.source,
        "participants": len({row["participant"] for row in rows}),
        "responses": len(rows),
        "excluded": responses.excluded,
        **design_of(responses.design).analyse(rows),
        "flow": flow(responses),
        "background": background(responses),
        "setting": setting(responses),
        "analysed_by": ttavs.__version__,
    }
    return found | {"methods": methods(responses, found)}
