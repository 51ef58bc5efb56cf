"""Learning wordings that are not a value's own name, as "second" is for 2: phrases that come with it alone."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from distgen.meaning.values import Value
from distgen.ragged import ragged
from distgen.values.finding import Mention
from distgen.values.matcher import Key, Passage, is_free

_MOST_WORDS = 3  # words
_STRAY_RATE = 0.2  # of its expected count, that a wording may occur without its value
_LEAST_COVERAGE = 0.1  # of a value's pairs that a wording must account for

Identity = tuple[str, str]


def learn_wordings(sample: Sequence[tuple[Sequence[Value], Passage, Sequence[Mention]]]) -> dict[Identity, list[Key]]:
    """Each pair comes with the mentions found so far, whose words are no part of any new wording."""
    rows_with: dict[Identity, list[int]] = {}
    unsaid: dict[Identity, list[int]] = {}
    numbers: dict[Key, int] = {}
    rows = []
    for row, (values, text, mentions) in enumerate(sample):
        said = {values[mention.value].identity for mention in mentions}
        for identity in dict.fromkeys(
            value.identity for value in values if value.amount is None and not value.items and value.is_literal
        ):
            rows_with.setdefault(identity, []).append(row)
            if identity not in said:
                unsaid.setdefault(identity, []).append(row)
        rows.append([numbers.setdefault(phrase, len(numbers)) for phrase in _phrases(text, mentions)])
    phrases, in_row = list(numbers), ragged(rows)
    everywhere, learned = np.bincount(in_row.values, minlength=len(phrases)), dict[Identity, list[Key]]()
    for identity, open_rows in unsaid.items():
        absent = 1 - len(rows_with[identity]) / len(sample)  # a value in most pairs comes with every phrase
        if len(open_rows) < 2 or absent < _STRAY_RATE:
            continue
        ids, together = np.unique(np.concatenate([in_row.row(row) for row in rows_with[identity]]), return_counts=True)
        loyal = set(
            ids[(everywhere[ids] - together <= _STRAY_RATE * absent * everywhere[ids]) & (together > 1)].tolist()
        )
        waiting = [found for row in open_rows if (found := loyal.intersection(rows[row]))]
        while waiting:
            counts = Counter(phrase for found in waiting for phrase in found)
            best = max(counts, key=lambda phrase: (counts[phrase], -len(phrases[phrase]), -phrase))
            if counts[best] < max(2, _LEAST_COVERAGE * len(rows_with[identity])):
                break
            learned[identity] = [*learned.get(identity, ()), phrases[best]]
            waiting = [found for found in waiting if best not in found]
    return learned


def _phrases(passage: Passage, mentions: Sequence[Mention]) -> dict[Key, None]:
    """The phrases of whole words, outside the mentions and within a clause."""
    taken, found, run, end = {place for own in mentions for place in range(*own[:2])}, dict[Key, None](), list[Key](), 0
    for (start, stop), key in passage.words():
        is_joined = not passage.folded[end:start].strip(" -")
        run, end = [*run[1 - _MOST_WORDS :] * is_joined, key] * is_free((start, stop), taken), stop
        found |= {sum(run[first:], ()): None for first in range(len(run))}
    return found
