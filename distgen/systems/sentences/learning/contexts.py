"""What the corpus's sentences show of a place where a cut brings two words together."""

import functools
from collections import Counter, defaultdict
from collections.abc import Sequence

import pyarrow as pa

from distgen.runtime.storage import store
from distgen.systems.sentences.learning.reading import Pieces, keys_of
from distgen.systems.sentences.learning.syntax import main_verb
from distgen.systems.sentences.learning.tallies import Tallies
from distgen.systems.sentences.rules import EDGE, is_slot_key
from distgen.systems.sentences.style import Syntax

CONTEXTS = "contexts.arrow"

_SCHEMA = pa.schema({"sort": pa.string(), "keys": pa.string(), "count": pa.int64()})
_SORTS = ("ngrams", "beside", "slotless")
_SLIP_SHARE = 0.005  # of a context's occurrences may be slips
_ENDING_SHARE = 0.08  # of the occurrences of two words end a clause, if they can
_KNOWN_CONTEXT = 4  # occurrences, after which two words that never ended a clause are taken not to
_SHORTEST_PADDING = 3  # words
_USUAL_WORD = 0.35  # of a field's sentences have a word that is part of its wording
_FEWEST_CLAUSES = 3  # different words after one that opens clauses
_AFTER_ENDS, _FEWEST_ENDERS = 0.4, 2  # of a phrase's first word: the share of such places, and the words there
_BOILERPLATE = 0.4  # of all texts have a sentence that says nothing and belongs to every text

# The risk of a junction, by the widest run of words across it that some training sentence has.
_TWO_EACH_SIDE, _BOTH_TRIGRAMS, _ONE_TRIGRAM, _BIGRAM, _UNSEEN = 0.03, 0.08, 0.22, 0.35, 0.7


def contexts_table(tallies: Tallies) -> pa.Table:
    counts = ((sort, keys, count) for sort in _SORTS for keys, count in getattr(tallies, sort).items())
    rows = sorted((sort, "\n".join(keys), count) for sort, keys, count in counts)
    return store.table_of(rows, _SCHEMA)


class Contexts:
    def __init__(self, table: pa.Table, syntax: Syntax) -> None:
        self._syntax = syntax
        self._counts = {sort: Counter[str]() for sort in _SORTS}
        for sort, keys, count in zip(*table.to_pydict().values(), strict=True):
            self._counts[sort][keys] = count
        self._ngrams = self._counts["ngrams"]
        self.sentences = self._counts["beside"][f"{EDGE}\n{EDGE}"]
        self._before = defaultdict[str, Counter[str]](Counter)
        for keys, count in self._ngrams.items():
            if keys.count("\n") == 1:
                before, key = keys.split("\n")
                self._before[key][before] = count
        self.opens_phrases = functools.cache(self._opens_phrases)

    def count(self, *keys: str) -> int:
        return self._ngrams.get("\n".join(keys), 0)

    def loyalty(self, word: str, field: str) -> float:
        """The share of a word's sentences that have a slot of this field."""
        beside = self._counts["beside"]
        return beside[f"{word}\n{field}"] / max(1, beside[f"{word}\n{EDGE}"])

    def rate(self, word: str, field: str) -> float:
        """The share of the sentences with a slot of this field that have the word. `EDGE` stands for all sentences."""
        beside = self._counts["beside"]
        return beside[f"{word}\n{field}"] / max(1, beside[f"{EDGE}\n{field}"])

    def is_boilerplate(self, keys: Sequence[str]) -> bool:
        slotless = self._counts["slotless"]
        return slotless["\n".join(keys)] >= max(2, _BOILERPLATE * slotless[EDGE])

    def is_padded(self, pieces: Pieces) -> bool:
        """Whether a whole clause goes on after its last slot, with several words that are unusual there."""
        last = max((position for position, piece in enumerate(pieces) if piece.is_anchor), default=0)
        keys, slot = keys_of(pieces), pieces[last].part
        words = [key for key in keys[last + 1 :] if key.isalpha()]
        if not slot.is_slot or len(words) <= _SHORTEST_PADDING:
            return False
        if sum(self.rate(key, slot.text) < _USUAL_WORD for key in words) < _SHORTEST_PADDING:
            return False
        if (main := main_verb(self._syntax, keys)) is not None:
            return main <= last
        return not self._may_be_verb_final and self.opens_clauses(keys[last + 1])

    def opens_clauses(self, key: str) -> bool:
        """Whether a word is a relative pronoun, or behaves like one: it follows slots, and several words follow it."""
        if key in self._syntax.relatives:
            return True
        following = [other for other, before in self._before.items() if before[key]]
        is_open = len(following) >= _FEWEST_CLAUSES and all(other.isalpha() for other in following)
        is_after_names = all(is_slot_key(other) for other in self._before.get(key, ()))
        return key.isalpha() and is_open and is_after_names and not any(map(self._syntax.is_coordinator, following))

    @functools.cached_property
    def _may_be_verb_final(self) -> bool:
        """Whether most sentences that end in a word end in the same letter, as verbs do."""
        letters = Counter[str]()
        for key, count in self._before.get(EDGE, Counter()).items():
            if key[-1:].isalpha():
                letters[key[-1]] += count
        return 2 * max(letters.values(), default=0) > letters.total()

    def junction(self, left: Sequence[str], right: Sequence[str]) -> float:
        """The risk of a sentence that has `right` directly after `left`."""
        far, near = [EDGE, EDGE, *left][-2:]
        following, further = [*right, EDGE, EDGE][:2]
        is_coordinator = self._syntax.is_coordinator
        if is_coordinator(near) and (not right or is_coordinator(following)):
            return _UNSEEN
        if not right:
            return self._ending(far, near)
        has_left = self._follows((far, near) if left else (near,), following)
        has_right = self._follows((near, following), further)
        if left and has_left and self._follows((far, near, following), further):
            risk = _TWO_EACH_SIDE
        elif left and has_left and has_right:
            risk = _BOTH_TRIGRAMS
        elif (left and has_left) or has_right:
            risk = _ONE_TRIGRAM
        else:
            risk = _BIGRAM if self._follows((near,), following) else _UNSEEN
        if left and is_coordinator(following) and further in self._syntax.verbs:
            return min(risk, self._ending(far, near))
        return risk

    def _opens_phrases(self, key: str) -> bool:
        """Whether a word mostly comes where a sentence could have ended, and after several different words."""
        before = self._before.get(key, Counter())
        enders = [other for other in before if other != EDGE and self.count(other, EDGE)]
        is_mostly = sum(before[other] for other in enders) >= _AFTER_ENDS * before.total()
        return key.isalpha() and len(enders) >= _FEWEST_ENDERS and is_mostly and not self.count(key, EDGE)

    def _ending(self, far: str, near: str) -> float:
        """The risk of a clause that ends with these two keys."""
        total, ends = self.count(far, near), self.count(far, near, EDGE)
        if ends > _ENDING_SHARE * total:
            return _TWO_EACH_SIDE
        for conjunction in self._syntax.conjunctions:
            ends += sum(self.count(far, near, conjunction, verb) for verb in self._syntax.verbs)
        if ends > _ENDING_SHARE * total:
            return _BOTH_TRIGRAMS
        if self.count(near, EDGE) <= _ENDING_SHARE * self.count(near):
            return _UNSEEN
        return _BIGRAM if total >= _KNOWN_CONTEXT else _ONE_TRIGRAM

    def _follows(self, context: Sequence[str], key: str) -> bool:
        return self.count(*context, key) > _SLIP_SHARE * self.count(*context)
