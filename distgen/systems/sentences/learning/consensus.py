"""How usual a rule's wording is: the chance that its n-grams are in one of a few texts for the same facts.

A language model favours whatever is predictable, such as one writer's habit. This favours what many writers share.
"""

from distgen.systems.sentences.discourse import Discourse
from distgen.systems.sentences.learning.contexts import Contexts
from distgen.systems.sentences.learning.tallies import LONGEST_NGRAM
from distgen.systems.sentences.rules import EDGE, SENTENCE, SentenceRule, written_keys

_WRITERS = 4
_USUAL_CHANCE = 0.6  # an n-gram with this chance counts for nothing


class Consensus:
    def __init__(self, contexts: Contexts, discourse: Discourse) -> None:
        self._contexts, self._discourse = contexts, discourse

    def of(self, rule: SentenceRule) -> float:
        said = self._discourse.said
        texts = min(said.get(fact.symbol) or said.get(fact.predicate) or self._discourse.had[""] for fact in rule.facts)
        keys = written_keys(rule.parts)
        if rule.role == SENTENCE:
            keys.append(EDGE)
        total = 0.0
        for size in range(1, LONGEST_NGRAM + 1):
            for start in range(len(keys) - size + 1):
                rate = min(1.0, self._contexts.count(*keys[start : start + size]) / (texts + 1))
                total += 1 - (1 - rate) ** _WRITERS - _USUAL_CHANCE
        return round(total / LONGEST_NGRAM, 4)
