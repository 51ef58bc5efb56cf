"""The values and facts of triples and dialogue acts."""

import pytest

from distgen.errors import InputError
from distgen.meaning.language import Language
from distgen.meaning.values import ACT, SUBJECT, Fact, Value


def slots(meaning):
    return [(value.kind, value.name, value.record) for value in Language("acts").reader.values(meaning)]


def test_an_entity_is_one_value_however_many_triples_have_it():
    reader = Language("triples").reader
    meaning = '[["Old_Mill","in","7"],["7","height",1.50],["Old_Mill","age","1.50"],["Old_Mill","in","7"]]'
    assert reader.values(meaning) == [
        Value(SUBJECT, "Old_Mill", ""),
        Value(SUBJECT, "7", ""),
        Value("height", "1.50", "", amount=1.5),
    ]
    assert reader.facts(meaning) == [Fact(0, "in", 1), Fact(1, "height", 2), Fact(0, "age", 2)]
    assert reader.fact_labels(meaning) == ["Old_Mill | in | 7", "7 | height | 1.50", "Old_Mill | age | 1.50"]
    assert reader.known_part(meaning) == (meaning, [])


@pytest.mark.parametrize(
    "meaning",
    [
        "inform(name='Ann\\'s Door';area=north)@request(day=?)",
        "inform(name='Ann's Door', area=\"north\") @ request(day)",
        "inform ( name = Ann's Door ; area = north ) @ request ( day = ? )",
        "inform(name[Ann's Door], area[north]) @ request(day[])",
    ],
)
def test_the_spellings_of_acts_read_alike(meaning):
    reader = Language("acts").reader
    assert reader.values(meaning) == [
        Value(ACT, "inform", "inform", 0, is_literal=False),
        Value("name", "Ann's Door", "inform", 0),
        Value("area", "north", "inform", 0),
        Value(ACT, "request", "request", 1, is_literal=False),
        Value("day=?", "?", "request", 1, is_literal=False),
    ]
    assert reader.facts(meaning)[3:] == [Fact(~1, ACT, 3), Fact(~1, "day=?", 4)]
    assert reader.read(reader.write(reader.read(meaning))) == reader.read(meaning)


@pytest.mark.parametrize(
    ("meaning", "expected"),
    [
        ("goodbye()", []),
        ("book ( none = none )", []),
        ("f(look=black , matt;area=None)", [("look", "black , matt", 0), ("area=none", "none", 0)]),
        ("f(age[T (for Teen)], kinds[a, b])", [("age", "T (for Teen)", 0), ("kinds", "a, b", 0)]),
        ("?select(near=a;near=dont_care)", [("near", "a", 0), ("near=dontcare", "dontcare", 1)]),
        ("f(n=a;x=1;n=b;x=2) @ g()", [("n", "a", 0), ("x", "1", 0), ("n", "b", 1), ("x", "2", 1), (ACT, "g", 2)]),
    ],
)
def test_slots_marks_and_repeats(meaning, expected):
    assert slots(meaning)[1:] == expected


def test_a_slot_has_amounts_only_if_training_gave_it_only_numbers():
    language = Language("acts")
    for meaning in ("f(n=2;code=3)", "f(n=dontcare;code=007)"):
        language.learn(meaning)
    values = Language.from_json(language.to_json()).reader.values("f(n=4;code=5;new=6;n=many)")
    assert [value.amount for value in values] == [None, 4, None, None, None]


@pytest.mark.parametrize(
    ("notation", "meaning", "cause"),
    [
        ("acts", "f(a=1", "closing bracket"),
        ("acts", "f(a=1) g()", "join acts with @"),
        ("acts", "f(a=1) @", "expected a dialogue act"),
        ("acts", "f(a=1, b=2; c=3)", "separate all slots alike"),
        ("acts", "f(a='x;b='y')", "matching quotes"),
        ("triples", "[]", "not a list of triples"),
        ("triples", '[["a","b"]]', "triple 1 is not"),
        ("triples", '[["a","b","c"],["a","b",null]]', "object of triple 2"),
    ],
)
def test_a_bad_meaning_is_refused_with_its_cause(notation, meaning, cause):
    with pytest.raises(InputError, match=cause):
        Language(notation).learn(meaning)
