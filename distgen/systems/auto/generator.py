"""`auto`'s generator: gather candidates from every source, put the faithful ones first, and rerank.

Most features are a candidate's expected BLEU matches: under the regression over the neighbours' texts, and
under each source's own list, which is minimum Bayes-risk choice.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats
from distgen.hypergraph.ragged import ragged
from distgen.hypergraph.search import weigh
from distgen.learning.mert import WEIGHTS
from distgen.meaning.language import RECORDS
from distgen.runtime import store
from distgen.systems.auto.adequacy import adequacy
from distgen.systems.auto.candidates import Candidate, Proposal, Source
from distgen.systems.auto.evidence import Evidence, Ngrams, gather
from distgen.systems.auto.grammars import GRAMMARS, GrammarSource
from distgen.systems.auto.memory import Memory
from distgen.systems.auto.settings import AutoSettings
from distgen.systems.auto.splicing import SpliceSource
from distgen.systems.auto.templates import Subject, Words
from distgen.systems.files import Files
from distgen.systems.glossary.faithfulness import Checker
from distgen.systems.language_models import LANGUAGE_MODEL
from distgen.systems.system import Output
from distgen.text.language_model import LanguageModel, score_sentences

# The starting weights: about the mean of those tuned on several corpora.
_SHARED = {"words": -1.0, "length_error": 0.1, "language_model": 0.25}
_ORDERS = {"unigrams": 0.4, "bigrams": 0.5, "trigrams": 0.25, "fourgrams": 0.3}
_REGRESSION = _ORDERS | {"any_match": 0.06, "support": 0.06, "sharp_matches": 0.02}
_WORDS_WITHOUT_MATCHES = -0.2  # the cost of a word balances the matches that it earns
_FARTHEST = -10.0  # the score of a text that is further behind a source's best, or that it does not propose


class Pool(NamedTuple):
    subject: Subject
    texts: list[Words]
    features: Floats
    faults: list[int]
    warnings: tuple[str, ...]


def sources_of(notation: str, settings: AutoSettings) -> list[str]:
    return [name for name in (("splices",) if notation == RECORDS else GRAMMARS) if getattr(settings, name)]


def starting_weights(notation: str, settings: AutoSettings) -> dict[str, float]:
    weights = (
        _SHARED
        | (_REGRESSION if settings.regression else {"words": _WORDS_WITHOUT_MATCHES})
        | ({"copy": 0.1} if settings.copies else {})
    )
    weights |= {"adequacy": 0.4} if settings.adequacy else {}
    for name in sources_of(notation, settings):
        weights |= {name: 0.15} | ({f"{name}_consensus": 0.11} if settings.consensus else {})
    return weights


class AutoGenerator:
    def __init__(self, files: Files, settings: AutoSettings) -> None:
        self.memory = memory = Memory(files, settings.approximate_numbers)
        self._files, self._settings, self._checker = files, settings, Checker.of(memory.glossary)
        self._language_model = LanguageModel(store.local_path(files[LANGUAGE_MODEL]), memory.vocabulary)
        self._is_lenient = settings.approximate_numbers and memory.glossary.known.is_loose()
        notation = memory.glossary.language.notation
        tuned = files.json(WEIGHTS) if WEIGHTS in files else {}
        self.weights = {name: tuned.get(name, start) for name, start in starting_weights(notation, settings).items()}
        self._sources: dict[str, Source] = {
            name: GrammarSource(name, files, memory, settings)
            if name in GRAMMARS
            else SpliceSource(files, memory, settings)
            for name in sources_of(notation, settings)
        }

    def answer(self, line: str, k: int) -> list[Output]:
        pool = self.pool(line)
        return [
            Output(
                self.memory.text(pool.texts[row]),
                score,
                dict(zip(self.weights, pool.features[row].tolist(), strict=True)),
                pool.warnings,
            )
            for _, score, row in self.best(pool, k)
        ]

    def best(self, pool: Pool, k: int) -> list[tuple[int, float, int]]:
        """Faults, score and row of the k best: the fewest faults first. Checking stops once k have none."""
        scores, found, clean = weigh(pool.features, np.array(list(self.weights.values()))), [], 0
        for row in np.argsort(-scores, kind="stable").tolist():
            flags = (
                ()
                if self._is_lenient
                else self._checker.flags(pool.subject.values, self.memory.vocabulary.decode(pool.texts[row]))
            )
            found.append((0 if self._is_lenient else pool.faults[row] + len(flags), float(scores[row]), row))
            if (clean := clean + (not found[-1][0])) == k:
                break
        return sorted(found, key=lambda entry: entry[0])[:k]

    def pool(self, meaning: str) -> Pool:
        subject = self.memory.templates.subject(meaning)
        evidence = gather(self.memory, subject, self._settings.neighbours)
        proposals = {name: source.propose(subject, evidence) for name, source in self._sources.items()}
        faults: dict[Words, int] = {}
        for candidate in (*self._copies(evidence, proposals), *(c for p in proposals.values() for c in p.candidates)):
            faults[candidate.words] = min(faults.get(candidate.words, candidate.faults), candidate.faults)
        texts = [words for words in faults if words]
        columns = self._features(texts, evidence, proposals)
        columns["adequacy"] = adequacy(self._files, self.memory, subject, texts)
        warnings = tuple(dict.fromkeys(warning for own in proposals.values() for warning in own.warnings))
        features = np.column_stack([columns[name] for name in self.weights])
        return Pool(subject, texts, features, [faults[words] for words in texts], warnings)

    def _copies(self, evidence: Evidence, proposals: dict[str, Proposal]) -> Iterator[Candidate]:
        for number, words in enumerate(evidence.adapted):
            faults = max((proposal.copy_faults[number] for proposal in proposals.values()), default=0)
            yield Candidate(words, 0.0, faults + (0 if self._settings.copies else 1000))

    def _features(self, texts: list[Words], evidence: Evidence, proposals: dict[str, Proposal]) -> dict[str, Floats]:
        ngrams, rows = Ngrams([*texts, *evidence.adapted]), {words: row for row, words in enumerate(texts)}
        lengths, size = np.array(list(map(len, texts)), float), len(texts)
        chances = ngrams.chances(np.append(np.zeros(size), evidence.weights))
        columns = dict(zip(_ORDERS, ngrams.sums(chances)[:size].T, strict=True))
        columns["any_match"] = ngrams.sums(np.sqrt(chances))[:size].sum(axis=1)
        columns["support"] = ngrams.sums(np.log(chances + 0.02))[:size, 0]
        sharp = ngrams.chances(np.append(np.zeros(size), evidence.sharp_weights))
        columns["sharp_matches"] = ngrams.sums(sharp)[:size].sum(axis=1)
        columns["words"] = lengths
        columns["length_error"] = -np.abs(lengths - evidence.weights @ list(map(len, evidence.adapted)))
        columns["language_model"] = score_sentences(self._language_model.cache, ragged(texts))
        columns["copy"] = np.bincount([rows[words] for words in evidence.adapted], evidence.sharp_weights, size)
        for name, (candidates, *_) in proposals.items():
            gaps = {rows[c.words]: c.score - candidates[0].score for c in reversed(candidates) if c.words}
            columns[name], posterior = (
                np.full(size, max(_FARTHEST, min(gaps.values(), default=0))),
                np.zeros(size + len(evidence.adapted)),
            )
            columns[name][list(gaps)] = np.maximum(_FARTHEST, list(gaps.values()))
            posterior[list(gaps)] = np.exp(np.array(list(gaps.values())))
            columns[f"{name}_consensus"] = ngrams.sums(ngrams.chances(posterior / max(1, posterior.sum())))[:size].sum(
                axis=1
            )
        return columns
