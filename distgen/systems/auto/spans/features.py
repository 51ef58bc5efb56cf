"""The keys of a sentence and the symbols of a grammar, which `weights` crosses."""

import functools
import zlib
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import regex

from distgen.compiled import Ints, kernel, mix
from distgen.meaning.folding.frames import Frame
from distgen.meaning.trees import is_number, production
from distgen.ragged import ragged
from distgen.systems.auto.spans.grammar import Grammar
from distgen.systems.auto.spans.weights import Keys, Symbols
from distgen.text.tokenizer import bare
from distgen.values.copying.names import UNKNOWN, UNRELATED, Words

WORD, STEM, _ENDING, _SHAPE, _NAME, _SECOND_NAME = range(6)  # what is known of a token
_STEM, _LONG_SPAN = 4, 5  # letters, and tokens
_KINDS = regex.compile(r"(\p{Lu}+)|(\p{L}[\p{Ll}\p{Lo}\p{M}]*)|(\p{N}+)")
_PARTS = regex.compile(r"\p{Lu}?[\p{Ll}\p{Lo}]+|\p{Lu}+(?!\p{Ll})|\p{N}+")
_EDGE, _RARE = 1, 2  # stand for a word
ANYWHERE = -1  # the kind of a stem's key, wherever the sentence has it


class Sentence(NamedTuple):
    words: Words
    tokens: Ints  # [position, what is known]
    spans: Ints  # [start, stop, key]
    standing: Ints


@functools.lru_cache(maxsize=1 << 16)
def hashed(name: str) -> int:
    return 3 + zlib.crc32(name.encode())


@functools.lru_cache(maxsize=1 << 16)
def describe_token(token: str) -> tuple[int, int, int, int]:
    word = bare(token) or token
    folded, shape = (
        word.casefold(),
        _KINDS.sub(lambda own: "A" if own[1] else "a" if own[2] else "0" * min(4, len(own[3])), word),
    )
    return hashed(folded), hashed(folded[:_STEM]), hashed(folded[-3:]), hashed(shape[:5])


def read_sentence(words: Words, grammar: Grammar, own: Iterable[tuple[str, str]] = ()) -> Sentence:
    """A training pair's `own` categories and keys count as known only if another pair has them too."""
    names, size, own = grammar.names, len(words.tokens), set(own)
    tokens = np.array([(*describe_token(token), 0, 0) for token in words.tokens], np.int64)
    spans, standing = (
        np.zeros((size + 1, size + 1, 5), np.int64),
        np.full((len(names.categories), size + 1, size + 1), -1),
    )
    lengths, is_numeric = np.full((size + 1, size + 1), size + 1), np.zeros((size + 1, size + 1), np.bool_)
    for (start, stop), key in words.keys.items():
        lengths[start, stop], is_numeric[start, stop] = (
            stop - start,
            stop - start <= 1 + key.startswith("-") and is_number(key),
        )
    for number, (label, category) in enumerate(names.categories.items()):
        standing[number][is_numeric if category.is_numeric else lengths <= min(size, category.longest)] = UNKNOWN
        for span in (span for span, key in words.keys.items() if (label, key) in own) if own else ():
            standing[number][span] = UNKNOWN
    for span, found in sorted(names.known(words, own), key=lambda entry: entry[0][1] - entry[0][0]):
        levels = {label: names.standing(label, words.keys[span], found) for label in names.categories}
        for number, level in enumerate(levels.values()):
            if level > UNRELATED or standing[number][span] == UNKNOWN:
                standing[number][span] = level
        kinds = sorted(found, key=lambda kind: (-found[kind], kind))[:2]
        spans[span][: len(kinds)] = [hashed(f"span {kind}") for kind in kinds]
        if names.is_usual(words.keys[span], sum(found.values())):
            tokens[span[0] : span[1], _NAME:] = hashed(kinds[0]), hashed(kinds[1]) if kinds[1:] else 0
    return Sentence(words, tokens, spans, standing)


def keys_of(sentence: Sentence, hidden: Ints) -> tuple[Keys, Ints]:
    """With the keys by which frames are found relevant. Of a `hidden` word only its ending and shape are known."""
    word, opening, closing, whole, spans, bag = _keys(sentence.tokens, sentence.spans, hidden)
    return Keys(word, opening, closing, whole, spans, sentence.standing), bag


@kernel
def _key(kind: int, first: int, second: int) -> int:
    return mix(mix(kind, first), second) >> 8 if first else 0


@kernel
def _keys(tokens: Ints, known: Ints, hidden: Ints) -> tuple[Ints, Ints, Ints, Ints, Ints, Ints]:
    """A token's *form* is the category of the name that it is part of, or else its word."""
    size, spans = len(tokens), known.copy()
    forms, shapes = np.full(size + 2, _EDGE), np.full(size + 2, _EDGE)
    for t in range(size):
        forms[t + 1], shapes[t + 1] = tokens[t, _NAME] or (_RARE if hidden[t] else tokens[t, WORD]), tokens[t, _SHAPE]
    word, opening, closing = np.zeros((size, 6), np.int64), np.zeros((size, 4), np.int64), np.zeros((size, 4), np.int64)
    whole, bag = np.zeros(3 + size, np.int64), np.zeros(1 + 3 * size, np.int64)
    whole[0], whole[1], whole[2], bag[0] = (
        _key(1, 1, 0),
        _key(2, forms[1], 0),
        _key(3, forms[1], forms[2]),
        _key(4, 1, 0),
    )
    for t in range(size):
        before, form, after, token = forms[t], forms[t + 1], forms[t + 2], tokens[t]
        own, stem = (_RARE, 0) if hidden[t] else (token[WORD], token[STEM])
        word[t, 0], word[t, 1], word[t, 2] = word_key(WORD, own), word_key(STEM, stem), _key(5, token[_ENDING], 0)
        word[t, 3], word[t, 4], word[t, 5] = (
            _key(6, token[_SHAPE], 0),
            _key(7, token[_NAME], 0),
            _key(7, token[_SECOND_NAME], 0),
        )
        opening[t, 0], opening[t, 1], opening[t, 2] = (
            _key(10, before, 0),
            _key(11, form, 0),
            _key(12, shapes[t], shapes[t + 1]),
        )
        closing[t, 0], closing[t, 1], closing[t, 2] = (
            _key(13, after, 0),
            _key(14, form, 0),
            _key(15, shapes[t + 1], shapes[t + 2]),
        )
        opening[t, 3], closing[t, 3] = (
            _key(16, before, forms[t - 1] if t else 0),
            _key(17, after, forms[min(t + 3, size + 1)]),
        )
        whole[3 + t] = _key(18, form, 0)
        bag[1 + t], bag[1 + size + t], bag[1 + 2 * size + t] = (
            word_key(ANYWHERE, stem),
            _key(20, form, 0),
            _key(21, form, after),
        )
        for stop in range(t + 1, size + 1):
            length = min(stop - t, _LONG_SPAN)
            spans[t, stop, 2], spans[t, stop, 3] = (
                _key(22, length, 0),
                _key(23, shapes[t + 1], mix(shapes[stop], length)),
            )
            spans[t, stop, 4] = _key(24, before, forms[stop + 1])
    return word, opening, closing, whole, spans, bag


@kernel
def word_key(kind: int, word: int) -> int:
    """Of a `WORD` or a `STEM` that a frame owns; or of a stem `ANYWHERE`."""
    return _key(30 + kind, word, 0)


def number_symbols(grammar: Grammar) -> tuple[Symbols, list[tuple[int, int]]]:
    """With each stem that is part of a symbol's name, and that symbol.

    A frame's first symbol is that of all copies, all leaves or all others, and its second is its own. Of the symbols
    that the same frames have only the first is kept, and none that most frames have: they would add nothing.
    """
    own: list[list[Frame | str]] = [[_kind(frame), frame, *_names_in(frame)] for frame in grammar.frames]
    holders: dict[Frame | str, list[int]] = {}
    for number, symbols in enumerate(own):
        for symbol in symbols:
            holders.setdefault(symbol, []).append(number)
    numbers = {symbol: number for number, symbol in enumerate(holders)}
    firsts = {tuple(frames): numbers[symbol] for symbol, frames in reversed(holders.items())}
    kept = {s for s, frames in holders.items() if firsts[tuple(frames)] == numbers[s] and 2 * len(frames) <= len(own)}
    rows = [[numbers[s] for place, s in enumerate(symbols) if place < 2 or s in kept] for symbols in own]
    keys = [[hashed("root")]]
    for frame, row in zip(grammar.frames, rows, strict=True):
        keys += [[hashed(f"{symbol} hole {hole}") for symbol in row[1:]] for hole in range(len(frame.holes))]
    categories = {label: number for number, label in enumerate(grammar.names.categories)}
    copied = np.array([categories[frame.label] if frame.is_copy else -1 for frame in grammar.frames], np.int64)
    is_leaf = np.array([not frame.holes and not frame.is_copy for frame in grammar.frames], np.int64)
    names = dict.fromkeys(name for frame in grammar.frames if not frame.is_copy for name in _names_in(frame))
    stems = [(stem, firsts[tuple(holders[name])]) for name in names for stem in _stems_in(name)]
    return Symbols(ragged(rows), ragged(keys), np.sqrt(grammar.fits()), copied, is_leaf), stems


def _kind(frame: Frame) -> str:
    return "(copy)" if frame.is_copy else "(inner)" if frame.holes else "(leaf)"


def _names_in(frame: Frame) -> list[str]:
    """Its words, and the parts of those like `city.name`. A copy has its category without the key that refines it."""
    if frame.is_copy:
        return [f"(copy) {production(frame.label).category.partition('/')[0]}"]
    parts = (part for word in frame.words() if "." in word and not is_number(word) for part in word.split("."))
    return list(dict.fromkeys([*frame.words(), *parts]))


def _stems_in(name: str) -> Iterator[int]:
    return (hashed(part.casefold()[:_STEM]) for part in _PARTS.findall(name) if len(part) > 2 or part.isdigit())
