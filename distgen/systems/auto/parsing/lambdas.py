"""A corpus of lambda terms, rewritten as one of Prolog goals, with its lexicon and the way back to its spelling."""

import pyarrow as pa

from distgen.corpus.addresses import join
from distgen.learning import examples
from distgen.meaning import goals, trees, types
from distgen.meaning.dialect import Dialect, Habit, habits
from distgen.meaning.inference import split_symbol
from distgen.meaning.language import Language
from distgen.meaning.terms import constants
from distgen.runtime import store
from distgen.runtime.run import Run
from distgen.runtime.store import Shard
from distgen.systems.files import LANGUAGE, LEXICON, Files, Lexicon, write_json, write_lexicon
from distgen.systems.names import name_as_words
from distgen.systems.system import Data

DIALECT = "dialect.json"

_Symbol = tuple[str, bool]  # a constant's spelling, and whether it is a value


def as_goals(run: Run, data: Data) -> Data:
    def rewrite(folder: str) -> list[Shard]:
        spellings, symbols = set[Habit](), set[_Symbol]()
        for own_spellings, own_symbols in run.pool.map(_survey, data.train, data.files):
            spellings, symbols = spellings | own_spellings, symbols | own_symbols
        notation, chosen = data.files.language().notation, dict(sorted(spellings))
        values = sorted(spelling for spelling, is_value in symbols if is_value)
        leaves = (
            trees.Production(f"{sort}.0", ("'", name, "'"), True) for sort, name in map(goals.split_value, values)
        )
        write_json(join(folder, DIALECT), {"notation": notation, "spellings": chosen})
        write_json(join(folder, LANGUAGE), Language("prolog").to_json() | {"values": [leaf.label for leaf in leaves]})
        write_lexicon(join(folder, LEXICON), _lexicon(data.files.lexicon(), values, symbols))
        shared = folder, data.files, Dialect(notation, chosen).connectives
        return list(run.pool.map(_rewrite, data.train, shared))

    phase = run.phase("goals", rewrite)
    return Data(phase.shards, (), data.files | Files.of(phase, DIALECT, LANGUAGE, LEXICON))


def _survey(shard: Shard, files: Files) -> tuple[set[Habit], set[_Symbol]]:
    language, spellings, symbols = files.language(), set[Habit](), set[_Symbol]()
    for row in examples.rows(shard):
        term = language.term(row.meaning)
        spellings |= habits(language.notation, row.meaning, term)
        symbols |= {(constant.spelling, not types.arity(constant.type)) for constant in constants(term)}
    return spellings, symbols


def _rewrite(shard: Shard, shared: tuple[str, Files, goals.Connectives]) -> Shard:
    folder, files, connectives = shared
    table = shard.read()
    forms = [goals.write(files.language().term(meaning), connectives) for meaning in table["meaning"].to_pylist()]
    table = table.set_column(table.schema.get_field_index("meaning"), "meaning", pa.array(forms, pa.string()))
    return store.write_shard(join(folder, f"{shard.name}.arrow"), table, shard.cost)


def _lexicon(given: Lexicon, values: list[str], symbols: set[_Symbol]) -> Lexicon:
    """Each name under its sort, as `Mentions` reads categories. A key without a type may be of any."""
    sorts = {split_symbol(value)[1]: goals.split_value(value)[0] for value in values}
    functions = {split_symbol(spelling)[0] for spelling, is_value in symbols if not is_value}
    found: dict[str, tuple[str, ...]] = {}
    for key, wordings in [*given.items(), *((value, (name_as_words(split_symbol(value)[0]),)) for value in values)]:
        (name, type_), quoted = split_symbol(key), goals.split_value(key)[1]
        if type_ in sorts:
            entry = f"{quoted} @{sorts[type_]}"
        elif name not in functions and (not type_ or "" in sorts):
            entry = quoted
        else:
            continue
        found[entry] = tuple(dict.fromkeys((*found.get(entry, ()), *wordings)))
    return found
