"""The executor on Geo880. Run with `-s` to see the agreement."""

import contextlib
import random
import re
from collections import defaultdict
from xml.etree import ElementTree

import pytest

from distgen.evaluation.geoquery import Database, Entity, QueryError
from distgen.meaning.notations.prolog import prolog

NOTATIONS = ("geo-funql", "geo-prolog")


@pytest.fixture(scope="module")
def database(public_data):
    return Database.load(str(public_data("geoquery/geobase")))


@pytest.fixture(scope="module")
def gold(public_data):
    forms = list(ElementTree.parse(public_data("geoquery/corpus.xml")).iter("mrl"))
    return {notation: [form.text for form in forms if form.get("lang") == notation] for notation in NOTATIONS}


@pytest.fixture(scope="module")
def reference(public_data):
    """The third party's answers that are not empty, by id."""
    lines = public_data("geoquery/answers.txt").read_text().splitlines()
    items = [list(map(prolog.parse, re.findall(r"\w+\([^)]*\)|-?\d[\d.e+-]*", line))) for line in lines]
    return {number: rounded(map(as_value, found)) for number, found in enumerate(items) if found}


def as_value(tree):
    return Entity(tree.name, *tree.arguments) if isinstance(tree, prolog.Compound) else tree


def rounded(values):
    return {value if isinstance(value, Entity) else round(value, 4) for value in values}


def agreeing(database, queries, reference):
    return {number for number, answer in reference.items() if rounded(database.answer(queries[number])) == answer}


def shuffled(tree, rng):
    if not isinstance(tree, prolog.Compound):
        return tree
    arguments = [shuffled(argument, rng) for argument in tree.arguments]
    if tree.name == prolog.AND:
        rng.shuffle(arguments)
    return prolog.Compound(tree.name, tuple(arguments))


def test_all_gold_queries_execute_and_the_notations_agree(database, gold):
    same = [database.answer(one) == database.answer(other) for one, other in zip(*gold.values(), strict=True)]
    print(f"\nthe notations agree on {sum(same)} of {len(same)}")
    assert len(same) == 880
    assert sum(same) >= 0.95 * 880


@pytest.mark.xfail(strict=True, reason="the third party's answers have faults; see docs/geoquery.md")
@pytest.mark.parametrize("notation", NOTATIONS)
def test_95_percent_of_all_third_party_answers_agree(database, gold, reference, notation):
    agreed = agreeing(database, gold[notation], reference)
    print(f"\n{notation} agrees with {len(agreed)} of {len(reference)}")
    assert len(agreed) >= 0.95 * len(reference)


@pytest.mark.parametrize("notation", NOTATIONS)
def test_95_percent_agree_outside_the_third_partys_two_main_faults(
    database, gold, reference, notation, public_data, tmp_path
):
    """It has Montana's population a thousand times too small, and `most` often returns the wrong argument."""
    facts = public_data("geoquery/geobase").read_text()
    (tmp_path / "geobase").write_text(re.sub(r"(state\('montana'.*?)e\+3", r"\1", facts))
    altered = Database.load(str(tmp_path / "geobase"))
    sound = {
        number: reference[number]
        for number, query in enumerate(gold["geo-funql"])
        if number in reference and "most(" not in query and altered.answer(query) == database.answer(query)
    }
    agreed = agreeing(database, gold[notation], sound)
    print(f"\n{notation} agrees with {len(agreed)} of the {len(sound)} outside those faults")
    assert len(agreed) >= 0.95 * len(sound)


def test_shuffling_conjuncts_keeps_every_gold_answer(database, gold):
    rng = random.Random(0)
    for query in gold["geo-prolog"]:
        assert database.answer(prolog.write(shuffled(prolog.parse(query), rng))) == database.answer(query)


def test_any_query_of_the_grammar_is_answered_unless_it_has_nothing_to_count(database, public_data):
    rules = defaultdict(list, {"*t:Num": [["0"], ["150.5"]]})
    for left, right in re.findall(r"(\S+) -> \(\{ (.*) \}\)", public_data("geoquery/mrl-grammar").read_text()):
        rules[left].append(right.split())
    rng = random.Random(0)

    def expand(symbol, depth):
        if symbol not in rules:
            return symbol
        ending = [right for right in rules[symbol] if "all" in right or right[0].endswith(("id", "t:Num"))]
        return " ".join(expand(part, depth - 1) for part in rng.choice((depth < 0 and ending) or rules[symbol]))

    for _ in range(1000):
        try:
            database.answer(expand("*n:Query", rng.randrange(7)))
        except QueryError as error:
            assert "no relation to count by" in str(error)


def test_a_garbled_query_raises_nothing_but_query_errors(database, gold):
    rng = random.Random(0)
    for queries in gold.values():
        pieces = [re.split(r"('[^']*'|\w+)", query) for query in queries]
        words = [word for piece in pieces for word in piece[1::2]]
        for piece in pieces:
            piece[rng.randrange(1, len(piece), 2)] = rng.choice(words)
            with contextlib.suppress(QueryError):
                database.answer("".join(piece))
