import json
from pathlib import Path

import numpy as np

from distgen.learning.bleu import ORDER
from distgen.learning.line_search import Effort
from distgen.learning.mert import KBest, train_mert
from distgen.runtime.run import open_run
from distgen.runtime.workers.pool import InlinePool


def candidate(matched):
    """The statistics of ten words, of which so many n-grams of each order are right."""
    return [matched] * ORDER + [10] * (ORDER + 2)


def test_last_weights_that_decode_worse_give_way_to_earlier_ones(tmp_path):
    def decode(weights):
        """The lists promise a gain from the second feature, and weights that follow them find a far worse text."""
        found = [((1.0, 0.0), 7), ((0.0, 1.0), 8)] if weights[0] > weights[1] else [((-1.0, 9.0), 1)]
        return [KBest(np.array([own for own, _ in found]), np.array([candidate(n) for _, n in found]))]

    with open_run(str(tmp_path), settings={}, inputs={}, pool=InlinePool(), tracking=False) as run:
        address = train_mert(run, decode, {"a": 1.0, "b": 0.1}, iterations=1, effort=Effort(1, 0), seed=0)
    weights = json.loads(Path(address).read_text())
    assert weights["a"] > weights["b"]
