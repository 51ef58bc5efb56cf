"""The rows of RNNLG and FewShotWOZ: JSON arrays of dialogue acts, a text, and a second text that is no reference."""

from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any

from distgen.corpus.reading import Reading
from distgen.corpus.tables.cells import most
from distgen.corpus.tables.table import SAMPLE_ROWS, Items
from distgen.errors import InputError
from distgen.meaning.notations.acts import acts

_WIDTH = 3


def is_act_row(item: Any) -> bool:
    is_row = isinstance(item, list) and len(item) == _WIDTH and all(isinstance(cell, str) for cell in item)
    return is_row and acts.has_outline(item[0]) and item[0].rstrip().endswith(")")


def as_act_objects(items: Items, reading: Reading) -> Items | None:
    """The items as objects with a meaning and a text, if they are such rows and the user has chosen no column."""
    if reading.text_column is not None or reading.meaning_column is not None or reading.ignore_columns:
        return None
    if not isinstance(next(items(), ("", None))[1], list):
        return None
    sample = [item for _, item in islice(items(), SAMPLE_ROWS)]
    if not most(sample, is_act_row) or not any(is_act_row(row) and acts.is_evident(row[0]) for row in sample):
        return None
    has_header = len(sample[0]) == _WIDTH and not any("(" in str(cell) or " " in str(cell) for cell in sample[0])
    return None if has_header else partial(_objects, items)


def _objects(items: Items) -> Iterator[tuple[str, Any]]:
    unlike = InputError("this is not a row like the others; write [acts, text, text]")
    for place, item in items():
        is_row = isinstance(item, list) and len(item) in (_WIDTH - 1, _WIDTH)
        yield place, {"meaning": item[0], "text": item[1]} if is_row else unlike
