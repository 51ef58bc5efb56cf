"""Kinds of subject, for triples: subjects with much the same predicates are of one kind."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable

from distgen.systems.sentences.style import NO_KIND, nearest_kind


def learn_kinds(pairs: Iterable[tuple[str, str]]) -> tuple[list[dict[str, float]], dict[str, int]]:
    """From pairs of a subject and a predicate: each kind's weights of predicates, and each subject's kind.

    The subjects with most predicates found the kinds, and a predicate weighs more the fewer subjects have it.
    """
    profiles, having = defaultdict[str, list[str]](list), Counter[str]()
    for subject, predicate in sorted(pairs):
        profiles[subject].append(predicate)
        having[predicate] += 1
    kinds, subjects = list[dict[str, float]](), {}
    for subject in sorted(profiles, key=lambda name: (-len(profiles[name]), name)):
        weights = {predicate: math.log(1 + len(profiles) / having[predicate]) for predicate in profiles[subject]}
        kind = nearest_kind(weights, kinds)
        if kind == NO_KIND:
            kind = len(kinds)
            kinds.append({})
        for predicate, weight in weights.items():
            kinds[kind][predicate] = kinds[kind].get(predicate, 0.0) + weight
        subjects[subject] = kind
    return kinds, subjects
