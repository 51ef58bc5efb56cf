"""A training text, analysed once: its tokens, its sentences, the values that it mentions, and its parsed meaning.

Documents are stored as Arrow columns, and every later phase of the sentence grammar reads those.
"""

import enum
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import pyarrow as pa
import regex

from distgen.meaning.values import SUBJECT, Fact, Value
from distgen.text.sentences import Region
from distgen.text.tokenizer import UNSPACED
from distgen.values.faithfulness import Checker
from distgen.values.finding import Mention
from distgen.values.matcher import Passage, Span, is_free, key_of
from distgen.values.renderings.strings import short_forms

NO_MENTION = -1

_LETTER = rf"[\p{{L}}\p{{N}}\p{{M}}\u00ad\u200c\u200d--{UNSPACED}]"
# An apostrophe that touches a value goes with its word: the first token of "l'Anjou", and the last of "Ohio's".
_TOKEN = regex.compile(
    rf"(?V1)(?:\A['’])?{_LETTER}+(?:(?:['’]|(?<=\d)[.,:](?=\d)){_LETTER}+)*(?:['’]\Z)?|(?=\S)\X",
)
_PRETOKENIZED = regex.compile(r"\S+")


class TokenKind(enum.IntEnum):
    WORD = 0  # or a mark of punctuation
    VALUE = 1  # a whole value or item, in whose place another could stand
    STRAY = 2  # a number, a name or another value's wording, which the input does not account for


class Token(NamedTuple):
    start: int
    stop: int
    kind: TokenKind
    mention: int = NO_MENTION  # a word has one if it is part of a wording that only this value has


class Sentence(NamedTuple):
    first: int  # token
    stop: int
    ending: str  # its closing marks, and the space after them


class Document(NamedTuple):
    place: str
    draw: float
    text: str
    values: Sequence[Value]  # those of the meaning, and then the derived ones
    facts: Sequence[Fact]
    tokens: Sequence[Token]  # without the closing marks of sentences
    sentences: Sequence[Sentence]
    mentions: Sequence[Mention]  # each item of a list has one

    @property
    def is_triples(self) -> bool:
        return self.facts[0].subject >= 0

    def written(self, token: Token) -> str:
        return self.text[token.start : token.stop]


def _records(**columns: pa.DataType) -> pa.DataType:
    return pa.list_(pa.struct(columns))


_INT, _TEXT, _BOOL, _REAL = pa.int32(), pa.string(), pa.bool_(), pa.float64()
_MENTION = {
    "start": _INT, "stop": _INT, "value": _INT, "wording": _TEXT, "is_learned": _BOOL, "lost": pa.list_(_TEXT),
    "is_inflected": _BOOL, "item": _TEXT, "continues_list": _BOOL, "rival": _INT, "doubt": _REAL,
}  # fmt: skip
SCHEMA = pa.schema(
    {
        "place": _TEXT,
        "draw": _REAL,
        "text": _TEXT,
        "values": _records(
            kind=_TEXT, name=_TEXT, role=_TEXT, record=_INT, amount=_REAL, items=pa.list_(_TEXT), is_literal=_BOOL
        ),
        "facts": _records(subject=_INT, predicate=_TEXT, value=_INT),
        "tokens": _records(start=_INT, stop=_INT, kind=pa.int8(), mention=_INT),
        "sentences": _records(first=_INT, stop=_INT, ending=_TEXT),
        "mentions": _records(**_MENTION),
    }
)


def analyse(checker: Checker, place: str, draw: float, meaning: str, text: str) -> Document:
    """Find the values of a meaning in its text, and cut the rest of the text into sentences and tokens."""
    glossary, passage = checker.glossary, Passage(text)
    values = glossary.with_derived(glossary.values(meaning))
    found = [mention for mention in checker.finder.find(values, passage) if not mention.tolerance]
    found = [_with_own_record(mention, found, values) for mention in found]
    mentions = [item for mention in found for item in _items(_entity_as_slot(mention, values))]
    regions = [Region(mention.start, mention.stop, values[mention.value].kind) for mention in found]
    slots = [
        Token(mention.start, mention.stop, TokenKind.VALUE, number)
        for number, mention in enumerate(mentions)
        if not mention.is_learned
    ]
    taken = {position for region in regions for position in range(region.start, region.stop)}
    strays = [span for span in checker.foreign(meaning, passage, found) if is_free(span, taken)]

    tokens, sentences = list[Token](), []
    for start, marks, stop in glossary.known.splitter.split(text, regions):
        inside = [slot for slot in slots if start <= slot.start < marks]
        cut = tokens_between(text, Span(start, marks), inside, glossary.tokenizer.pretokenized)
        sentences.append(Sentence(len(tokens), len(tokens) + len(cut), text[marks:stop]))
        tokens += [_marked(token, mentions, strays) for token in cut]
    sentences = [sentence for sentence in sentences if sentence.first < sentence.stop]
    return Document(place, draw, text, values, glossary.facts(meaning), tokens, sentences, mentions)


def tokens_between(text: str, span: Span, slots: Sequence[Token], is_pretokenized: bool) -> list[Token]:
    """The tokens of a stretch of text: these slots, and the words and marks around them."""
    pattern, tokens, position = _PRETOKENIZED if is_pretokenized else _TOKEN, [], span.start
    for slot in (*slots, None):
        for match in pattern.finditer(text[position : slot.start if slot else span.stop]):
            tokens.append(Token(position + match.start(), position + match.end(), TokenKind.WORD))
        if slot:
            tokens.append(slot)
            position = slot.stop
    return tokens


def table_of(documents: Iterable[Document]) -> pa.Table:
    rows = [
        document._asdict()
        | {"mentions": [{name: getattr(mention, name) for name in _MENTION} for mention in document.mentions]}
        | {name: list(map(tuple, getattr(document, name))) for name in ("values", "facts", "tokens", "sentences")}
        for document in documents
    ]
    return pa.Table.from_pylist(rows, SCHEMA)


def documents_of(table: pa.Table) -> Iterator[Document]:
    kinds = list(TokenKind)
    nested = [_rows(table[name]) for name in ("values", "facts", "tokens", "sentences", "mentions")]
    plain = [table[name].to_pylist() for name in ("place", "draw", "text")]
    for place, draw, text, values, facts, tokens, sentences, mentions in zip(*plain, *nested, strict=True):
        yield Document(
            place,
            draw,
            text,
            [Value._make(value)._replace(items=tuple(value[5])) for value in values],
            list(map(Fact._make, facts)),
            [Token(start, stop, kinds[kind], mention) for start, stop, kind, mention in tokens],
            list(map(Sentence._make, sentences)),
            [
                Mention(**dict(zip(_MENTION, mention, strict=True)) | {"lost": tuple(mention[5])})
                for mention in mentions
            ],
        )


def _rows(column: pa.ChunkedArray) -> Iterator[list[Any]]:
    """For each row, its records as tuples. Reading field by field is many times as fast as reading dictionaries."""
    lists = column.combine_chunks()
    records = list(zip(*(field.to_pylist() for field in lists.flatten().flatten()), strict=True))
    start = 0
    for length in lists.value_lengths().to_pylist():
        yield records[start : start + length]
        start += length


def _items(mention: Mention) -> list[Mention]:
    """A run of a list's items as one mention for each."""
    if not mention.items:
        return [mention]
    return [item._replace(value=mention.value, continues_list=place > 0) for place, item in enumerate(mention.items)]


def _with_own_record(mention: Mention, mentions: Sequence[Mention], values: Sequence[Value]) -> Mention:
    """Where like records have the same value, a mention goes to the one whose other values stand nearest."""
    identities = [value.identity for value in values]
    twins = [number for number, identity in enumerate(identities) if identity == identities[mention.value]]
    if len(twins) == 1:
        return mention

    def distance(twin: int) -> float:
        others = (other for other in mentions if values[other.value].record == values[twin].record)
        clear = (other for other in others if identities.count(identities[other.value]) == 1)
        return min((max(other.start - mention.stop, mention.start - other.stop) for other in clear), default=math.inf)

    return mention._replace(value=min(twins, key=lambda twin: (distance(twin), twin != mention.value)))


def _entity_as_slot(mention: Mention, values: Sequence[Value]) -> Mention:
    """The larger part of an entity's name stands for it as the whole name does."""
    if not mention.is_learned or not any(value.kind == SUBJECT for value in values):
        return mention
    name, atoms = values[mention.value].name, key_of(mention.wording)
    shortest = key_of([name, *short_forms(name)][-1])
    is_part = set(atoms) <= set(key_of(name)) and 2 * len(atoms) >= len(shortest)
    return mention._replace(is_learned=not is_part)


def _marked(token: Token, mentions: Sequence[Mention], strays: Sequence[Span]) -> Token:
    """A word with the learned wording that it is part of, or marked as a stray."""
    if token.kind is TokenKind.VALUE:
        return token
    for number, mention in enumerate(mentions):
        if mention.is_learned and mention.start < token.stop and token.start < mention.stop:
            return token._replace(mention=number)
    if any(stray.start < token.stop and token.start < stray.stop for stray in strays):
        return token._replace(kind=TokenKind.STRAY)
    return token
