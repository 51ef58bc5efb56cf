"""A corpus many times as large, for tests of scale. Copies vary, so that the vocabulary and the model grow too.

Each copy after the first has names of its own, numbers shifted by its own amount, and changes of structure: some
records are retyped or left out, and some conjuncts get a new predicate, which a new word says.
"""

import random
import re
import tempfile
import zlib
from collections.abc import Iterator

from distgen.addresses import join
from distgen.corpus.example import Corpus, Example
from distgen.corpus.loading.jsonl import write_jsonl
from distgen.errors import InputError
from distgen.meaning import types
from distgen.meaning.notations.lambda_calculus import prefix, reader
from distgen.meaning.notations.records import records
from distgen.meaning.terms import Application, Constant, Term, rewrite
from distgen.pipeline.validate import open_language
from distgen.runtime.storage import store
from distgen.values.renderings.strings import name_as_words

_CHANCE = 0.25  # of each change of structure
_STEP = 5  # numbers move by multiples of this, so that a rounded one stays rounded
_WHOLE_NUMBER = re.compile(r"(?<!\S)-?\d+(?!\S)")


def enlarge(corpus: Corpus, scale: int, address: str) -> None:
    kind = open_language(corpus).notation
    if not (vary := {"records": _Variant.of_records, "lambda": _Variant.of_form}.get(kind)):
        raise InputError(f"`scale` can vary records and lambda forms, and these meanings are {kind}; remove it")

    def copies() -> Iterator[Example]:
        rng = random.Random(0)
        for example in corpus:
            yield example
            for copy in range(1, scale):
                variant = _Variant(example, copy, rng)
                meaning = vary(variant)
                yield Example(meaning, tuple(variant.texts), example.place)

    with tempfile.TemporaryDirectory(prefix="distgen-corpus-") as scratch:
        with open(draft := join(scratch, "corpus.jsonl"), "w", encoding="utf-8") as stream:
            write_jsonl(copies(), stream)
        store.copy(draft, address)


class _Variant:
    """Changes an example's texts along with its meaning."""

    def __init__(self, example: Example, copy: int, rng: random.Random) -> None:
        self.texts, self._meaning, self._copy, self._rng = list(example.texts), example.meaning, copy, rng
        self._tag = "q" + "".join(chr(ord("a") + int(digit)) for digit in str(copy))

    def of_records(self) -> str:
        shift, scenario = _STEP * self._copy, list(records.read(self._meaning))
        if len(scenario) > 1 and self._rng.random() < _CHANCE:
            del scenario[self._rng.randrange(len(scenario))]
        if self._rng.random() < _CHANCE:
            place = self._rng.randrange(len(scenario))
            scenario[place] = scenario[place]._replace(type=scenario[place].type + self._tag)
        names = {value for record in scenario for _, value in record.fields if isinstance(value, str)}
        renamed = {name: self._renamed(name) for name in sorted(names)}
        self.texts = [_WHOLE_NUMBER.sub(lambda number: str(int(number[0]) + shift), text) for text in self.texts]
        return records.write(
            tuple(
                record._replace(
                    fields=tuple((f, renamed[v] if isinstance(v, str) else v + shift) for f, v in record.fields)
                )
                for record in scenario
            )
        )

    def of_form(self) -> str:
        names: dict[str, str] = {}

        def visit(term: Term, _: int) -> Term | None:
            if isinstance(term, Constant) and not types.arity(term.type):
                return _respelled(term, names.get(term.name) or names.setdefault(term.name, self._renamed(term.name)))
            if isinstance(term, Application) and term.commutes and self._rng.random() < _CHANCE:
                conjuncts = [rewrite(conjunct, visit) for conjunct in term.arguments]
                place = self._rng.randrange(len(conjuncts))
                conjuncts[place] = self._with_new_predicate(conjuncts[place])
                return Application(term.function, tuple(conjuncts))
            return None

        return prefix.write(rewrite(reader.read(self._meaning), visit))

    def _with_new_predicate(self, conjunct: Term) -> Term:
        if not (isinstance(conjunct, Application) and isinstance(head := conjunct.function, Constant) and head.content):
            return conjunct
        self.texts = [
            f"{text.rpartition(' ')[0]} {head.name}{self._tag} {text.rpartition(' ')[2]}".strip() for text in self.texts
        ]
        return Application(_respelled(head, head.name + self._tag), conjunct.arguments)

    def _renamed(self, name: str) -> str:
        """Each copy has its own half of the names, if the texts spell them."""
        words = name_as_words(name)
        if (
            not name[-1].isalpha()
            or zlib.crc32(f"{name}{self._tag}".encode()) % 2
            or words.lower() not in self.texts[0].lower()
        ):
            return name
        self.texts = [re.sub(rf"(?i)\b({re.escape(words)})\b", rf"\1{self._tag}", text) for text in self.texts]
        return name + self._tag


def _respelled(constant: Constant, name: str) -> Constant:
    return Constant(name, constant.type, constant.spelling.replace(constant.name, name, 1))
