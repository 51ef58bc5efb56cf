"""Short words with two forms that the next sound chooses between, as "a" and "an", learned before ordinary words too.

A few dozen texts have too few values after such a word to show this, and enough other words.
"""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from distgen.values.agreement import Draft
from distgen.values.slotting import is_slot
from distgen.values.traits import UNKNOWN, onset_of

_LONGEST = 3  # letters
_LOYALTY = 0.85  # of a form's occurrences are before its own sound
_EVIDENCE = 8.0  # nats, of both forms together


def alternating_forms(drafts: Sequence[Draft]) -> Iterator[dict[str, str]]:
    """Each pair of forms with the onset of each. One form begins the other, and the same words stand before both."""
    onsets, before = defaultdict[str, Counter[str]](Counter), defaultdict[str, Counter[str]](Counter)
    for draft in drafts:
        wordings = (wording for _, wording in draft.slots)
        spoken = [next(wordings) if is_slot(token) else token for token in draft.tokens]
        for previous, word, following in zip(["", *draft.tokens], draft.tokens, spoken[1:], strict=False):
            if len(word) <= _LONGEST and word.isalpha() and following[0].isalpha() and onset_of(following) != UNKNOWN:
                onsets[word][onset_of(following)] += 1
                before[word][previous] += 1
    everywhere = sum(onsets.values(), Counter[str]())
    usual = {word: own.most_common(1)[0] for word, own in sorted(onsets.items())}
    loyal = [word for word, (_, count) in usual.items() if count >= max(2, _LOYALTY * onsets[word].total())]
    for short, long in itertools.permutations(loyal, 2):
        if long[:-1] == short and usual[short][0] != usual[long][0]:
            evidence = sum(
                count * math.log(everywhere.total() / everywhere[own]) for own, count in (usual[short], usual[long])
            )
            rare, common = sorted((before[short], before[long]), key=Counter.total)
            if evidence >= _EVIDENCE and 2 * sum(n for word, n in rare.items() if word in common) >= rare.total():
                yield {short: usual[short][0], long: usual[long][0]}
