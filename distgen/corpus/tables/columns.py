"""Finds a table's texts and meanings: where the user says, else by their headings, else by their content."""

import re
from dataclasses import dataclass
from enum import Enum

from distgen.corpus.reading import Reading
from distgen.corpus.tables.cells import (
    SENTENCE_END,
    Cell,
    is_form,
    is_listing,
    is_nested,
    is_number,
    is_surely_form,
    most,
    usual_words,
)
from distgen.corpus.tables.headings import GIVEN, MAYBE_MEANINGS, MEANINGS, TEXT, TEXTS, folded, is_generated
from distgen.corpus.tables.table import Table
from distgen.errors import InputError

_FEWEST_WORDS = 3  # of prose
_ROW_NUMBERS = re.compile(r"Unnamed: 0|__index_level_0__")  # as pandas saves its index


class Wanted(Enum):
    EXAMPLES = "examples"
    NAMES = "names"  # a lexicon's entries
    MEANINGS = "meanings"
    TEXTS = "texts"


@dataclass(frozen=True)
class Columns:
    """Without a column of meanings, all columns but the text and the ignored ones are the fields of a record."""

    text: str | None
    meaning: str | None
    ignored: frozenset[str]
    categories: frozenset[str]
    support: str = ""  # that column, in a table that `generate` wrote, whose texts may be a model's own


def find_columns(table: Table, reading: Reading, wanted: Wanted) -> Columns:
    sample = table.sample()
    content = {heading: [row[heading] for row in sample if row.get(heading, "") != ""] for heading in table.headings}

    def choose(column: str | int | None, needed: bool = wanted is Wanted.EXAMPLES) -> str | None:
        return None if column is None else _chosen(table, column, needed)

    ignored = {*filter(None, map(choose, reading.ignore_columns)), *_row_numbers(table, content)}
    generated = is_generated(content)
    references = (
        own for own in content if folded(own) in (TEXT + GIVEN, *TEXTS) and usual_words(content[own]) >= _FEWEST_WORDS
    )
    ignored |= {*generated[1:], *(own for own in references if generated and own != generated[0])}
    categories = frozenset(filter(None, map(choose, reading.category_columns)))
    text = choose(reading.text_column, wanted is not Wanted.MEANINGS and not generated)
    text = generated[0] if generated and text not in content.keys() - ignored - {generated[0]} else text
    meaning = choose(reading.meaning_column, wanted is not Wanted.TEXTS)
    if text is not None and text == meaning:
        raise InputError(f"{table.place}: {text!r} is given for both the text and the meaning; choose two columns")
    taken = {*ignored, *categories, text, meaning, *(heading for heading in table.unnamed if not content[heading])}
    free = {heading: cells for heading, cells in content.items() if heading not in taken}
    if wanted is Wanted.TEXTS and text is None and len(free) == 1:
        text = next(iter(free))
    if meaning is None and not (wanted is Wanted.TEXTS and text is not None):
        meaning = _meaning(table, free, wanted, others=len(categories) + (text is not None))
        free.pop(meaning or "", None)
    if text is None:
        text = _text(table, free, wanted, beside_meaning=meaning is not None)
    if text is None and wanted is not Wanted.MEANINGS:
        raise _missing(table, "text")
    if meaning is None and wanted is not Wanted.TEXTS:
        has_fields = set(table.headings) - ignored - {text}
        if wanted is Wanted.NAMES or not has_fields:
            raise _missing(table, "meaning")
    return Columns(text, meaning, frozenset(ignored), categories, "".join(generated[1:2]))


def _chosen(table: Table, column: str | int, needed: bool) -> str | None:
    name = str(column)
    found = [h for h in table.headings if h == name] or [h for h in table.headings if folded(h) == folded(name)]
    if found:
        return found[0]
    if name.isdecimal() and 1 <= int(name) <= len(table.headings):
        return table.headings[int(name) - 1]
    if needed:
        raise InputError(f"{table.place}: there is no column {name!r}; choose from {_listed(table.headings)}")
    return None


def _row_numbers(table: Table, content: dict[str, list[Cell]]) -> list[str]:
    return [
        heading
        for heading, cells in content.items()
        if _ROW_NUMBERS.fullmatch(heading) or (heading == table.headings[0] and heading in table.unnamed)
        if all(str(cell).isdecimal() for cell in cells) and len(set(map(str, cells))) == len(cells) > 0
    ]


def _meaning(table: Table, free: dict[str, list[Cell]], wanted: Wanted, others: int) -> str | None:
    if named := _named(free, "meaning", MEANINGS):
        return _only(table, named, "meaning")
    fields = [h for h, cells in free.items() if most(cells, is_nested) and not _holds_meanings(h, free, wanted, others)]
    is_pair = len(free) + others <= 2 and not any(most(cells, is_number) for cells in free.values())
    if is_pair and wanted is Wanted.MEANINGS and table.headed and not others:  # two columns may well be two fields
        has_text = any(folded(heading) in TEXTS or usual_words(free[heading]) >= _FEWEST_WORDS for heading in free)
        is_pair = has_text or (len(free) == 1 and not table.typed)
    forms = [
        heading
        for heading, cells in free.items()
        if most(cells, is_form) and folded(heading) != "text" and heading not in fields
        if is_pair or wanted is Wanted.NAMES or folded(heading) in MAYBE_MEANINGS or any(map(is_surely_form, cells))
    ]
    hinted = [heading for heading in free if folded(heading) in MAYBE_MEANINGS and heading not in fields]
    if wanted is Wanted.NAMES and not table.headed and len(free) == 2 and len(forms) != 1:
        return next(iter(free))
    if forms:
        return _only(table, [heading for heading in forms if heading in hinted] or forms, "meaning")
    if wanted is Wanted.NAMES:
        unlike_text = [heading for heading in free if folded(heading) not in TEXTS]
        return _only(table, hinted or unlike_text, "meaning") if unlike_text else None
    if is_pair and not table.headed and free:
        return list(free)[-1]
    return hinted[0] if is_pair and len(hinted) == 1 and wanted is not Wanted.TEXTS else None


def _holds_meanings(heading: str, free: dict[str, list[Cell]], wanted: Wanted, others: int) -> bool:
    """Whether a column of lists or objects is all of the meaning, and not one field among others."""
    if not most(free[heading], is_form):
        return False
    if heading == "fields" or folded(heading) in MAYBE_MEANINGS:
        return True
    if wanted is Wanted.MEANINGS:
        texts = sum(folded(other) in TEXTS for other in free if other != heading)
        return len(free) - texts == 1 and others + texts <= 1
    return len(free) + others <= 2


def _prose(words: dict[str, float], free: dict[str, list[Cell]]) -> list[str]:
    """The columns that could be texts, shortest first. Lists of phrases yield to any column of single texts."""
    long = [heading for heading in free if words[heading] >= _FEWEST_WORDS]
    lists = [h for h in long if folded(h) not in TEXTS and most(free[h], _is_list_of_phrases)]
    return sorted([heading for heading in long if heading not in lists] or lists, key=words.__getitem__)


def _is_list_of_phrases(cell: Cell) -> bool:
    return isinstance(cell, list) and not any(isinstance(item, str) and SENTENCE_END.search(item) for item in cell)


def _text(table: Table, free: dict[str, list[Cell]], wanted: Wanted, beside_meaning: bool) -> str | None:
    words = {
        heading: 1 if folded(heading) not in TEXTS and most(cells, is_listing) else usual_words(cells)
        for heading, cells in free.items()
    }
    prose = _prose(words, free)
    named = _named(free, "text", TEXTS)
    if wanted is Wanted.MEANINGS:  # there need be no text, so a field is taken for it only on good evidence
        named = [heading for heading in named if heading in prose or folded(heading) == "text" or not free[heading]]
        return named[0] if len(named) == 1 else None
    if named and (words[named[0]] > 1 or not prose or len(named) > 1 or folded(named[0]) == "text"):
        return _only(table, [heading for heading in named if heading in prose] or named, "text")
    worded = [heading for heading in free if words[heading]]
    if beside_meaning and worded and (len(worded) == 1 or (wanted is Wanted.NAMES and not table.headed)):
        return worded[0]
    rivals = [heading for heading in prose if 2 * words[heading] > words[prose[-1]]]
    return _only(table, named + rivals, "text") if rivals else None


def _named(free: dict[str, list[Cell]], canonical: str, synonyms: frozenset[str]) -> list[str]:
    exact = [heading for heading in free if folded(heading) == canonical]
    return exact[:1] or [heading for heading in free if folded(heading) in synonyms]


def _only(table: Table, found: list[str], role: str) -> str:
    if len(found) > 1:
        raise InputError(f"{table.place}: {' or '.join(found)[:200]} could be the {role}; choose with --{role}-column")
    return found[0]


def _missing(table: Table, role: str) -> InputError:
    return InputError(
        f"{table.place}: no column holds the {role} (there are: {_listed(table.headings)}); "
        f"name that column `{role}`, or give --{role}-column"
    )


def _listed(headings: list[str]) -> str:
    return ", ".join(heading[:40] for heading in headings[:20]) + (", ..." if len(headings) > 20 else "")
