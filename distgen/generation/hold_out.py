"""Parts of the training data: held out for tuning, or pooled with the tuning data."""

import pyarrow.compute as pc

from distgen.addresses import join
from distgen.model.interface import Data
from distgen.runtime.run import Run
from distgen.runtime.storage.store import Shard, write_shard


def hold_out(run: Run, data: Data, low: float, high: float) -> tuple[Data, tuple[Shard, ...]]:
    """The training data without the examples whose draw is from `low` up to `high`, and those examples."""

    def select(name: str, keep: bool) -> tuple[Shard, ...]:
        def work(folder: str) -> list[Shard]:
            return [shard for shard in run.pool.map(_select, data.train, (folder, low, high, keep)) if shard.rows]

        return run.phase(name, work).shards

    return Data(select("corpus", keep=False), (), data.files), select("held-out", keep=True)


def pool_parts(run: Run, data: Data) -> Data:
    """The tuning data as more training data. Its shards are copied, to have names of their own."""
    if not data.dev:
        return data
    phase = run.phase("pooled", lambda folder: list(run.pool.map(_rename, data.dev, folder)))
    return Data((*data.train, *phase.shards), (), data.files)


def _rename(shard: Shard, folder: str) -> Shard:
    return write_shard(join(folder, f"dev-{shard.name}.arrow"), shard.read(), shard.cost)


def _select(shard: Shard, shared: tuple[str, float, float, bool]) -> Shard:
    folder, low, high, keep = shared
    inside = (pc.field("draw") >= low) & (pc.field("draw") < high)
    table = shard.read().filter(inside if keep else ~inside)
    return write_shard(join(folder, f"{shard.name}.arrow"), table, shard.cost * table.num_rows / shard.rows)
