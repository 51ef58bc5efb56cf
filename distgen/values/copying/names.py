"""The values that are copied from a sentence: which are known, where a sentence has them, and how they are spelled."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import regex

from distgen.corpus.loading.lexicon import split_category
from distgen.meaning.trees import QUOTES, SLOT, is_number, production
from distgen.model.files import Lexicon
from distgen.text.numbers import read_number, write_number
from distgen.text.tokenizer import Tokenizer, bare
from distgen.values.renderings.strings import name_as_words

UNKNOWN, UNRELATED, RELATED, MET, USUAL = range(5)  # how a span is known, as a value of one category
_SIGNIFICANT = regex.compile(r"[\p{L}\p{N}\p{M}+#]+|(?<=\d)[.:](?=\d)|^-(?=\d)")
_BARE = regex.compile(r"[^\s(){}\[\],'\"]+")
_CASES: tuple[Callable[[str], str], ...] = (str, str.lower, str.upper, str.title)
_STYLES = list(itertools.product(range(len(_CASES)), (" ", "_", "-", "")))

Span = tuple[int, int]


class Words(NamedTuple):
    tokens: Sequence[str]
    keys: dict[Span, str]  # of the spans that begin and end with something significant
    tokenizer: Tokenizer

    @staticmethod
    def of(tokens: Sequence[str], tokenizer: Tokenizer) -> "Words":
        own = [key_of(bare(token)) for token in tokens]
        keys = {
            (start, stop): "".join(own[start:stop])
            for start in range(len(own))
            for stop in range(start + 1, len(own) + 1)
            if own[start] and own[stop - 1]
        }
        for start, (sign, digits) in enumerate(itertools.pairwise(tokens)):
            if sign != bare(sign) and is_number(number := tokenizer.join_name([sign, digits]).replace("−", "-")):
                keys[start, start + 2] = key_of(number)
        return Words(tokens, keys, tokenizer)

    def text(self, span: Span) -> str:
        return self.tokenizer.join_name(self.tokens[span[0] : span[1]])


def key_of(name: str) -> str:
    """The same for all spellings of a name or a number."""
    number = read_number(name)
    return write_number(number) if number == number else "".join(_SIGNIFICANT.findall(name.casefold()))


class Category(NamedTuple):
    """The values that one kind of leaf takes."""

    style: tuple[int, str]  # the case and the space by which words become a value
    is_verbatim: bool  # the style holds for known names too
    longest: int  # tokens of a new value; 0 if training shows none to be likely
    is_numeric: bool


class Names:
    def __init__(
        self,
        categories: Mapping[str, Category],
        met: Mapping[str, Mapping[str, tuple[str, int]]],
        texts: Mapping[str, int],
        lexicon: Lexicon,
    ) -> None:
        """Categories go by their generic labels. `met` gives each of a key's its value there, and that value's count.

        `texts` counts the training sentences that have a key.
        """
        self.categories, self.met, self.texts = categories, met, texts
        values = defaultdict[str, set[str]](set)
        for key, own in met.items():
            for label, (value, _) in own.items():
                values[label] |= {key, key_of(value)}
        listed = [(*split_category(constant), wordings) for constant, wordings in lexicon.items()]
        for value, kind, _ in listed:
            values[f"@{kind}"].add(key_of(value))
        self._related = {
            (label, other)
            for label in categories
            for other, keys in values.items()
            if 2 * len(values[label] & keys) > len(values[label]) or other == f"@{production(label).category}"
        }
        self._listed = defaultdict[str, dict[str, str]](dict)  # by key: the value in each category that it suits
        named = [label for label, category in categories.items() if not category.is_numeric]
        for value, kind, wordings in sorted(listed, key=lambda entry: key_of(entry[0]) not in map(key_of, entry[2])):
            homes = [f"@{kind}"] if kind or key_of(value) not in met else met[key_of(value)]
            labels = [label for label in categories if any((label, home) in self._related for home in homes)]
            for key, label in itertools.product(
                map(key_of, (*wordings, name_as_words(value))), labels or named * (not kind)
            ):
                self._listed[key].setdefault(label, value)

    def known(self, words: Words, own: Iterable[tuple[str, str]] = ()) -> Iterator[tuple[Span, dict[str, int]]]:
        """Each span that spells a known name, with its count by category, less a training pair's `own`."""
        held_out = set(own)
        for span, key in words.keys.items():
            if key in self.met or key in self._listed:
                counts = {label: n - ((label, key) in held_out) for label, (_, n) in self.met.get(key, {}).items()}
                if found := dict.fromkeys(self._listed.get(key, ()), 0) | {
                    label: n for label, n in counts.items() if n
                }:
                    yield span, found

    def is_usual(self, key: str, count: int) -> bool:
        """Whether so many uses as a name are most of those of its spelling."""
        return 2 * count >= self.texts.get(key, 0) - 1

    def standing(self, label: str, key: str, found: Mapping[str, int]) -> int:
        if label in found:
            return USUAL if self.is_usual(key, found[label]) else MET
        return RELATED if any((label, other) in self._related for other in found) else UNRELATED

    def value(self, label: str, words: Words, span: Span) -> str:
        """The value that a span stands for; empty if it can be none of this category."""
        category, key = self.categories[label], words.keys[span]
        value = key if category.is_numeric else styled(words.text(span), category.style)
        if label in self.met.get(key, ()) and not category.is_verbatim:
            value = self.met[key][label][0]
        elif label in self._listed.get(key, ()):
            value = self._listed[key][label]
        is_quoted = production(label).template[0] in QUOTES
        fits = is_number(value) if category.is_numeric else is_quoted or _BARE.fullmatch(value)
        return value if fits and SLOT not in value else ""


def styled(text: str, style: tuple[int, str]) -> str:
    return _CASES[style[0]](text).replace(" ", style[1])


def mentions(value: str, words: Words, lexicon: Mapping[str, Sequence[str]]) -> list[Span]:
    """The spans that spell a value, or one of its wordings."""
    wanted = {key_of(value), *map(key_of, lexicon.get(value, ()))}
    return [span for span, key in words.keys.items() if key in wanted]


def is_copied(uses: Sequence[tuple[str, bool]]) -> bool:
    """Whether the sentences spell a category's values, given each use of a value and whether it was spelled."""
    values, spelled = {value for value, _ in uses}, {value for value, is_spelled in uses if is_spelled}
    share = sum(is_spelled for _, is_spelled in uses) / len(uses)
    return share >= 0.9 or (len(spelled) >= 3 and 2 * len(spelled) > len(values) and share >= 0.25)


def learn_names(uses: Sequence[tuple[str, str, Words, Span]], sentences: Sequence[Words], lexicon: Lexicon) -> Names:
    """From each category's label, a value of it, and where a sentence spells that."""
    by_label, counts = (
        defaultdict[str, list[tuple[str, str, int]]](list),
        defaultdict[tuple[str, str], Counter[str]](Counter),
    )
    for label, value, words, span in uses:
        by_label[label].append((value, words.text(span), span[1] - span[0]))
        counts[words.keys[span], label][value] += 1
    met = defaultdict[str, dict[str, tuple[str, int]]](dict)
    for (key, label), values in counts.items():
        met[key][label] = values.most_common(1)[0][0], values.total()
    listed = {key_of(wording) for wordings in lexicon.values() for wording in wordings}
    texts = Counter(
        key for words in sentences for key in dict.fromkeys(words.keys.values()) if key in met or key in listed
    )
    return Names({label: _category(own) for label, own in by_label.items()}, dict(met), dict(texts), lexicon)


def _category(uses: Sequence[tuple[str, str, int]]) -> Category:
    """It is open if some value has occurred only once, or if it takes numbers or many values."""
    fits = {style: sum(styled(text, style) == value for value, text, _ in uses) for style in _STYLES}
    style, counts = max(fits, key=fits.__getitem__), Counter(key_of(value) for value, _, _ in uses)
    is_numeric = all(is_number(value) and key_of(text) == value for value, text, _ in uses)
    is_open = is_numeric or 1 in counts.values() or len(counts) >= 5
    spellings = len({value for value, _, _ in uses})
    longest = 2 if is_numeric else 2 * max(length for _, _, length in uses) + 1
    return Category(style, spellings > len(counts) and fits[style] >= 0.9 * len(uses), longest * is_open, is_numeric)
