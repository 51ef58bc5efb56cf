"""The standing baseline: swap the values into the nearest training texts, and return the most typical."""

import numpy as np

from distgen.generation.hold_out import pool_parts
from distgen.model.files import Files
from distgen.model.interface import Data, Output
from distgen.model.settings import Settings
from distgen.runtime.run import Run
from distgen.systems.auto.derivations import derive_copy
from distgen.systems.auto.neighbours.exemplars import store_exemplars
from distgen.systems.auto.neighbours.texts import Ngrams, retrieve
from distgen.systems.auto.resources import Resources
from distgen.values.learning.survey import survey_values

_NEIGHBOURS = 40
_VOTE_DECAY = 3.0  # a text so much further away has 1/e of the say in what is typical


def train(run: Run, data: Data, _: Settings) -> Files:
    data = pool_parts(run, data)
    files = data.files | survey_values(run, data)
    return files | store_exemplars(run, Data(data.train, (), files))


class Retrieval:
    def __init__(self, files: Files, _: Settings) -> None:
        self._resources = Resources(files)

    def answer(self, line: str, k: int, derive: bool = False) -> list[Output]:
        """Examples that differ from the nearest by less than any part of a structure count as just as near."""
        query = self._resources.templates.query(line)
        found = retrieve(self._resources.exemplars, self._resources.templates, query, _NEIGHBOURS)
        is_near, ngrams = found.distances <= found.distances[0] + 1, Ngrams(found.adapted)
        votes = np.exp((found.distances[0] - found.distances) / _VOTE_DECAY)
        lengths = np.array(list(map(len, found.adapted)))
        matches = ngrams.sums(ngrams.probabilities(votes / votes.sum())).sum(axis=1)
        typical = matches / (lengths + votes @ lengths / votes.sum())
        outputs: dict[str, Output] = {}
        for number in np.lexsort((-typical, ~is_near)).tolist():
            text = self._resources.text(found.adapted[number])
            score = float(typical[number] if is_near[number] else -found.distances[number])
            steps = derive_copy(self._resources, found.templates[number], query) if derive else None
            outputs.setdefault(
                text, Output(text, score, {"distance": float(found.distances[number])}, derivation=steps)
            )
        return sorted(outputs.values(), key=lambda output: -output.score)[:k]
