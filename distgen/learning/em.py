"""The EM loop: actors return expected counts; the driver sums them and takes the M-step."""

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from distgen.addresses import join
from distgen.learning.table import ONE, Counts, HashTable, Parameters, normalise, total
from distgen.runtime.progress import progress
from distgen.runtime.run import Run
from distgen.runtime.storage import store
from distgen.runtime.storage.store import Shard

Step = TypeVar("Step")

PARAMETERS = "parameters.arrow"


class Expectations(NamedTuple):
    counts: Counts
    log_likelihood: int  # in fixed point, like the counts


@dataclass
class _Iteration(Generic[Step]):
    """What goes out to the workers. Each indexes the parameters itself, since the table is three times their size."""

    expect: Callable[[Shard, tuple[HashTable, Step]], Expectations]
    parameters: Parameters
    step: Step

    @functools.cached_property
    def table(self) -> HashTable:
        return self.parameters.table()


def fixed_point(value: float) -> int:
    return round(value * ONE)


def train_em(
    run: Run,
    name: str,
    shards: Sequence[Shard],
    expect: Callable[[Shard, tuple[HashTable, Step]], Expectations],
    steps: Sequence[Step],
    maximise: Callable[[Counts], Parameters] = normalise,
) -> str:
    """Run the phase `name`, one iteration for each step, and return the address of its parameters.

    `expect(shard, (table, step))` takes the E-step on a shard. The first step gets an empty table, so it is
    the initialisation, and its likelihood is not recorded.
    """

    def iterate(folder: str) -> None:
        done, saved = run.last_checkpoint(name) or (-1, None)
        parameters = Parameters.from_arrow(saved) if done >= 0 else Parameters.empty()
        for iteration in progress(range(done + 1, len(steps)), name, len(steps) - done - 1):
            given = _Iteration(expect, parameters, steps[iteration])
            counts, log_likelihood = run.pool.reduce(_expect, shards, given, _add_up)
            parameters = maximise(counts)
            if iteration:
                run.metrics({f"{name}/log_likelihood": log_likelihood / ONE}, iteration)
            run.checkpoint(name, iteration, parameters.to_arrow())
        store.write_table(join(folder, PARAMETERS), parameters.to_arrow())

    return run.phase(name, iterate).file(PARAMETERS)


def _expect(shard: Shard, iteration: _Iteration[Step]) -> Expectations:
    return iteration.expect(shard, (iteration.table, iteration.step))


def _add_up(parts: Iterable[Expectations]) -> Expectations:
    likelihoods: list[int] = []

    def counts() -> Iterator[Counts]:
        for part in parts:
            likelihoods.append(part.log_likelihood)
            yield part.counts

    return Expectations(total(counts()), sum(likelihoods))


def read_parameters(address: str) -> Parameters:
    return Parameters.from_arrow(store.read_table(address))
