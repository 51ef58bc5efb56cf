"""Makes a meaning or a text of one input: a string, an object, a list of records, or a row of a table."""

from dataclasses import dataclass, field
from typing import Any

from distgen.corpus.example import check_characters, tidy_meaning, tidy_text
from distgen.corpus.formats.json_syntax import parse_line, starts_object
from distgen.corpus.limits import MAX_LINE_LENGTH, MAX_TEXT_LENGTH
from distgen.corpus.reading import AS_FOUND, Reading
from distgen.corpus.tables.cells import as_cell, compact, usable
from distgen.corpus.tables.columns import Wanted
from distgen.corpus.tables.record_lines import canonical_meaning
from distgen.corpus.tables.table import Cells, table_of_objects
from distgen.corpus.tables.tabular import Tabular, announce, interpret
from distgen.errors import InputError

_MOST_REMARKS = 20


@dataclass(frozen=True)
class ItemReader:
    """Its errors do not name the place."""

    wanted: Wanted
    reading: Reading = AS_FOUND
    said: set[str] = field(default_factory=set)  # remarks on earlier items, which are not made again

    def read(self, place: str, item: Any) -> str:
        item = usable(as_cell(item))
        if isinstance(item, str) and starts_object(item) and (self.wanted is Wanted.MEANINGS or item.endswith("}")):
            item = parse_line(item)
        if isinstance(item, dict):
            return self._read_object(place, item)
        if isinstance(item, list) and self.wanted is Wanted.MEANINGS:
            item = compact(item)
        if not isinstance(item, str):
            raise InputError(f"this is of the type {type(item).__name__}; give a string or a dictionary")
        return self._checked(item)

    def read_row(self, tabular: Tabular, cells: Cells) -> str:
        lines = [tabular.meaning(cells)] if self.wanted is Wanted.MEANINGS else tabular.texts(cells)
        if len(lines) > 1:
            raise InputError(f"there are {len(lines)} texts; give each its own row")
        return self._checked("".join(lines))

    def _read_object(self, place: str, item: dict[Any, Any]) -> str:
        """As a table of one row."""
        if not item:
            raise InputError("the object is empty; fill it in or remove it")
        try:
            table = table_of_objects([(place, item)].__iter__, place)
            cells = usable(next(table.rows())[1])
            tabular = interpret(table, self.reading, self.wanted)
        except InputError as error:
            raise InputError(str(error).removeprefix(f"{place}: ")) from None
        for level, remark in tabular.remarks if place else ():
            if len(self.said) < _MOST_REMARKS and (gist := remark.removeprefix(place)) not in self.said:
                self.said.add(gist)
                announce([(level, remark)])
        return self.read_row(tabular, cells)

    def _checked(self, line: str) -> str:
        if self.wanted is Wanted.TEXTS:
            return check_characters(tidy_text(line), MAX_TEXT_LENGTH)
        meaning = canonical_meaning(check_characters(tidy_meaning(line), MAX_LINE_LENGTH))
        return check_characters(tidy_meaning(meaning), MAX_LINE_LENGTH)  # again, for what JSON's escapes have given
