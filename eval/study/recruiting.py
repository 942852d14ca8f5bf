"""What a study's link brings from a recruiting site, and what is taken back to it."""

from collections.abc import Mapping
from pathlib import Path
from unicodedata import normalize
from urllib.parse import quote

from eval.study.definition import Study
from eval.study.rules import PLACEHOLDER, Ending
from ttavs.errors import InputError
from ttavs.inputs.tables import read_table, unguarded

_LONGEST_VALUE = 200


def plain_id(written: str) -> str:
    """People type their ids with spaces, in either case and in full-width letters."""
    return "".join(normalize("NFKC", written).split()).casefold()


class Link:
    """The parameters of a visitor's link that the study keeps. Their names match in any case."""

    def __init__(self, query: Mapping[str, str], study: Study) -> None:
        given = {name.lower(): value.strip() for name, value in query.items()}
        values = {name: given.get(name.lower(), "") for name in study.recruiting.keep}
        self.kept = {name: value for name, value in values.items() if _is_real(value)}
        self.person = plain_id(self.kept.get(study.recruiting.id_parameter or "", "")) or None


def _is_real(value: str) -> bool:
    """A site's preview leaves its placeholder in the link, as in {{%PROLIFIC_PID%}}."""
    return 0 < len(value) <= _LONGEST_VALUE and value.isprintable() and not ("{" in value and "}" in value)


def return_address(study: Study, ending: Ending, values: Mapping[str, str]) -> str | None:
    address = study.recruiting.return_to.get(ending)
    return address and PLACEHOLDER.sub(lambda found: quote(values.get(found[1], ""), safe=""), address)


def invited_ids(study: Study, folder: Path) -> set[str] | None:
    """None if anyone may take part."""
    if study.recruiting.invited is None:
        return None
    rows = read_table(path := folder / study.recruiting.invited, ["id"], encoding=study.encoding)
    if not (ids := {plain_id(unguarded(row["id"])).removesuffix(".0") for _, row in rows} - {""}):
        raise InputError(f"{path} lists nobody in its column id.")
    return ids
