"""`auto`'s generator: gather candidates from every source, put the faithful ones first, and rerank."""

import functools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats
from distgen.generation.language_models import LANGUAGE_MODEL
from distgen.hypergraph.search import weigh
from distgen.learning.mert import WEIGHTS
from distgen.model.derivation import respelled
from distgen.model.files import Files
from distgen.model.interface import COMPOSED, GUESSED, Flag, Output, distinct
from distgen.ragged import ragged
from distgen.runtime.storage import store
from distgen.systems.auto.candidates import Candidate, Proposal, Source
from distgen.systems.auto.derivations import derive_copy, fullest_derivation
from distgen.systems.auto.grammars import GrammarSource
from distgen.systems.auto.modes.protocol import Mode
from distgen.systems.auto.neighbours.templates import Query, Words
from distgen.systems.auto.neighbours.texts import NeighbourTexts, retrieve
from distgen.systems.auto.reranking.adequacy import adequacy
from distgen.systems.auto.reranking.features import expectations, starting_weights
from distgen.systems.auto.resources import Resources
from distgen.systems.auto.rewording import Rewording
from distgen.systems.auto.settings import AutoSettings
from distgen.systems.auto.steering import Steering
from distgen.text.language_model import LanguageModel, score_sentences
from distgen.values.faithfulness import ADDED, NEW_WORDING, OMITTED, Checker

_SPARE_CHECKS = 10  # texts beyond k that are checked, once one is without fault
_MOST_CHECKS = 80  # and while none is
_FORBIDDEN_FAULTS = 10
_FALLBACK_FAULTS = 1000  # of a text that is only there in case no other is


class CandidateList(NamedTuple):
    """The distinct texts that were proposed for one input, with a row of features for each."""

    query: Query
    texts: list[Words]
    features: Floats
    candidates: list[list[Candidate]]  # for each text: all that have its words
    warnings: tuple[str, ...]


def sources_of(mode: Mode, settings: AutoSettings) -> list[str]:
    return [name for name in mode.sources if getattr(settings, name)]


class AutoGenerator:
    def __init__(self, files: Files, settings: AutoSettings) -> None:
        self.resources = resources = Resources(files, settings.approximate_numbers)
        self._files, self._settings, self._checker = files, settings, Checker(resources.glossary)
        self._language_model = LanguageModel(store.local_path(files[LANGUAGE_MODEL]), resources.vocabulary)
        self._structure = functools.lru_cache(maxsize=8192)(
            lambda meaning: dict(resources.mode.structure_features(resources.glossary, meaning))
        )
        self._steering, self._rewording = Steering(resources), Rewording(files, resources.glossary)
        self._is_lenient = settings.approximate_numbers and resources.glossary.known.is_loose()
        names, tuned = sources_of(resources.mode, settings), files.json(WEIGHTS) if WEIGHTS in files else {}
        self.weights = {name: tuned.get(name, start) for name, start in starting_weights(names, settings).items()}
        self._sources: dict[str, Source] = {name: GrammarSource(name, files, resources, settings) for name in names}

    def answer(self, line: str, k: int, derive: bool = False) -> list[Output]:
        proposed, best = self.search(line, k)
        return distinct(self._output(proposed, row, score, derive) for _, score, row in best)

    def _output(self, proposed: CandidateList, row: int, score: float, derive: bool) -> Output:
        """A text that a user's words have changed is judged as it was before."""
        meaning, candidates = proposed.query.meaning, proposed.candidates[row]
        tokens, reworded = self._rewording.reworded(meaning, self._tokens(proposed, row))
        text = self.resources.glossary.tokenizer.join(tokens)
        flags = (*self._guesses(candidates), *(Flag(ADDED, own) for own in self._rewording.violations(meaning, text)))
        if reworded:
            found = self._checker.check(meaning, self._text(proposed, row))
            flags += tuple(flag for flag in found if flag.value not in reworded)
        return Output(
            text,
            score,
            dict(zip(self.weights, proposed.features[row].tolist(), strict=True)),
            proposed.warnings + self._rewording.missed(meaning, reworded),
            flags,
            respelled(fullest_derivation(candidates), tokens) if derive else None,
            "" if not reworded else GUESSED if flags else COMPOSED,
            self._checker.unsaid(meaning, self._text(proposed, row)) if reworded else (),
            any(own.is_copy and not own.doubt for own in candidates),
        )

    def search(self, meaning: str, k: int) -> tuple[CandidateList, list[tuple[int, float, int]]]:
        """If even the best text omits a symbol, the grammars search again, with a reward for that symbol's words."""
        best = self.best(proposed := self.propose(meaning), k)
        flags = self._flags(proposed, best[0][2]) if best and best[0][0] and self._sources else ()
        if omitted := [flag.value for flag in flags if flag.kind == OMITTED]:
            again = self.best(second := self.propose(meaning, omitted), k)
            if again and not again[0][0] and not self._checker.check(meaning, self._text(second, again[0][2])):
                return second, again
        return proposed, best

    def best(self, proposed: CandidateList, k: int) -> list[tuple[int, float, int]]:
        """Faults, score and row of the k best: the fewest faults first. Checking stops once enough have none."""
        scores, found, clean = weigh(proposed.features, np.array(list(self.weights.values()))), [], 0
        for row in np.argsort(-scores, kind="stable").tolist():
            found.append((self._faults(proposed, row), float(scores[row]), row))
            if (clean := clean + (not found[-1][0])) == k or len(found) >= k + (
                _SPARE_CHECKS if clean else _MOST_CHECKS
            ):
                break
        return sorted(found, key=lambda entry: entry[0])[:k]

    def propose(self, meaning: str, omitted: Sequence[str] = ()) -> CandidateList:
        query = self.resources.templates.query(meaning)
        neighbours = retrieve(self.resources.exemplars, self.resources.templates, query, self._settings.neighbours)
        bias = self._steering.bias(query, omitted, self._rewording.forbidden(meaning))
        proposals = {name: source.propose(query, neighbours, bias) for name, source in self._sources.items()}
        proposers: dict[Words, list[Candidate]] = {}
        copies = self._copies(query, neighbours, proposals)
        for candidate in (*copies, *(c for p in proposals.values() for c in p.candidates)):
            proposers.setdefault(candidate.words, []).append(candidate)
        texts = [words for words in proposers if words]
        columns = expectations(texts, neighbours, proposals, self.resources.whole_words)
        columns["language_model"] = score_sentences(
            self._language_model.cache, ragged(list(map(self.resources.whole_words, texts)))
        )
        columns["adequacy"] = adequacy(self._files, self.resources, query, texts)
        warnings = tuple(dict.fromkeys(warning for own in proposals.values() for warning in own.warnings))
        features = np.column_stack([columns[name] for name in self.weights])
        return CandidateList(query, texts, features, [proposers[words] for words in texts], warnings)

    def _faults(self, proposed: CandidateList, row: int) -> int:
        """Where most training texts would be flagged themselves, flags do not tell a good text from a bad one."""
        if self._is_lenient:
            return 0
        known, forbidden = (
            min(own.faults for own in proposed.candidates[row]),
            self._rewording.forbidden(proposed.query.meaning),
        )
        violations = self._rewording.violations(proposed.query.meaning, self._text(proposed, row)) if forbidden else ()
        return known + len(self._flags(proposed, row)) + _FORBIDDEN_FAULTS * len(violations)

    def _flags(self, proposed: CandidateList, row: int) -> tuple[Flag, ...]:
        """Those that rank a text. A search for familiar words would only hide that the form is new."""
        meaning = proposed.query.meaning
        flags = self._checker.check(meaning, text := self.resources.text(proposed.texts[row]))
        if any(flag.kind == GUESSED and flag.value != NEW_WORDING for flag in flags):  # else no word is to be corrected
            flags = flags if (better := self._text(proposed, row)) == text else self._checker.check(meaning, better)
        return tuple(flag for flag in flags if flag.value != NEW_WORDING)

    def _text(self, proposed: CandidateList, row: int) -> str:
        return self.resources.glossary.tokenizer.join(self._tokens(proposed, row))

    def _guesses(self, candidates: Sequence[Candidate]) -> tuple[Flag, ...]:
        """A text is a guess only if every way to it is."""
        return (Flag(GUESSED, candidates[0].doubt),) if all(own.doubt for own in candidates) else ()

    def _tokens(self, proposed: CandidateList, row: int) -> list[str]:
        """Beside an unseen symbol, the words of the one that training had in its place are taken out."""
        query, words = proposed.query, proposed.texts[row]
        if self.resources.glossary.unseen_symbols(query.meaning):
            unneeded = set(self._steering.unneeded(query)).difference(*query.wordings)
            words = tuple(word for word in words if word not in unneeded) or words
        return self._checker.corrected(query.meaning, self.resources.vocabulary.decode(words))

    def _copies(self, query: Query, neighbours: NeighbourTexts, proposals: dict[str, Proposal]) -> Iterator[Candidate]:
        structure = self._structure(query.meaning)
        for number, (template, words) in enumerate(zip(neighbours.templates, neighbours.adapted, strict=True)):
            faults = max([proposal.copy_faults[number] for proposal in proposals.values()], default=0)
            faults += 0 if self._settings.copies else _FALLBACK_FAULTS
            derive = functools.partial(derive_copy, self.resources, template, query)
            is_alike = self._structure(template.meaning) == structure
            doubt = "" if is_alike else f"the text of {template.place}, whose meaning differs"
            yield Candidate(words, 0.0, derive, faults, doubt, True)
