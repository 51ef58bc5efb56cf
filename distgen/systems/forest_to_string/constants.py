"""What is known about each constant apart from its rules: where it is said, and what to say without a rule."""

from collections import Counter

import pyarrow as pa

from distgen.addresses import join
from distgen.learning.alignment import Aligner
from distgen.learning.examples import pairs
from distgen.meaning import types
from distgen.meaning.inference import split_symbol
from distgen.meaning.terms import Constant, Term, from_key, rewrite
from distgen.meaning.trees import is_number
from distgen.model.files import Files
from distgen.model.interface import Data
from distgen.runtime.run import Run
from distgen.runtime.storage import store
from distgen.runtime.storage.store import Shard
from distgen.systems.forest_to_string.formalism import LambdaFormalism
from distgen.text.vocabulary import Vocabulary
from distgen.values.lexicon import Names

CONSTANTS = "constants.arrow"
SCHEMA = pa.schema(
    [
        ("constant", pa.string()),  # its key; the most frequent come first
        ("word", pa.int32()),  # the word most often aligned with it
        ("position", pa.float64()),  # of its word in the sentence, on average, from 0 to 1
    ]
)
_PER_MILLE = 1000


def survey_constants(run: Run, data: Data, formalism: LambdaFormalism, aligner: Aligner) -> Files:
    def work(folder: str) -> None:
        aligned: Counter[tuple[str, int]] = Counter()
        positions: Counter[str] = Counter()
        for shard_aligned, shard_positions in run.pool.map(_survey, data.train, (formalism, aligner)):
            aligned.update(shard_aligned)
            positions.update(shard_positions)
        seen, words = Counter[str](), {}
        for (constant, word), count in sorted(aligned.items(), key=lambda item: (item[1], item[0])):
            seen[constant] += count
            words[constant] = word
        ranked = sorted(seen, key=lambda constant: (-seen[constant], constant))
        columns = [ranked, [words[c] for c in ranked], [positions[c] / seen[c] / _PER_MILLE for c in ranked]]
        store.write_table(join(folder, CONSTANTS), pa.table(columns, schema=SCHEMA))

    return Files.of(run.phase("constants", work), CONSTANTS)


def _survey(shard: Shard, shared: tuple[LambdaFormalism, Aligner]) -> tuple[Counter[tuple[str, int]], Counter[str]]:
    formalism, aligner = shared
    aligned: Counter[tuple[str, int]] = Counter()
    positions: Counter[str] = Counter()
    for pair in pairs(shard):
        for constant, position in formalism.positions(pair, aligner).items():
            aligned[constant, int(pair.words[position])] += 1
            positions[constant] += _PER_MILLE * position // len(pair.words)
    return aligned, positions


class Constants:
    def __init__(self, files: Files, vocabulary: Vocabulary) -> None:
        keys, words, positions = files.table(CONSTANTS).to_pydict().values()
        self.positions: dict[str, float] = dict(zip(keys, positions, strict=True))
        self._words: dict[str, int] = dict(zip(keys, words, strict=True))
        self.names = Names(files, vocabulary)
        self._typical: dict[tuple[str, bool], int] = {}  # the word of the commonest constant of each kind
        self._by_name: dict[tuple[str, int], Term] = {}
        for constant in map(from_key, keys):
            assert isinstance(constant, Constant)
            self._by_name.setdefault((constant.name, types.arity(constant.type)), constant)
            self._typical.setdefault(_kind(constant), self._words[constant.key])

    def resolve(self, term: Term) -> Term:
        """Give each constant that came without a type the one that its name had most often in training."""

        def visit(constant: Term, _: int) -> Term | None:
            if not isinstance(constant, Constant) or constant.key in self._words:
                return None
            is_typed = bool(split_symbol(constant.spelling)[1])
            return constant if is_typed else self._by_name.get((constant.name, types.arity(constant.type)))

        return rewrite(term, visit)

    def is_known(self, constant: Constant) -> bool:
        return constant.key in self._words

    def stand_in(self, constant: Constant) -> int | None:
        """A word that the language model knows in the places where this name or number would go."""
        return None if types.arity(constant.type) else self._typical.get(_kind(constant))

    def wordings(self, constant: Constant) -> list[list[int]]:
        """From the lexicon; else the word that training aligned a predicate with; else its own name."""
        if self.is_known(constant) and types.arity(constant.type) and not self.names.listed(constant):
            return [[self._words[constant.key]]]
        return self.names.spellings(constant)


def _kind(constant: Constant) -> tuple[str, bool]:
    return constant.type, is_number(constant.name)
