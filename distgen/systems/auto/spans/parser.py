"""The span parser as it is stored and used: the field proposes trees, and the reranker chooses among them."""

import functools
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from distgen.addresses import join
from distgen.compiled import Ints
from distgen.errors import InputError
from distgen.hypergraph.automata.sampling import NODE, PARENT, START, STOP
from distgen.learning.calibration import Evidence, log_odds
from distgen.learning.reranker import Reranker, linear_score
from distgen.meaning.trees import SLOT
from distgen.model.confidence import calibration_of, with_confidence
from distgen.model.derivation import HOLE, Step
from distgen.model.files import Files, Lexicon, write_json
from distgen.model.interface import Output
from distgen.ragged import integers
from distgen.runtime.storage import store
from distgen.systems.auto.ranking import RANKER
from distgen.systems.auto.spans.features import WORD, Sentence, read_sentence
from distgen.systems.auto.spans.field import Field, Parse
from distgen.systems.auto.spans.grammar import Grammar, wordings_of
from distgen.systems.auto.spans.judging import Judge
from distgen.systems.auto.spans.spelling import COPIED, Spelling
from distgen.systems.auto.spans.weights import WEIGHTS
from distgen.values.copying.database import names_of
from distgen.values.copying.names import Words
from distgen.values.name_classes import MAX_TOKENS

FRAMES, FIELD, COUNTS = "frames.json", "field.arrow", "counts.arrow"
KBEST = 20
_SCALE = 1000  # weights are stored as whole numbers


class Candidate(NamedTuple):
    meaning: str
    parse: Parse
    features: Ints
    is_familiar: bool


class Proposer:
    def __init__(self, field: Field, spelling: Spelling, patterns: dict[int, int]) -> None:
        self.field, self.spelling, self._patterns = field, spelling, patterns
        self._judge = Judge(field.grammar, patterns)
        self.canonical = functools.lru_cache(maxsize=4096)(self._canonical)
        self._write = functools.lru_cache(maxsize=4096)(lambda node: spelling.write(field.grammar.tree(node)))

    def candidates(self, words: Words, most: int) -> tuple[list[Candidate], list[str]]:
        """Those that are valid meanings; and the words that training never had."""
        sentence, found = read_sentence(words, self.field.grammar), dict[str, Candidate]()
        for parse in self.field.parses(sentence, most):
            with suppress(InputError):
                meaning = self._write(parse.node)
                features = self._judge.features(parse, sentence)
                found.setdefault(meaning, Candidate(meaning, parse, features, self._judge.is_familiar(parse.node)))
        return list(found.values()), self._unknown(sentence)

    def _canonical(self, meaning: str) -> str:
        """The empty string for one that its notation cannot read."""
        try:
            return self.spelling.canonical(meaning, self.field.grammar)
        except InputError:
            return ""

    def save(self, folder: str) -> None:
        write_json(join(folder, FRAMES), self.field.grammar.to_json() | {"layout": self.spelling.layout})
        used = np.flatnonzero(self.field.weights)
        weights = np.rint(self.field.weights[used] * _SCALE).astype(np.int32)
        store.write_table(join(folder, FIELD), pa.table({"feature": used.astype(np.int32), "weight": weights}))
        counts = [
            (is_word, *entry)
            for is_word, own in enumerate((self._patterns, self.field.vocabulary))
            for entry in own.items()
        ]
        store.write_table(
            join(folder, COUNTS),
            store.table_of(counts, pa.schema(dict.fromkeys(("is_word", "hash", "count"), pa.int64()))),
        )

    @staticmethod
    def load(files: Files) -> "Proposer":
        content, lexicon, table = files.json(FRAMES), lexicon_of(files), files.table(FIELD)
        weights, counts = np.zeros(WEIGHTS), (dict[int, int](), dict[int, int]())
        weights[integers(table["feature"])] = integers(table["weight"]) / _SCALE
        for is_word, key, count in zip(*files.table(COUNTS).to_pydict().values(), strict=True):
            counts[is_word][key] = count
        field = Field(Grammar.from_json(content, lexicon), wordings_of(lexicon), counts[1], weights)
        return Proposer(field, Spelling(files.language(), content["layout"]), counts[0])

    def _unknown(self, sentence: Sentence) -> list[str]:
        is_known = [word in self.field.vocabulary for word in sentence.tokens[:, WORD].tolist()]
        for (start, stop), _ in self.field.grammar.names.known(sentence.words):
            is_known[start:stop] = [True] * (stop - start)
        return [token for token, own in zip(sentence.words.tokens, is_known, strict=True) if not own]


def lexicon_of(files: Files) -> Lexicon:
    return {**names_of(files), **files.lexicon()}


class SpanParser:
    def __init__(self, files: Files) -> None:
        self._tokenizer, self._proposer, self._calibration = (
            files.tokenizer(),
            Proposer.load(files),
            calibration_of(files),
        )
        self._weights = Reranker.from_arrow(files.table(RANKER)).weights

    def canonical(self, meaning: str) -> str:
        return self._proposer.spelling.canonical(meaning, self._proposer.field.grammar)

    def answer(self, line: str, k: int, derive: bool = False) -> list[Output]:
        if len(tokens := self._tokenizer.split_phrase(" ".join(line.split()))) > MAX_TOKENS:
            raise InputError(f"the sentence has over {MAX_TOKENS} tokens; split it")
        candidates, unknown = (
            self._proposer.candidates(Words.of(tokens, self._tokenizer), max(k, KBEST)) if tokens else ([], [])
        )
        if len(unknown) == len(tokens) or not candidates:
            return []
        scores = [linear_score(own.features, own.parse.log_probability, self._weights) for own in candidates]
        outputs, evidence = dict[str, Output](), []
        for score, odds, own in sorted(
            zip(scores, log_odds(scores), candidates, strict=True), key=lambda entry: -entry[0]
        ):
            if len(outputs) < k and (key := self._proposer.canonical(own.meaning)) and key not in outputs:
                outputs[key] = self._output(own, score, tokens, unknown, derive)
                evidence.append(Evidence(odds, own.parse.log_probability, len(unknown), own.is_familiar))
        assert self._calibration is not None
        return with_confidence(list(outputs.values()), evidence, self._calibration)

    def _output(self, own: Candidate, score: float, tokens: Sequence[str], unknown: list[str], derive: bool) -> Output:
        steps, base = self._step(own.parse.rows, 0, tokens), self._weights[-1] * own.parse.log_probability
        copied = {part for _, step in steps.walk() if step.origin == COPIED for part in step.parts}
        guessed = [word for word in unknown if word not in copied]
        return Output(
            self._proposer.spelling.with_sentence(own.meaning, steps, self._tokenizer),
            score,
            {"spans": float(base), "reranker": float(score - base)},
            (f"guessed at unknown words: {' '.join(guessed)}",) if guessed else (),
            derivation=steps if derive else None,
        )

    def _step(self, rows: Ints, number: int, tokens: Sequence[str]) -> Step:
        frame, (start, stop) = self._proposer.field.grammar.frames[rows[number, NODE]], rows[number, START : STOP + 1]
        if frame.is_copy:
            return Step(self._tokenizer.join_name(tokens[start:stop]), (), COPIED, parts=[*tokens[start:stop]])

        def parts() -> Iterator[str | Step]:
            position = start
            for child in np.flatnonzero(rows[:, PARENT] == number)[::-1].tolist():
                yield from tokens[position : rows[child, START]]
                yield self._step(rows, child, tokens)
                position = rows[child, STOP]
            yield from tokens[position:stop]

        source = " ".join(HOLE if token == SLOT else token for token in frame.tokens())
        return Step(source, tuple(frame.words()), "frame", parts=list(parts()))
