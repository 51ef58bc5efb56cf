"""Learning wordings that are not a value's own name, as "second" is for 2: phrases that come with it alone."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from distgen.hypergraph.ragged import ragged
from distgen.meaning.values import Value
from distgen.systems.glossary.glossary import USUALLY, Mention
from distgen.systems.glossary.spellings import Spelling

_LONGEST = 3
_SHARE = 0.1  # of a value's pairs that a wording must account for

Identity = tuple[str, str]


def learn_wordings(sample: Sequence[tuple[Sequence[Value], Spelling, list[Mention]]]) -> dict[Identity, list[Spelling]]:
    """Each pair comes with the mentions found so far, whose words are no part of any new wording."""
    having: dict[Identity, list[int]] = {}
    unsaid: dict[Identity, list[int]] = {}
    numbers: dict[Spelling, int] = {}
    rows = []
    for row, (values, text, mentions) in enumerate(sample):
        said = {values[mention.value].identity for mention in mentions}
        for identity in dict.fromkeys(value.identity for value in values if value.amount is None):
            having.setdefault(identity, []).append(row)
            if identity not in said:
                unsaid.setdefault(identity, []).append(row)
        rows.append([numbers.setdefault(phrase, len(numbers)) for phrase in _phrases(text, mentions)])
    phrases, in_row = list(numbers), ragged(rows)
    everywhere, learned = np.bincount(in_row.values, minlength=len(phrases)), dict[Identity, list[Spelling]]()
    for identity, open_rows in unsaid.items():
        absent = 1 - len(having[identity]) / len(sample)  # a value in most pairs comes with every phrase
        if len(open_rows) < 2 or absent < 1 - USUALLY:
            continue
        ids, together = np.unique(np.concatenate([in_row.row(row) for row in having[identity]]), return_counts=True)
        loyal = set(
            ids[(everywhere[ids] - together <= (1 - USUALLY) * absent * everywhere[ids]) & (together > 1)].tolist()
        )
        waiting = [found for row in open_rows if (found := loyal.intersection(rows[row]))]
        while waiting:
            counts = Counter(phrase for found in waiting for phrase in found)
            best = max(counts, key=lambda phrase: (counts[phrase], -len(phrases[phrase]), -phrase))
            if counts[best] < max(2, _SHARE * len(having[identity])):
                break
            learned[identity] = [*learned.get(identity, ()), phrases[best]]
            waiting = [found for found in waiting if best not in found]
    return learned


def _phrases(text: Spelling, mentions: Sequence[Mention]) -> dict[Spelling, None]:
    """Those between the mentions that begin and end with a word."""
    edges = [0, *(edge for mention in mentions for edge in mention[:2]), len(text)]
    is_word = [token[:1].isalnum() for token in text]
    return {
        text[start:stop]: None
        for low, high in zip(edges[::2], edges[1::2], strict=True)
        for start in range(low, high)
        for stop in range(start + 1, min(high, start + _LONGEST) + 1)
        if is_word[start] and is_word[stop - 1]
    }
