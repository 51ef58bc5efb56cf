"""A corpus of lambda terms, rewritten as one of Prolog goals, with its lexicon and the way back to its spelling."""

import json
import logging
import re

import pyarrow as pa

from distgen.addresses import join
from distgen.errors import InputError
from distgen.learning import examples
from distgen.meaning import trees, types
from distgen.meaning.inference import split_symbol
from distgen.meaning.language import Language
from distgen.meaning.notations.lambda_calculus import goals
from distgen.meaning.notations.lambda_calculus.dialect import Dialect, Habit, habits
from distgen.meaning.terms import Term, constants
from distgen.model.files import LANGUAGE, LEXICON, Files, Lexicon, write_json, write_lexicon
from distgen.model.interface import Data
from distgen.runtime.run import Run
from distgen.runtime.storage import store
from distgen.runtime.storage.store import Shard
from distgen.values.renderings.strings import name_as_words

log = logging.getLogger(__name__)

DIALECT = "dialect.json"
_NEEDS_NO_QUOTES = {"lambda": re.compile(r"[^\s()]+"), "infix": re.compile(r"-?\d+[.:]\d+|-?\w+(?:-\w+)*")}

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
        write_lexicon(join(folder, LEXICON), _lexicon(data.files.lexicon(), notation, values, symbols))
        shared = folder, data.files, Dialect(notation, chosen).connectives
        shards = [shard for shard in run.pool.map(_rewrite, data.train, shared) if shard.rows]
        if not shards:
            raise InputError("every meaning is too large for the parser; split them, or --set parser=false")
        if lost := sum(shard.rows for shard in data.train) - sum(shard.rows for shard in shards):
            log.warning("the parser leaves out %d example(s) whose meanings are too large for it", lost)
        return shards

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
    forms = [_form(files.language().term(meaning), connectives) for meaning in table["meaning"].to_pylist()]
    table = table.set_column(table.schema.get_field_index("meaning"), "meaning", pa.array(forms, pa.string()))
    return store.write_shard(join(folder, f"{shard.name}.arrow"), table.filter(table["meaning"].is_valid()), shard.cost)


def _form(term: Term, connectives: goals.Connectives) -> str | None:
    """The term as Prolog goals, which are longer and wider; None if they exceed the limits on meanings."""
    form = goals.write(term, connectives)
    try:
        Language("prolog").learn(form)
    except InputError:
        return None
    return form


def _spelling(key: str, notation: str) -> str:
    """A lexicon's key as it is written in a meaning, where New York needs quotes."""
    name, type_ = split_symbol(key)
    if key.startswith(trees.QUOTES) or _NEEDS_NO_QUOTES[notation].fullmatch(name):
        return key
    return json.dumps(name, ensure_ascii=False) + (f":{type_}" if type_ else "")


def _lexicon(given: Lexicon, notation: str, values: list[str], symbols: set[_Symbol]) -> Lexicon:
    """The lexicon with each name keyed by its sort, as `Mentions` expects. A key without a type fits any sort."""
    sorts = {split_symbol(value)[1]: goals.split_value(value)[0] for value in values}
    functions = {split_symbol(spelling)[0] for spelling, is_value in symbols if not is_value}
    found: dict[str, tuple[str, ...]] = {}
    for key, wordings in [*given.items(), *((value, (name_as_words(split_symbol(value)[0]),)) for value in values)]:
        (name, type_), quoted = split_symbol(key), goals.split_value(_spelling(key, notation))[1]
        if type_ in sorts:
            entry = f"{quoted} @{sorts[type_]}"
        elif name not in functions and (not type_ or "" in sorts):
            entry = quoted
        else:
            continue
        found[entry] = tuple(dict.fromkeys((*found.get(entry, ()), *wordings)))
    return found
