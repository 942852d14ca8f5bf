"""The user's dictionary on disk. It is read afresh each time, as another program may have changed it."""

import tomllib
from pathlib import Path

from expressions import ActError, Repertoire
from expressions.tables import table
from ttavs.desktop.rewriting import rewrite
from ttavs.desktop.signs.documents import document_with
from ttavs.desktop.signs.frames import Table
from ttavs.errors import InputError
from ttavs.inputs.text import read_text


class DictionaryFile:
    def __init__(self, path: Path, repertoire: Repertoire) -> None:
        """`repertoire` is without the file's signs. A file that is wrong raises InputError, and so is left alone."""
        self.path, self._without = path, repertoire
        self._text = self._read()
        self.repertoire = self._checked(self._text, f"Cannot use the sign dictionary {path}. ")
        written = tomllib.loads(self._text).get("signs", {})
        self._spellings = {name.lower(): name for name in written}
        self.own: dict[str, Table] = {name.lower(): entry for name, entry in written.items()}

    def entries(self) -> dict[str, Table]:
        """The user's signs, and then those of ours that they do not replace."""
        return self.own | {name: entry for name, entry in table("signs")["signs"].items() if name not in self.own}

    def save(self, name: str, entry: Table) -> None:
        text = document_with(self._text, self._spellings.get(name.lower(), name), entry)
        self._checked(text)
        if self._read() != self._text:
            raise InputError(f"{self.path} has just been changed by another program.")
        rewrite(self.path, text)

    def _read(self) -> str:
        return read_text(self.path) if self.path.exists() else ""

    def _checked(self, text: str, blame: str = "") -> Repertoire:
        try:
            return self._without.with_signs(text)
        except ActError as error:
            raise InputError(f"{blame}{error}") from None
