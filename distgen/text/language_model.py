"""N-gram scores from KenLM, behind a cache that compiled searches can read."""

import itertools
import weakref
from pathlib import Path
from typing import NamedTuple

import kenlm
import numpy as np

from distgen.compiled import Floats, Ints, call_python, kernel, light_kernel, mix
from distgen.errors import InputError
from distgen.text.kneser_ney import escape
from distgen.text.tokenizer import bare
from distgen.text.vocabulary import Vocabulary

BEGIN, END = -1, -2  # the ids of a sentence's boundaries
_CACHE_SLOTS = 1 << 18

_handles = itertools.count()
_models: "weakref.WeakValueDictionary[int, LanguageModel]" = weakref.WeakValueDictionary()


class NgramCache(NamedTuple):
    """A slot holds the hash and the score of the last n-gram that fell in it, so memory is bounded."""

    handle: int
    order: int
    hashes: Ints
    scores: Floats
    ask: int  # the id of `_ask`, which a kernel calls on a miss
    missed: Ints  # the length of that n-gram, then its words


class LanguageModel:
    """An ARPA or KenLM binary model over the words of a vocabulary, which may grow."""

    def __init__(self, path: Path, vocabulary: Vocabulary) -> None:
        config = kenlm.Config()
        config.show_progress = False
        config.arpa_complain = kenlm.ARPALoadComplain.NONE
        try:
            self._model = kenlm.Model(str(path), config)
        except OSError as error:
            raise InputError(
                f"{path}: KenLM cannot read this language model; give an ARPA or KenLM binary file of order "
                f"2 to 6. KenLM says: {' '.join(str(error).split())}"
            ) from None
        self._vocabulary = vocabulary
        self._spellings = {BEGIN: "<s>", END: "</s>"}
        self._states = kenlm.State(), kenlm.State()
        slots = np.zeros(_CACHE_SLOTS, np.int64), np.zeros(_CACHE_SLOTS)
        self.cache = NgramCache(
            next(_handles), self._model.order, *slots, id(_ask), np.zeros(1 + self._model.order, np.int64)
        )
        _models[self.cache.handle] = self

    def score(self, ngram: list[int]) -> float:
        """log10 p(last word | the others), straight from KenLM."""
        state, following = self._states
        if ngram[0] == BEGIN:
            self._model.BeginSentenceWrite(state)
        else:
            self._model.NullContextWrite(state)
        score = 0.0
        for word in ngram[ngram[0] == BEGIN :]:
            score = self._model.BaseScore(state, self._spellings.get(word) or self._spell(word), following)
            state, following = following, state
        return score

    def _spell(self, word: int) -> str:
        """A model from elsewhere knows punctuation without our tokeniser's marks."""
        token = self._vocabulary.words[word]
        self._spellings[word] = escape(token) if escape(token) in self._model else escape(bare(token) or token)
        return self._spellings[word]


def _ask(handle: int) -> float:
    model = _models[handle]
    length, *words = model.cache.missed.tolist()
    return model.score(words[:length])


@light_kernel
def hash_words(words: Ints, start: int, stop: int) -> int:
    hashed = 1
    for position in range(start, stop):
        hashed = mix(hashed, words[position])
    return hashed


@light_kernel
def score_word(cache: NgramCache, words: Ints, position: int) -> float:
    """log10 p(words[position] | the words before it)."""
    start = max(0, position + 1 - cache.order)
    hashed = hash_words(words, start, position + 1)
    slot = hashed & (len(cache.hashes) - 1)
    if cache.hashes[slot] != hashed:
        cache.missed[0] = position + 1 - start
        for offset in range(position + 1 - start):
            cache.missed[1 + offset] = words[start + offset]
        cache.scores[slot] = call_python(cache.ask, cache.handle)
        cache.hashes[slot] = hashed
    score: float = cache.scores[slot]
    return score


@kernel
def score_sentences(cache: NgramCache, sentences: tuple[Ints, Ints]) -> Floats:
    """The log10 probability of each, given as the offsets of the sentences and all their words."""
    first, values = sentences
    scores, words = np.zeros(len(first) - 1), np.full(len(values) + 2, BEGIN)
    for number in range(len(scores)):
        size = first[number + 1] - first[number]
        for position in range(1, size + 2):
            words[position] = values[first[number] + position - 1] if position <= size else END
            scores[number] += score_word(cache, words, position)
    return scores
