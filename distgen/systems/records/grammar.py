"""From a scenario to its search space: the grammar of table 1, with a field's word chains as whole phrases.

As in Konstas and Lapata's program, a text does not return to a record type that it has left, nor repeat a
field at once. Nor does it state a value twice, and it must copy a name that training has not seen.
"""

import functools
import itertools
import math
from collections import Counter
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from distgen.errors import InputError
from distgen.generation.generator import SearchSpace
from distgen.hypergraph.graph import FIRST_TAIL, NO_TAIL, Rules
from distgen.learning.em import PARAMETERS, read_parameters
from distgen.meaning.notations.records import records
from distgen.meaning.notations.records.notation import field_labels
from distgen.meaning.notations.records.records import Scenario, Value
from distgen.model.derivation import Gloss
from distgen.model.files import Files
from distgen.ragged import offsets, ragged
from distgen.systems.records.lattice import ANY_LAYER, Transitions, unroll
from distgen.systems.records.length import predict_length, read_length_weights
from distgen.systems.records.parameters import FIELD, FIRST_WORD, OPENING, PLACE, RECORD, SAID, RecordModel
from distgen.systems.records.phrases import AMOUNT, CATEGORY, NULL, Phrase, PhraseTable
from distgen.systems.records.scenarios import NUMBER_CLASS, Encoder, name_class
from distgen.systems.records.schema import BOUNDARY, NULL_TYPE, NULL_TYPES_FIELD, UNKNOWN
from distgen.systems.records.settings import RecordSettings
from distgen.systems.records.training import outcomes_of
from distgen.text.vocabulary import Vocabulary
from distgen.values.lexicon import Names

WEIGHTS = {"records": 1.0, "fields": 1.0, "bigrams": 1.0, "words": 1.0, "length": 100.0, "language_model": math.log(10)}

# The kinds of nonterminal. With a record and a field: F; FS(start); with a type, R; FS(field); R(start).
_WORDS_OF, _OPEN, _AFTER_RECORD, _AFTER_FIELD, _START = range(5)
Nonterminal = tuple[int, int, int]

_RARE = 0.005  # a less likely transition is left out, unless it leads to something required
_USUALLY_SAID = 0.1
_MARKS = 63


class _Field(NamedTuple):
    name: str
    value: Value | None  # None in a null field
    id: int
    value_id: int


class _Record(NamedTuple):
    type: int
    fields: list[_Field]


class _Features(NamedTuple):
    records: float = 0.0
    fields: float = 0.0
    bigrams: float = 0.0
    words: float = 0.0
    length: float = 0.0


class _Expansion(NamedTuple):
    following: Nonterminal | None  # None at the text's end
    features: _Features
    classes: tuple[int, ...] = ()
    surface: tuple[int, ...] = ()
    mark: Hashable = None
    meets: Hashable = None


class RecordGrammar:
    def __init__(self, files: Files, settings: RecordSettings, vocabulary: Vocabulary) -> None:
        self._settings, self._vocabulary, self._encoder = settings, vocabulary, Encoder.of(files, vocabulary)
        parameters = read_parameters(files[PARAMETERS])
        model = RecordModel(parameters.table(), outcomes_of(files))
        self._phrase_table = PhraseTable(parameters, model, vocabulary, settings.phrases)
        self._phrase_rules = functools.lru_cache(maxsize=8192)(self._list_phrase_rules)
        self._names = Names(files, vocabulary)
        self._length_weights = read_length_weights(files)

    def search_space(self, meaning: str) -> SearchSpace:
        scenario = self._identify(given := records.read(meaning))
        required, warnings = self._requirements(scenario)
        nonterminals = self._nonterminals(scenario, required)
        length = predict_length(self._length_weights, [field.id for record in scenario for field in record.fields])
        for longest in (length + 2 * len(required), length + 11 * (len(required) + len(scenario))):
            space = _pack(given, nonterminals, required, length, longest)
            if space.graph.first_edge[-1] > space.graph.first_edge[-2]:
                break
        if self._settings.language_model and space.rules.surfaces:  # which knows words, and not our classes
            space = space._replace(rules=space.rules._replace(targets=space.rules.surfaces, surfaces=None))
        return space._replace(warnings=tuple(warnings))

    def _identify(self, scenario: Scenario) -> list[_Record]:
        schema, identified = self._encoder.schema, []
        for type_, fields in scenario:
            own = [_Field(n, value, schema.field(type_, n), self._value_id(type_, n, value)) for n, value in fields]
            identified.append(_Record(schema.type(type_), [*own, _Field("", None, schema.null_field(type_), UNKNOWN)]))
        null = _Record(NULL_TYPE, [_Field("", None, NULL_TYPES_FIELD, UNKNOWN)])
        return identified + [null] * self._settings.null_record

    def _value_id(self, type_: str, field: str, value: Value) -> int:
        """A value whose wording is overridden is copied, as an unseen one is."""
        is_overridden = self._names.is_overridden_value(str(value))
        return UNKNOWN if is_overridden else self._encoder.schema.value(type_, field, value)

    def _requirements(self, scenario: list[_Record]) -> tuple[list[Hashable], list[str]]:
        """What the text must have, in the order in which training texts had it: (record, field or None).

        A list that is usually said is said whole, and a record without fields is said.
        """
        found, warnings = [], []
        for r, record in enumerate(scenario):
            items = Counter(field.name for field in record.fields)
            if _is_empty(record) and record.type == UNKNOWN:
                raise InputError(f"record {r + 1} has no fields, and training never had its type; mend or remove it")
            for f, field in enumerate(record.fields):
                if field.id == UNKNOWN and field.value is not None:
                    warnings.append(f"the field '{field.name}' was not seen in training; its value is copied")
                elif (
                    items[field.name] == 1 and (not isinstance(field.value, str) or field.value_id != UNKNOWN)
                ) or self._phrase_table.probability(field.id, SAID, 1) < _USUALLY_SAID:
                    continue
                found.append((r, f, self._phrase_table.probability(field.id, PLACE, 1) if field.id != UNKNOWN else 0.9))
        opening = {scenario[r].type: place for r, _, place in sorted(found, key=lambda entry: -entry[2])}
        found.sort(key=lambda entry: (opening[scenario[entry[0]].type], scenario[entry[0]].type, entry[0], entry[2]))
        if not self._settings.given_records:
            needs: list[tuple[int, int | None]] = [(r, f) for r, f, _ in found]
            for r, record in enumerate(scenario):
                if _is_empty(record) and record.type != UNKNOWN:
                    needs.insert(next((n for n, need in enumerate(needs) if need[0] > r), len(needs)), (r, None))
            return [*needs], warnings
        given = [r for r, record in enumerate(scenario) if record.type != NULL_TYPE]
        return [need for r in given for need in [(r, None), *((r, f) for own, f, _ in found if own == r)]], warnings

    def _nonterminals(self, scenario: list[_Record], required: list[Hashable]) -> dict[Nonterminal, list[_Expansion]]:
        """Those that the start can reach, in an order in which a rule without words leads to an earlier one."""
        found: dict[Nonterminal, list[_Expansion]] = {}
        agenda = [(_START, BOUNDARY, 0)]
        while agenda:
            kind, r, f = nonterminal = agenda.pop()
            if nonterminal in found:
                continue
            if kind == _WORDS_OF:
                rules = self._phrase_rules(r, f, scenario[r].fields[f], (r, f) in required)
            elif kind in (_OPEN, _AFTER_FIELD):
                rules = list(self._field_rules(r, scenario[r], None if kind == _OPEN else f, required))
            else:
                rules = list(self._record_rules(r, scenario, required))
            found[nonterminal] = rules
            agenda += {rule.following for rule in rules if rule.following}
        return dict(sorted(found.items()))

    def _record_rules(self, previous: int, scenario: list[_Record], required: list[Hashable]) -> Iterator[_Expansion]:
        if previous != BOUNDARY:
            yield _Expansion(None, _Features(records=self._log(previous, RECORD, BOUNDARY)))
        alike = Counter(record.type for record in scenario)
        for r, (type_, fields) in enumerate(scenario):
            transition = self._phrase_table.probability(previous, RECORD, type_)
            is_needed = any((r, f) in required for f in (None, *range(len(fields))))
            if transition > _RARE or is_needed or previous == BOUNDARY:
                is_new = type_ not in (previous, NULL_TYPE) and not self._settings.given_records
                features = _Features(records=math.log(transition / alike[type_]))
                rule = _Expansion((_OPEN, r, 0), features, mark=type_ if is_new else None)
                yield from [rule._replace(meets=(r, None))] * ((r, None) in required)
                yield from [rule] * ((r, None) not in required or type_ == previous)

    def _field_rules(
        self, r: int, record: _Record, after: int | None, required: list[Hashable]
    ) -> Iterator[_Expansion]:
        given = (record.type, OPENING) if after is None else (record.fields[after].id, FIELD)
        for f, field in enumerate(record.fields):
            features = _Features(fields=self._log(*given, field.id))
            if f != after and (features.fields > math.log(_RARE) or (r, f) in required or field.value is None):
                yield _Expansion((_WORDS_OF, r, f), features)
        if after is not None:
            yield _Expansion((_AFTER_RECORD, record.type, 0), _Features(fields=self._log(*given, BOUNDARY)))

    def _list_phrase_rules(self, r: int, f: int, field: _Field, is_required: bool) -> list[_Expansion]:
        kind = NULL if field.value is None else CATEGORY if isinstance(field.value, str) else AMOUNT
        value, log_mode, class_, rules = field.value, 0.0, name_class(field.name), []
        if isinstance(value, int | float):
            (value, log_mode), class_ = self._phrase_table.number(field.id, value), NUMBER_CLASS
        filler = () if value is None else tuple(self._encoder.speller.spell(value))
        for phrase in self._phrase_table.phrases(field.id, kind, field.value_id):
            stated = (r, f) if phrase.states_value else None
            features = _Features(bigrams=phrase.bigrams, words=phrase.emissions + log_mode * phrase.states_value)
            words = self._words(phrase, class_, filler)
            rules.append(_Expansion((_AFTER_FIELD, r, f), features, *words, stated, stated if is_required else None))
        return rules

    def _words(self, phrase: Phrase, class_: str, filler: tuple[int, ...]) -> tuple[tuple[int, ...], tuple[int, ...]]:
        classes: list[int] = []
        surface: list[int] = []
        for symbol in phrase.symbols:
            word = symbol - FIRST_WORD
            named = class_ if word < 0 else NUMBER_CLASS if self._phrase_table.is_number(symbol) else ""
            classes.append(self._vocabulary.id(named) if named else word)
            surface += filler if word < 0 else (word,)
        return tuple(classes), tuple(surface)

    def _log(self, first: int, context: int, outcome: int) -> float:
        return math.log(self._phrase_table.probability(first, context, outcome))


def _is_empty(record: _Record) -> bool:
    return len(record.fields) == 1 and record.type != NULL_TYPE


def _pack(
    scenario: Scenario,
    nonterminals: dict[Nonterminal, list[_Expansion]],
    required: list[Hashable],
    length: int,
    longest: int,
) -> SearchSpace:
    number: dict[Nonterminal | None, int] = {name: index for index, name in enumerate(nonterminals)}
    number[None] = NO_TAIL
    layer = {need: len(required) - index for index, need in enumerate(required)} | {None: ANY_LAYER}
    rules = [rule for own in nonterminals.values() for rule in own]
    columns = ((number[rule.following], len(rule.classes), layer[rule.meets]) for rule in rules)
    grammar = Transitions(offsets([len(own) for own in nonterminals.values()]), *np.array(list(columns)).T.copy())

    rules += [_Expansion((_START, BOUNDARY, 0), _Features(length=-abs(n - length))) for n in range(1, longest + 1)]
    marked = sorted(dict.fromkeys(rule.mark for rule in rules if rule.mark is not None), key=lambda m: type(m) is tuple)
    bit = {mark: 1 << index for index, mark in enumerate(marked[:_MARKS])}
    features = np.fromiter(itertools.chain(*(rule.features for rule in rules)), float).reshape(len(rules), -1)
    tails = [() if rule.following is None else (FIRST_TAIL,) for rule in rules]
    targets = ragged([rule.classes + tail for rule, tail in zip(rules, tails, strict=True)])
    surfaces = ragged([rule.surface + tail for rule, tail in zip(rules, tails, strict=True)])
    marks = np.array([bit.get(rule.mark, 0) for rule in rules], np.int64)
    graph = unroll(grammar, len(required), longest)
    return SearchSpace(
        graph, Rules(targets, features, surfaces, marks), lambda e: _gloss(scenario, rules[graph.rule[e]])
    )


def _gloss(scenario: Scenario, rule: _Expansion) -> Gloss | None:
    if rule.following is None or rule.following[0] != _AFTER_FIELD:
        return None
    _, r, f = rule.following
    fields = field_labels(scenario)[r] if r < len(scenario) else []
    if f < len(fields):
        return Gloss(fields[f], (fields[f],), "word chain of a field", is_link=True)
    return Gloss(scenario[r].type if r < len(scenario) else "no record", (), "word chain of no field", is_link=True)
