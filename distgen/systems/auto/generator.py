"""`auto`'s generator: gather candidates from every source, put the faithful ones first, and rerank."""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats
from distgen.generation.language_models import LANGUAGE_MODEL
from distgen.hypergraph.search import weigh
from distgen.learning.mert import WEIGHTS
from distgen.meaning.language import RECORDS
from distgen.model.derivation import respelled
from distgen.model.files import Files
from distgen.model.interface import Output, distinct
from distgen.ragged import ragged
from distgen.runtime.storage import store
from distgen.systems.auto.adequacy import adequacy
from distgen.systems.auto.candidates import Candidate, Proposal, Source
from distgen.systems.auto.derivations import derive_copy, most_telling
from distgen.systems.auto.features import expectations, starting_weights
from distgen.systems.auto.grammars import GRAMMARS, GrammarSource
from distgen.systems.auto.memory import Memory
from distgen.systems.auto.neighbours.evidence import Evidence, gather
from distgen.systems.auto.neighbours.templates import Subject, Words
from distgen.systems.auto.settings import AutoSettings
from distgen.systems.auto.splicing import SpliceSource
from distgen.text.language_model import LanguageModel, score_sentences
from distgen.values.faithfulness import GUESSED, Checker

_NEVER = 1000  # faults of a text that is only there in case no other is


class Pool(NamedTuple):
    subject: Subject
    texts: list[Words]
    features: Floats
    candidates: list[list[Candidate]]  # for each text: all that have its words
    warnings: tuple[str, ...]


def sources_of(notation: str, settings: AutoSettings) -> list[str]:
    return [name for name in (("splices",) if notation == RECORDS else GRAMMARS) if getattr(settings, name)]


class AutoGenerator:
    def __init__(self, files: Files, settings: AutoSettings) -> None:
        self.memory = memory = Memory(files, settings.approximate_numbers)
        self._files, self._settings, self._checker = files, settings, Checker(memory.glossary)
        self._language_model = LanguageModel(store.local_path(files[LANGUAGE_MODEL]), memory.vocabulary)
        self._is_lenient = settings.approximate_numbers and memory.glossary.known.is_loose()
        names, tuned = sources_of(files.language().notation, settings), files.json(WEIGHTS) if WEIGHTS in files else {}
        self.weights = {name: tuned.get(name, start) for name, start in starting_weights(names, settings).items()}
        self._sources: dict[str, Source] = {
            name: GrammarSource(name, files, memory, settings)
            if name in GRAMMARS
            else SpliceSource(files, memory, settings)
            for name in names
        }

    def answer(self, line: str, k: int, derive: bool = False) -> list[Output]:
        pool = self.pool(line)
        outputs = [
            Output(
                self.memory.glossary.tokenizer.join(tokens := self._tokens(pool, row)),
                score,
                dict(zip(self.weights, pool.features[row].tolist(), strict=True)),
                pool.warnings,
                derivation=respelled(most_telling(pool.candidates[row]), tokens) if derive else None,
            )
            for _, score, row in self.best(pool, k)
        ]
        return distinct(outputs)

    def best(self, pool: Pool, k: int) -> list[tuple[int, float, int]]:
        """Faults, score and row of the k best: the fewest faults first. Checking stops once k have none."""
        scores, found, clean = weigh(pool.features, np.array(list(self.weights.values()))), [], 0
        for row in np.argsort(-scores, kind="stable").tolist():
            found.append((self._faults(pool, row), float(scores[row]), row))
            if (clean := clean + (not found[-1][0])) == k:
                break
        return sorted(found, key=lambda entry: entry[0])[:k]

    def pool(self, meaning: str) -> Pool:
        subject = self.memory.templates.subject(meaning)
        evidence = gather(self.memory, subject, self._settings.neighbours)
        proposals = {name: source.propose(subject, evidence) for name, source in self._sources.items()}
        proposers: dict[Words, list[Candidate]] = {}
        copies = self._copies(subject, evidence, proposals)
        for candidate in (*copies, *(c for p in proposals.values() for c in p.candidates)):
            proposers.setdefault(candidate.words, []).append(candidate)
        texts = [words for words in proposers if words]
        columns = expectations(texts, evidence, proposals, self.memory.whole_words)
        columns["language_model"] = score_sentences(
            self._language_model.cache, ragged(list(map(self.memory.whole_words, texts)))
        )
        columns["adequacy"] = adequacy(self._files, self.memory, subject, texts)
        warnings = tuple(dict.fromkeys(warning for own in proposals.values() for warning in own.warnings))
        features = np.column_stack([columns[name] for name in self.weights])
        return Pool(subject, texts, features, [proposers[words] for words in texts], warnings)

    def _faults(self, pool: Pool, row: int) -> int:
        """Where most training texts would be flagged themselves, flags do not tell a good text from a bad one."""
        if self._is_lenient:
            return 0
        flags = self._checker.check(pool.subject.meaning, self.memory.glossary.tokenizer.join(self._tokens(pool, row)))
        counted = [flag for flag in flags if flag.kind != GUESSED or not self.memory.glossary.is_records]
        return min(own.faults for own in pool.candidates[row]) + len(counted)

    def _tokens(self, pool: Pool, row: int) -> list[str]:
        return self._checker.corrected(pool.subject.meaning, self.memory.vocabulary.decode(pool.texts[row]))

    def _copies(self, subject: Subject, evidence: Evidence, proposals: dict[str, Proposal]) -> Iterator[Candidate]:
        for number, words in enumerate(evidence.adapted):
            faults = max((proposal.copy_faults[number] for proposal in proposals.values()), default=0)
            derive = functools.partial(derive_copy, self.memory, evidence.templates[number], subject)
            yield Candidate(words, 0.0, derive, faults + (0 if self._settings.copies else _NEVER))
