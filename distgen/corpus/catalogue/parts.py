"""Opens one part of a data set as its manifest describes it: read, filtered, rewritten, grouped, then sliced."""

import posixpath
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

from distgen.corpus.catalogue.ids import at_positions, listed_examples
from distgen.corpus.catalogue.manifest import Part
from distgen.corpus.example import Corpus, Example, make_row, raise_errors
from distgen.corpus.formats.paired import read_paired
from distgen.corpus.formats.webnlg import WebNlgFiles
from distgen.corpus.loading.jsonl import meaning_of_line
from distgen.corpus.loading.opening import FileCorpus, open_corpus
from distgen.corpus.reading import Reading
from distgen.corpus.source import Source
from distgen.corpus.tables.record_lines import dotted_meaning, flat_meaning
from distgen.errors import InputError
from distgen.meaning.notations.records import records


def open_part(part: Part, address_of: Callable[[str], str]) -> Corpus:
    """`address_of` finds a file that the manifest names."""
    ids = Source(address_of(part.ids)) if part.ids else None
    if part.files:
        sources = tuple(Source(address_of(file)) for file in part.files)
        return _Selection(WebNlgFiles(sources, posixpath.commonpath(part.files)), part, ids)
    address = address_of(part.file)
    if part.texts:
        texts = Source(address_of(part.texts.file), part.texts.member)
        reader = partial(read_paired, texts=texts, meaning_of=_line_notation(part), quoted=part.texts.quoted)
        return _Selection(FileCorpus(Source(address, part.member), reader), part, ids)
    corpus: Corpus = open_corpus(
        address,
        part.format,
        reading=Reading(sheet=part.sheet, text_column=part.text_column, meaning_column=part.meaning_column),
        member=part.member,
        text_language=part.text_language,
        meaning_language=part.meaning_language,
        subset_language=part.subset_language,
    )
    if part.where:
        column, wanted = part.where
        cells = open_corpus(
            address, part.format, reading=Reading(text_column=column, meaning_column=part.meaning_column)
        )
        corpus = [example for example, own in zip(corpus, cells, strict=True) if own.texts == (wanted,)]
    if part.positions:
        corpus = at_positions(corpus, address_of(part.positions[0]), part.positions[1])
    return _Selection(corpus, part, ids)


def _line_notation(part: Part) -> Callable[[str], str]:
    if part.format is None:
        return meaning_of_line
    if part.format == "dotted":
        return dotted_meaning
    if part.format == "flat" and part.first_field:
        return partial(flat_meaning, first_field=part.first_field)
    raise InputError(f"{part.file}: cannot pair it with `texts`; give no format, dotted, or flat with a `first_field`")


@dataclass(frozen=True)
class _Selection:
    corpus: Corpus
    part: Part
    ids: Source | None

    def __iter__(self) -> Iterator[Example]:
        examples = listed_examples(self.corpus, self.ids) if self.ids else iter(self.corpus)
        if rewrite := self.part.rewrite:
            examples = raise_errors(
                make_row(rewrite.apply(example.meaning), example.texts, example.place, example.id)
                for example in examples
            )
        if (limit := self.part.max_records) is not None:
            examples = (example for example in examples if _count_records(example) <= limit)
        if self.part.group:
            examples = _grouped(examples)
        return islice(examples, self.part.start, self.part.stop)


def _count_records(example: Example) -> int:
    try:
        return len(records.read(example.meaning))
    except InputError as error:
        raise error.at(example.place) from None


def _grouped(examples: Iterator[Example]) -> Iterator[Example]:
    """One example for each meaning, where it first occurs, with all its texts. They need not be adjacent."""
    groups: dict[str, tuple[Example, list[str]]] = {}
    for example in examples:
        groups.setdefault(example.meaning, (example, []))[1].extend(example.texts)
    return (replace(first, texts=tuple(texts)) for first, texts in groups.values())
