"""The reranker's indicator features (Lu et al. 2008, table 2), hashed.

    1  a production and its hybrid sequence          4  a production and a word of one of its children
    2  the same, with the children's productions     5  a production, its parent, and one of its words
    3  a production and any word below it

The sixth, the base model's log probability, is added by the perceptron.
"""

import numpy as np

from distgen.compiled import Ints, kernel, mix
from distgen.learning.reranker import FEATURES

LABEL, ARGUMENT, START, STOP = range(4)  # the columns of a tree, whose rows are in preorder


@kernel
def features(tree: Ints, arity: Ints, labels: Ints, words: Ints) -> Ints:
    """A feature occurs as often as its event does. `labels` and `words` are hashes, which all models share."""
    parent, owner = _parents(tree, arity), np.empty(len(words), np.int64)
    for node in range(len(tree)):
        owner[tree[node, START] : tree[node, STOP]] = node
    found = [0 for _ in range(0)]
    for node in range(len(tree)):
        label = labels[tree[node, LABEL]]
        rule, expanded = mix(1, label), mix(2, label)
        for position in range(tree[node, START], tree[node, STOP]):
            word, child = words[position], owner[position]
            found.append(mix(mix(3, label), word) % FEATURES)
            if child == node:
                rule, expanded = mix(rule, word), mix(expanded, word)
                found.append(mix(mix(mix(5, label), labels[tree[parent[node], LABEL]] if node else 0), word) % FEATURES)
                continue
            if parent[child] == node:
                found.append(mix(mix(4, label), word) % FEATURES)
            while parent[child] != node:
                child = parent[child]
            if position == tree[child, START]:
                rule = mix(rule, -2 - tree[child, ARGUMENT])
                expanded = mix(expanded, -2 - 2 * labels[tree[child, LABEL]] - tree[child, ARGUMENT])
        found.append(rule % FEATURES)
        found.append(expanded % FEATURES)
    return np.array(found)


@kernel
def _parents(tree: Ints, arity: Ints) -> Ints:
    parent, waiting = np.full(len(tree), -1), [0 for _ in range(0)]
    for node in range(len(tree)):
        if waiting:
            parent[node] = waiting.pop()
        for _ in range(arity[tree[node, LABEL]]):
            waiting.append(node)
    return parent
