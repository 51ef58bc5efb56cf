"""What the training records consist of: their types, fields and recurring values, each with a number."""

from collections import Counter
from collections.abc import Sequence

import pyarrow as pa

from distgen.addresses import join
from distgen.learning import examples
from distgen.learning.table import check_size
from distgen.meaning.notations.records import records
from distgen.model.files import Files
from distgen.runtime.run import Run
from distgen.runtime.storage import store
from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.pool import add_counters

SCHEMA_FILE = "schema.arrow"
BOUNDARY, NULL_TYPE, NULL_TYPES_FIELD = 0, 1, 2  # the first ids; the schema's rows follow
FIRST_ID = 3
UNKNOWN = -1
_COLUMNS = pa.schema([(name, pa.string()) for name in ("kind", "type", "field", "value")])

Entry = tuple[str, str, str, str]


class Schema:
    """Every type has a null field. A value met only once has no id: it is treated as an unseen one will be."""

    def __init__(self, files: Files) -> None:
        self.entries: list[Entry] = list(zip(*files.table(SCHEMA_FILE).to_pydict().values(), strict=True))
        self._ids = {entry: number for number, entry in enumerate(self.entries, FIRST_ID)}

    def count(self, kind: str) -> int:
        return sum(entry[0] == kind for entry in self.entries)

    def type(self, type_: str) -> int:
        return self._ids.get(("type", type_, "", ""), UNKNOWN)

    def null_field(self, type_: str) -> int:
        return self._ids.get(("null", type_, "", ""), UNKNOWN)

    def field(self, type_: str, field: str) -> int:
        return self._ids.get(("field", type_, field, ""), UNKNOWN)

    def value(self, type_: str, field: str, value: records.Value) -> int:
        return self._ids.get(("value", type_, field, value), UNKNOWN) if isinstance(value, str) else UNKNOWN


def survey_schema(run: Run, shards: Sequence[Shard]) -> Files:
    def work(folder: str) -> None:
        seen = run.pool.reduce(_entries, shards, None, add_counters)
        entries = sorted(entry for entry, count in seen.items() if count > 1 or entry[0] != "value")
        check_size("types, fields and values", len(entries))
        store.write_table(join(folder, SCHEMA_FILE), store.table_of(entries, _COLUMNS))

    return Files.of(run.phase("schema", work), SCHEMA_FILE)


def _entries(shard: Shard, _: None) -> Counter[Entry]:
    met = Counter(record for row in examples.rows(shard) for record in records.read(row.meaning))
    seen: Counter[Entry] = Counter()
    for (type_, fields), count in met.items():
        seen.update([("type", type_, "", ""), ("null", type_, "", "")])
        for field, value in fields:
            seen["field", type_, field, ""] += count
            if isinstance(value, str):
                seen["value", type_, field, value] += count
    return seen
