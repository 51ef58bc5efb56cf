"""The parameters that parsing uses: EM's patterns and emissions, and an MR model with Katz back-off (section 5.1)."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from distgen.addresses import join
from distgen.learning.em import PARAMETERS, read_parameters
from distgen.learning.table import Parameters, fields, pack
from distgen.meaning.trees import production
from distgen.model.files import Files
from distgen.runtime.run import Run
from distgen.runtime.storage import store
from distgen.runtime.storage.store import Shard
from distgen.systems.hybrid_tree.parameters import CHILD, IN_ORDER, LEAF, PATTERN, PATTERN_COUNT, ROOT, UNARY
from distgen.systems.hybrid_tree.training import LABELS, SHARED, Forests

_DISCOUNT = 0.5
_UNSEEN_PATTERNS = 0.002  # their share of a production's probability

Link = tuple[int, int, int]  # a parent, an argument position and a child


def finish_parameters(run: Run, forests: Forests, estimated: str) -> Files:
    def work(folder: str) -> None:
        links: Counter[Link] = Counter()
        for part in run.pool.map(_count_links, forests.shards, forests):
            links.update(part)
        labels, learned = forests.labels().words, read_parameters(estimated)
        is_kept = ~np.isin(fields(learned.keys)[1], (CHILD, CHILD + 1))
        values = dict(zip(learned.keys[is_kept].tolist(), learned.values[is_kept].tolist(), strict=True))
        for key, share in _spare_patterns(labels):
            values[key] = (1 - _UNSEEN_PATTERNS) * values.get(key, 0.0) + share
        values |= {pack(m, CHILD + k, child): p for (m, k, child), p in katz(links, labels).items()}
        keys = sorted(values)
        parameters = Parameters(np.array(keys, np.int64), np.array([values[key] for key in keys]))
        store.write_table(join(folder, PARAMETERS), parameters.to_arrow())
        store.write_table(join(folder, LABELS), forests.table())

    return Files.of(run.phase("backoff", work), PARAMETERS, LABELS)


def katz(links: Counter[Link], labels: Sequence[str]) -> dict[Link, float]:
    """Seen children are discounted; the rest of their categories share what is left, by their frequency."""
    frequency: Counter[int] = Counter()
    seen: dict[tuple[int, int], dict[int, int]] = {}
    for (parent, k, child), count in sorted(links.items()):
        frequency[child] += count
        seen.setdefault((parent, k), {})[child] = count
    members: dict[str, list[int]] = {}
    for label in sorted(frequency):
        members.setdefault(production(labels[label]).category, []).append(label)
    probabilities: dict[Link, float] = {}
    for (parent, k), children in seen.items():
        categories = dict.fromkeys(production(labels[child]).category for child in children)
        others = [label for category in categories for label in members[category] if label not in children]
        total, discount = sum(children.values()), _DISCOUNT if others else 0.0
        spare = discount * len(children) / total / max(1, sum(frequency[label] for label in others))
        probabilities |= {(parent, k, child): (count - discount) / total for child, count in children.items()}
        probabilities |= {(parent, k, label): spare * frequency[label] for label in others}
    return probabilities


def _spare_patterns(labels: Sequence[str]) -> list[tuple[int, float]]:
    spare = []
    for label, name in enumerate(labels):
        if label != ROOT and not name.startswith(SHARED):
            arity = len(production(name).slots)
            patterns = range((LEAF, UNARY, IN_ORDER)[arity], (UNARY, IN_ORDER, PATTERN_COUNT)[arity])
            spare += [(pack(label, PATTERN, pattern), _UNSEEN_PATTERNS / len(patterns)) for pattern in patterns]
    return spare


def _count_links(shard: Shard, forests: Forests) -> Counter[Link]:
    links: Counter[Link] = Counter()
    for stored in forests.read(shard):
        labels = stored.instance.labels[stored.instance.label].tolist()  # a tree's nodes are its productions
        links[ROOT, 0, labels[-1]] += 1
        for label, children in zip(labels, stored.instance.children.tolist(), strict=True):
            links.update((label, k, labels[child]) for k, child in enumerate(children) if child >= 0)
    return links
