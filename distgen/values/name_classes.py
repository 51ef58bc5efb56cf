"""Names, numbers and identifiers in a sentence to be parsed, each replaced by a token for its class.

A parser then learns one thing for all cities, and carries over a city that only the lexicon knows.
"""

import re
from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import pyarrow as pa

from distgen.addresses import join
from distgen.corpus.loading.lexicon import split_category
from distgen.errors import InputError
from distgen.learning import examples
from distgen.meaning import trees
from distgen.meaning.trees import Production, Tree, production
from distgen.model.files import Files, Lexicon, vocabulary_of
from distgen.model.interface import Data
from distgen.runtime.run import Run
from distgen.runtime.storage import store
from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.pool import cached
from distgen.text.numbers import read_number, write_number
from distgen.text.tokenizer import JOINER, is_sign
from distgen.text.vocabulary import Vocabulary
from distgen.values.matcher import Index, Key, Tokens, as_in_tokens, key_of, pattern_of
from distgen.values.renderings.strings import name_as_words

ORDINARY, TOKENS = "ordinary.arrow", "tokens.arrow"
ANY_VALUE = "*"
MAX_TOKENS = 100  # of a sentence to be parsed; a chart grows with the square of the length
_IDENTIFIER = re.compile(r"(?=.*[^\W\d_])(?:\w*\d\w*|\w+[A-Z]\w*)")  # as R2, or ZONE

Spelling = tuple[str, ...]


class Sentence(NamedTuple):
    tokens: list[str]  # folded words, and classes
    values: list[dict[str, str]]  # for each token: the leaves that it may stand for, by their generic labels

    def check_length(self) -> None:
        if len(self.tokens) > MAX_TOKENS:
            raise InputError(f"the sentence has over {MAX_TOKENS} tokens; split it")

    def known_to(self, tokens: Container[str]) -> tuple["Sentence", list[str]]:
        """The sentence without the words that are not among the tokens, and those words."""
        known = [bool(own) or token in tokens for token, own in zip(*self, strict=True)]
        kept = Sentence(list(compress(self.tokens, known)), list(compress(self.values, known)))
        return kept, [token for token, keep in zip(self.tokens, known, strict=True) if not keep]


def class_token(categories: Iterable[str]) -> str:
    return f"< {'|'.join(sorted(categories))} >"  # no word has a space


def categories_of(token: str) -> list[str]:
    return token[2:-2].split("|")


def is_class(token: str) -> bool:
    return " " in token


def generic(leaf: Production) -> str:
    """The label that all leaves of a category share."""
    return leaf.with_value(ANY_VALUE).label


class Mentions:
    def __init__(self, files: Files) -> None:
        self._tokenizer, lexicon = files.tokenizer(), files.lexicon()
        self._names: dict[Key, dict[str, str]] = {}
        self._endings: dict[Key, str] = {}
        self._numeric: dict[str, bool] = {}  # by generic label: whether it takes only whole numbers from 1
        self._identifying: dict[str, None] = {}
        named: dict[str, set[str]] = {}  # by generic label: its values
        values = files.language().values()
        for leaf in values:
            if trees.is_number(leaf.value):
                self._numeric[generic(leaf)] = self._numeric.get(generic(leaf), True) and leaf.value.isdigit()
            elif _IDENTIFIER.fullmatch(leaf.value) and leaf.value not in lexicon:
                self._identifying[generic(leaf)] = None
            else:
                named.setdefault(generic(leaf), set()).add(leaf.value)
                self._add(leaf, (*lexicon.get(leaf.value, ()), name_as_words(leaf.value), *_as_written(leaf.value)))
        placed = self._add_categorised(lexicon, named) | {leaf.value for leaf in values}
        self._add_unmet({v: lexicon[v] for v in lexicon if split_category(v)[0] not in placed}, list(named))
        ordinary = set(map(tuple, files.table(ORDINARY)["spelling"].to_pylist() if ORDINARY in files else ()))
        self._plain = {own for own in ordinary if not self.is_listed(own)}  # numbers and identifiers
        families = {own if "" in own else _key(own) for own in ordinary}
        self._names = {key: own for key, own in self._names.items() if self._family(key) not in families}
        self._index = Index(self._names)

    def read(self, words: Sequence[str]) -> Sentence:
        sentence = Sentence([], [])
        for spelling, values in self.segments(words):
            sentence.tokens.append(
                class_token(production(label).category for label in values) if values else spelling[0]
            )
            sentence.values.append(values)
        return sentence

    def segments(self, words: Sequence[str]) -> Iterator[tuple[Spelling, dict[str, str]]]:
        """From left to right, taking the longest name that fits at each place."""
        folded, start = tuple(word.casefold() for word in words), 0
        text = Tokens(words)
        found = ((text.whole(span), key) for span, key in reversed(self._index.find(text.passage)))
        longest = {span.start: (self._stop(span.stop, key, folded), key) for span, key in found if span}
        while start < len(words):
            stop, key = longest.get(start, (start, ()))
            spelling, values = folded[start:stop], self._names.get(key, {})
            if not spelling:
                spelling = folded[start : start + 1 + is_sign(words, start)]
                values = self._unlisted("".join(words[start : start + len(spelling)]).replace(JOINER, ""))
                values = {} if spelling in self._plain else values
                spelling = spelling if values else spelling[:1]
            yield spelling, values
            start += len(spelling)

    def is_listed(self, spelling: Spelling) -> bool:
        return _key(spelling) in self._names

    def family(self, spelling: Spelling) -> Spelling:
        """Names that add the same word to another name, as "Ohio River" does, are judged together."""
        return self._family(_key(spelling)) if self.is_listed(spelling) else spelling

    def _family(self, key: Key) -> Spelling:
        return ("", key[-1]) if key[:-1] in self._names else key

    def _stop(self, stop: int, key: Key, words: Spelling) -> int:
        """A name takes the mark that ends it, as in "Yahoo!", along."""
        return stop + (stop < len(words) and words[stop].removeprefix(JOINER) == self._endings.get(key))

    def _add_categorised(self, lexicon: Lexicon, named: dict[str, set[str]]) -> set[str]:
        """Each label takes the names of the lexicon's category that has most of its values. Returns all so listed."""
        members: dict[str, dict[str, Sequence[str]]] = {}
        for constant, wordings in lexicon.items():
            name, category = split_category(constant)
            if category:
                members.setdefault(category, {})[name] = wordings
        for label, values in named.items():
            best = max(members.values(), key=lambda names: (len(values & names.keys()), -len(names)), default={})
            for name, listed in best.items() if 2 * len(values & best.keys()) > len(values) else ():
                self._add(production(label).with_value(name), listed)
        return {name for names in members.values() for name in names}

    def _add_unmet(self, lexicon: Lexicon, labels: list[str]) -> None:
        """Names that only the lexicon has, and without a category, may be of any.

        One that begins with a known name, as "Ohio River" does, leaves that name its own categories.
        """
        known = {spelling: dict(values) for spelling, values in self._names.items()}
        for is_alias, wording, value in sorted((wording != v, wording, v) for v in lexicon for wording in lexicon[v]):
            spelling = key_of(as_in_tokens(wording, self._tokenizer))
            for label in labels if not (is_alias and spelling in known) else ():
                self._names.setdefault(spelling, dict(known.get(spelling[:-1], {})))
                self._add(production(label).with_value(value), [wording])

    def _add(self, leaf: Production, wordings: Sequence[str]) -> None:
        for wording in wordings:
            key, _, ending = pattern_of(as_in_tokens(wording, self._tokenizer))
            if key:
                self._names.setdefault(key, {}).setdefault(generic(leaf), leaf.label)
                self._endings |= {key: ending} if ending else {}

    def _unlisted(self, word: str) -> dict[str, str]:
        if (number := read_number(word)) == number:
            value = write_number(number)
            labels = [label for label, is_whole in self._numeric.items() if value.isdigit() or not is_whole]
        else:
            value, labels = word, list(self._identifying) if _IDENTIFIER.fullmatch(word) else []
        return {label: production(label).with_value(value).label for label in labels}


def _key(spelling: Spelling) -> Key:
    return Tokens(spelling).passage.atoms


def _as_written(name: str) -> list[str]:
    """A name with inner capitals may be two words, or one, as "macBook" is."""
    return [name] if name.isalnum() else []


def abstract_values(tree: Tree, sentence: Sentence) -> tuple[Tree, dict[str, list[int]]]:
    """The tree with generic labels for the leaves that the sentence mentions, and where it does so.

    Such a label is followed by a tab and the leaf's own, so that two leaves of a category stay apart.
    """
    places: dict[str, list[int]] = {}

    def visit(node: Tree) -> Tree:
        if production(node.label).is_value:
            label = generic(production(node.label))
            if found := [i for i, values in enumerate(sentence.values) if values.get(label) == node.label]:
                places[f"{label}\t{node.label}"] = found
                return Tree(f"{label}\t{node.label}")
        return Tree(node.label, tuple(map(visit, node.children)))

    return visit(tree), places


def survey_mentions(run: Run, data: Data, judge_numbers: bool = False) -> Files:
    """Which spellings of names are mostly ordinary words, as "me" for Maine is; and the tokens that remain.

    With `judge_numbers`, a number or identifier can be ordinary too, as "5pm" is where the meaning has 1700.
    """

    def find_ordinary(folder: str) -> None:
        balance: Counter[Spelling] = Counter()
        for part in run.pool.map(_balance, data.train, (data.files, judge_numbers)):
            balance.update(part)
        ordinary = sorted(spelling for spelling, lead in balance.items() if lead < -2)
        store.write_table(join(folder, ORDINARY), pa.table({"spelling": pa.array(ordinary, pa.list_(pa.string()))}))

    def list_tokens(folder: str) -> None:
        tokens = sorted(set().union(*run.pool.map(_tokens, data.train, files)))
        store.write_table(join(folder, TOKENS), pa.table({"token": tokens}))

    files = data.files | Files.of(run.phase("names", find_ordinary), ORDINARY)
    return files | Files.of(run.phase("tokens", list_tokens), TOKENS)


def abstract_corpus(run: Run, data: Data, files: Files, encode: Callable[[str, Sentence], str]) -> tuple[Shard, ...]:
    """The phase that writes the corpus again, with the ids of tokens and with each meaning as `encode` has it."""
    return run.phase("trees", lambda to: list(run.pool.map(_abstract, data.train, (to, files, encode)))).shards


def _abstract(shard: Shard, shared: tuple[str, Files, Callable[[str, Sentence], str]]) -> Shard:
    folder, files, encode = shared
    tokens, rows = tokens_of(files), []
    for pair, _, words in training_pairs(shard, files):
        sentence = mentions_of(files).read(words)
        rows.append(
            {"place": pair.place, "meaning": encode(pair.meaning, sentence), "texts": [tokens.encode(sentence.tokens)]}
        )
    return store.write_shard(
        join(folder, f"{shard.name}.arrow"), pa.Table.from_pylist(rows, examples.SCHEMA), shard.cost
    )


def read_tokens(files: Files) -> Vocabulary:
    return Vocabulary(files.table(TOKENS)["token"].to_pylist())


def tokens_of(files: Files) -> Vocabulary:
    return cached((files, "tokens"), lambda: read_tokens(files))


def training_pairs(shard: Shard, files: Files) -> Iterator[tuple[examples.Pair, Tree, list[str]]]:
    """Each pair with its binarised tree and its words."""
    vocabulary, language = vocabulary_of(files), files.language()
    for pair in examples.pairs(shard):
        yield pair, trees.binarise(language.tree(pair.meaning)), vocabulary.decode(pair.words.tolist())


def mentions_of(files: Files) -> Mentions:
    return cached((files, Mentions), lambda: Mentions(files))


def _balance(shard: Shard, shared: tuple[Files, bool]) -> Counter[Spelling]:
    """Three points when a spelling's name is in the meaning, and one off when it is not."""
    (files, judge_numbers), balance = shared, Counter[Spelling]()
    for _, tree, words in training_pairs(shard, files):
        labels = {node.label for node in trees.nodes(tree)}
        for spelling, values in mentions_of(files).segments(words):
            if mentions_of(files).is_listed(spelling) or (judge_numbers and values):
                balance[mentions_of(files).family(spelling)] += -1 if labels.isdisjoint(values.values()) else 3
    return balance


def _tokens(shard: Shard, files: Files) -> set[str]:
    return {token for _, _, words in training_pairs(shard, files) for token in mentions_of(files).read(words).tokens}
