"""Carries a corpus and its lexicon into another language, by way of a parallel corpus."""

from collections import defaultdict, deque
from collections.abc import Collection, Sequence
from dataclasses import replace
from difflib import SequenceMatcher

from distgen.corpus.example import Corpus, Example
from distgen.corpus.loading.lexicon import Lexicon
from distgen.errors import InputError

MIN_SIMILARITY = 0.75


def translate_examples(examples: Sequence[Example], source: Corpus, target: Corpus) -> list[Example]:
    """Finds each example's sentence in `source`, and gives it the texts with the same id in `target`."""
    translations = {example.id: example.texts for example in target if example.id}
    originals = [example for example in source if example.id in translations]
    partners = match_sentences([e.texts[0] for e in examples], [e.texts[0] for e in originals])
    for index, example in enumerate(examples):
        if index not in partners:
            raise InputError(f"{example.place}: the parallel corpus lacks this sentence; check the manifest")
    return [replace(e, texts=translations[originals[partners[i]].id]) for i, e in enumerate(examples)]


def translate_lexicon(lexicon: Lexicon, names: Lexicon, ignoring: Collection[str] = ()) -> Lexicon:
    """Looks each wording up in `names`: as it is, else without the words in `ignoring`."""
    translated = {}
    for constant, wordings in lexicon.items():
        bare = [" ".join(word for word in wording.split() if word not in ignoring) for wording in wordings]
        if found := [words for wording in (*wordings, *bare) for words in names.get(wording, ())]:
            translated[constant] = tuple(dict.fromkeys(found))
    return translated


def match_sentences(sentences: Sequence[str], candidates: Sequence[str]) -> dict[int, int]:
    """Pairs indices one to one: sentences equal but for case, spacing and punctuation, then the nearest."""
    unused: dict[str, deque[int]] = defaultdict(deque)
    for index, candidate in enumerate(candidates):
        unused[_letters(candidate)].append(index)
    partners, unmatched = {}, {}
    for index, letters in enumerate(map(_letters, sentences)):
        if unused[letters]:
            partners[index] = unused[letters].popleft()
        else:
            unmatched[index] = letters
    left_over = {index: letters for letters, indices in unused.items() for index in indices}
    return partners | _match_nearest(unmatched, left_over)


def _match_nearest(sentences: dict[int, str], candidates: dict[int, str]) -> dict[int, int]:
    """Takes the most similar pair that is still free, again and again."""
    pairs = [
        (SequenceMatcher(None, sentence, candidate, autojunk=False).ratio(), index, partner)
        for index, sentence in sentences.items()
        for partner, candidate in candidates.items()
    ]
    partners: dict[int, int] = {}
    for similarity, index, partner in sorted(pairs, reverse=True):
        if similarity >= MIN_SIMILARITY and index not in partners and partner not in partners.values():
            partners[index] = partner
    return partners


def _letters(sentence: str) -> str:
    return "".join(filter(str.isalnum, sentence.casefold()))
