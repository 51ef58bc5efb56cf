"""Training from several corpora, of which some may be tables that `generate` wrote and a user has corrected.

Such a table does not show which cells were edited. So a model of the other corpora writes its rows once more, and a
text that comes out the same is the model's own. Learning from it would turn a guess into an attested sentence.
"""

import logging
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from distgen.corpus.example import Corpus, Example, Row, raise_errors, rows_of, tidy_text
from distgen.corpus.loading.inputs import Input
from distgen.errors import InputError
from distgen.model import files
from distgen.model.templates import with_templates
from distgen.pipeline.infer import GENERATE, Request, directions, open_answerer, reply

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Joined:
    """Corpora one after the other, without the examples at some places; then some further examples."""

    parts: Sequence[Corpus]
    left_out: frozenset[str] = frozenset()
    last: Sequence[Example] = ()

    def __iter__(self) -> Iterator[Example]:
        return raise_errors(self.rows())

    def rows(self) -> Iterator[Row]:
        rows = (row for part in self.parts for row in rows_of(part))
        yield from (row for row in rows if isinstance(row, InputError) or row.place not in self.left_out)
        yield from self.last


def joined(
    corpora: Sequence[Corpus], train_into: Callable[[Corpus, str], None], templates: str | None
) -> tuple[Corpus, list[Example]]:
    """The corpus to learn from, and its corrected rows. A correction replaces any earlier row of its meaning."""
    written = [
        [row for row in rows_of(own) if isinstance(row, Example)] if _is_generated(own) else [] for own in corpora
    ]
    others = [own for own, rows in zip(corpora, written, strict=True) if not rows]
    if len(others) == len(corpora):
        return corpora[0] if len(corpora) == 1 else Joined(corpora), []
    if not others:
        log.warning(
            "this table was written by `generate`; without the rows that trained that model, "
            "all its texts count as yours, flagged ones too"
        )
        return Joined(corpora), []
    with tempfile.TemporaryDirectory(prefix="distgen-before-") as folder, _quiet():
        train_into(Joined(others), folder)
        model = files.find(folder)
        if GENERATE not in directions(model):
            return Joined(corpora), []
        answerers = [open_answerer(Request(own)) for own in {model, with_templates(model, templates)}]
        reader, latest, new = model.language().reader, dict[str, Example](), set[str]()
        for row in (row for rows in written for row in rows):
            found = (reply(answerer, 1, Input(row.place, row.meaning)) for answerer in answerers)
            if not any(isinstance(own, list) and own and tidy_text(own[0].text) in row.texts for own in found):
                try:
                    meaning, columns = reader.conform(row.meaning), reader.known_part(row.meaning)[1]
                except InputError as error:
                    raise error.at(row.place) from None
                latest[reader.canonical(meaning)], new = replace(row, meaning=meaning), new.union(columns)
    if new:
        log.warning(
            "only corrected rows have the fields %s, so their texts serve inputs that have those too; "
            "give --ignore-column for one that is no data",
            ", ".join(sorted(new)),
        )
    every = (row for row in Joined(corpora).rows() if isinstance(row, Example))
    left_out = {row.place for row in every if row.is_generated or _key(reader.conform, reader.canonical, row) in latest}
    log.info(
        "%d of %d generated rows have been corrected; the others are not learned from",
        len(latest),
        sum(map(len, written)),
    )
    return Joined(corpora, frozenset(left_out), list(latest.values())), list(latest.values())


def _is_generated(corpus: Corpus) -> bool:
    return next((row.is_generated for row in rows_of(corpus) if isinstance(row, Example)), False)


def _key(conform: Callable[[str], str], canonical: Callable[[str], str], row: Example) -> str:
    try:
        return canonical(conform(row.meaning))
    except InputError:  # training will name the row
        return row.place


@contextmanager
def _quiet() -> Iterator[None]:
    """The training that follows says all of it again."""
    logger = logging.getLogger("distgen")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)
