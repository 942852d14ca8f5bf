"""Each design is one module here, one template, and one name in `DESIGN_NAMES`."""

from importlib import import_module
from typing import Any, Protocol

from eval.study.definition import Study
from eval.study.designs.outcome import Outcome
from eval.study.trials import Design


class DescribedDesign(Design, Protocol):
    """What a design gives the methods paragraph and `ttavs-eval power`."""

    MEASURE: str  # what is measured, in the past tense

    def task(self, study: Study) -> str:
        """What participants did, in the past tense."""

    def outcomes(self, study: Study) -> dict[str, Outcome]:
        """By name. Only a study with several ratings has more than one."""


def design_of(name: str) -> DescribedDesign:
    module: Any = import_module(f"{__name__}.{name}")
    design: DescribedDesign = module
    return design
