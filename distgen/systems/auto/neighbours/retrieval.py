"""The standing baseline: swap the values into the nearest training texts, and return the most typical."""

import numpy as np

from distgen.generation.hold_out import pool_parts
from distgen.model.files import Files
from distgen.model.interface import Data, Output
from distgen.model.settings import Settings
from distgen.runtime.run import Run
from distgen.systems.auto.derivations import derive_copy
from distgen.systems.auto.memory import Memory
from distgen.systems.auto.neighbours.evidence import Ngrams, gather
from distgen.systems.auto.neighbours.exemplars import store_exemplars
from distgen.values.learning.survey import survey_values

_MOST = 40  # neighbours
_REACH = 3.0  # a text so much further away has 1/e of the say in what is typical


def train(run: Run, data: Data, _: Settings) -> Files:
    data = pool_parts(run, data)
    files = data.files | survey_values(run, data)
    return files | store_exemplars(run, Data(data.train, (), files))


class Retrieval:
    def __init__(self, files: Files, _: Settings) -> None:
        self._memory = Memory(files)

    def answer(self, line: str, k: int, derive: bool = False) -> list[Output]:
        """Examples that differ from the nearest by less than any part of a structure count as just as near."""
        found = gather(self._memory, subject := self._memory.templates.subject(line), _MOST)
        is_near, ngrams = found.distances <= found.distances[0] + 1, Ngrams(found.adapted)
        votes = np.exp((found.distances[0] - found.distances) / _REACH)
        lengths = np.array(list(map(len, found.adapted)))
        matches = ngrams.sums(ngrams.chances(votes / votes.sum())).sum(axis=1)
        typical = matches / (lengths + votes @ lengths / votes.sum())
        outputs: dict[str, Output] = {}
        for number in np.lexsort((-typical, ~is_near)).tolist():
            text = self._memory.text(found.adapted[number])
            score = float(typical[number] if is_near[number] else -found.distances[number])
            steps = derive_copy(self._memory, found.templates[number], subject) if derive else None
            outputs.setdefault(
                text, Output(text, score, {"distance": float(found.distances[number])}, derivation=steps)
            )
        return sorted(outputs.values(), key=lambda output: -output.score)[:k]
