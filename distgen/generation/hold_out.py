"""Parts of the training data: held out for tuning, pooled with the tuning data, or without long texts."""

import logging

import pyarrow as pa
import pyarrow.compute as pc

from distgen.addresses import join, redact
from distgen.model.interface import Data
from distgen.runtime.run import Run
from distgen.runtime.storage.store import Shard, write_shard

log = logging.getLogger(__name__)

LONGEST = 60  # tokens of a text that a parser learns from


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


def without_long_texts(run: Run, data: Data) -> Data:
    """For a parser, whose charts grow with the cube of a text's length. Warns of the texts that are left out."""

    def work(folder: str) -> list[Shard]:
        parts = list(run.pool.map(_shorten, data.train, folder))
        if long := [place for _, places in parts for place in places]:
            log.warning(
                "the parser leaves out %d text(s) of over %d tokens; the first is %s",
                len(long),
                LONGEST,
                redact(long[0]),
            )
        return [shard for shard, _ in parts if shard.rows]

    return Data(run.phase("short", work).shards, (), data.files)


def _shorten(shard: Shard, folder: str) -> tuple[Shard, list[str]]:
    table = shard.read()
    if pc.max(pc.list_value_length(pc.list_flatten(table["texts"]))).as_py() <= LONGEST:
        return shard, []
    rows = table.to_pylist()
    short = (row | {"texts": [text for text in row["texts"] if len(text) <= LONGEST]} for row in rows)
    kept = pa.Table.from_pylist([row for row in short if row["texts"]], table.schema)
    long = [row["place"] for row in rows for text in row["texts"] if len(text) > LONGEST]
    return write_shard(join(folder, f"{shard.name}.arrow"), kept, shard.cost * kept.num_rows / shard.rows), long


def _rename(shard: Shard, folder: str) -> Shard:
    return write_shard(join(folder, f"dev-{shard.name}.arrow"), shard.read(), shard.cost)


def _select(shard: Shard, shared: tuple[str, float, float, bool]) -> Shard:
    folder, low, high, keep = shared
    inside = (pc.field("draw") >= low) & (pc.field("draw") < high)
    table = shard.read().filter(inside if keep else ~inside)
    return write_shard(join(folder, f"{shard.name}.arrow"), table, shard.cost * table.num_rows / shard.rows)
