"""Meanings that print differently read differently, apart from the equivalences in docs/meanings.md.

Each generator draws from so few symbols that near misses are common. It gives a meaning with its identity, which
is the same for two meanings only if they are documented to be equivalent.
"""

import json
import random

import pytest

from distgen.corpus.loading.inputs import MEANING, as_inputs
from distgen.corpus.reading import Reading
from distgen.meaning.language import Language
from distgen.meaning.notations.detection import detect
from distgen.meaning.notations.records import records
from distgen.meaning.tree_grammar import TreeGrammar

NAMES = ["a", "b", "A", "5", "a b", "a  b", " a", "a ", " a ", " ", "", "a\\b", "ab", "a␣b", "a␣␣b", "a,b"]


def tree(rng, functional, depth=2):
    def call(head, parts):
        return f"{head}({', '.join(parts)})" if functional else f"({' '.join([head, *parts])})"

    def part():
        kind = rng.randrange(8)
        if kind < 2 and depth:
            return tree(rng, functional, depth - 1)
        if kind == 2 and depth:
            opening, closing = rng.choice(["[]", "{}", "()"])
            parts = [part() for _ in range(rng.randrange(3))]
            return tuple(
                opening + (", " if functional else " ").join(p[side] for p in parts) + closing for side in (0, 1)
            )
        leaf = f"'{rng.choice(NAMES)}'" if kind < 5 else rng.choice(["a", "b", "A", "_", "5", "1.5"])
        return leaf, leaf

    head, parts = rng.choice(["f", "f", "a", "e", "<", ">", "f-g", "f_g"]), [part() for _ in range(rng.randrange(4))]
    identities = [identity for _, identity in parts]
    while identities[1:] and set(identities[1:]) == {"_"} and identities[0][0] == "'":
        identities.pop()
    return call(head, [text for text, _ in parts]), call(head, identities)


def prolog_form(rng):
    def entity(depth):
        if depth and rng.random() < 0.5:
            head = rng.choice("fge")
            parts = [("_", "_") if rng.random() < 0.2 else entity(depth - 1) for _ in range(rng.randint(1, 2))]
            identities = [identity for _, identity in parts]
            while identities[-1:] == ["_"]:
                identities.pop()
            return f"{head}({','.join(text for text, _ in parts)})", (head, *identities)
        leaf = rng.choice([5, 1.5, "a", "5", rng.choice(NAMES)])
        return (f"'{leaf}'" if isinstance(leaf, str) else str(leaf)), (leaf,) * 2 + (None,)

    def goal():
        (text, identity), form = entity(2), rng.choice(["p(A,{})", "p({},A)", "q(A,{})", "not(p(A,{}))"])
        return form.format(text), repr((form, identity))

    head, goals = rng.choice(["answer", "count"]), [goal() for _ in range(rng.choice([1, 1, 2]))]
    return f"{head}(A,({','.join(text for text, _ in goals)}))", (head, *sorted(identity for _, identity in goals))


def lambda_term(rng, is_infix):
    def formula(depth, bound):
        kind = rng.randrange(6) if depth else 0
        if kind == 3:
            text, identity = formula(depth - 1, bound)
            return (f"¬[{text}]" if is_infix else f"(not {text})"), ("not", identity)
        if kind == 4:
            text, identity = formula(depth - 1, bound + 1)
            return (f"∃${bound}.[{text}]" if is_infix else f"(exists ${bound} (all {text}))"), ("exists", identity)
        if kind == 5:
            (name, sign), (left, right) = rng.choice([("and", "∧"), ("or", "∨")]), (formula(0, bound) for _ in "12")
            text = f"[{left[0]} {sign} {right[0]}]" if is_infix else f"({name} {left[0]} {right[0]})"
            return text, (name, *sorted([left[1], right[1]]))
        leaves = [*(f"${n}" for n in range(bound)), "1.5", "1.50", "c:s", "c:r", f'"{rng.choice(NAMES)}"']
        head, parts = rng.choice("pq"), rng.choices(leaves, k=rng.randint(1, 2))
        text = f"{head}({', '.join(parts)})" if is_infix else f"({head} {' '.join(parts)})"
        return text, text

    text, identity = formula(2, 1)
    return (f"λ$0.{text}" if is_infix else f"(lambda $0 e {text})"), identity


def scenario(rng):
    def value():
        return rng.choice(["a", "A", "a b", "1", 1, 1.5, "1.50", "a; b"])

    def record():
        fields = {name: rng.choice([value(), [value(), value()]]) for name in rng.sample("xyz", rng.randrange(3))}
        return {"type": rng.choice("st"), "fields": fields | ({"n": {"x": value()}} if rng.random() < 0.2 else {})}

    text = json.dumps([record() for _ in range(rng.randint(1, 2))])
    return text, text


def graph(rng):
    names = ["a", "A", "a b", "a_b", "a  b", '"a"', "a | b", "5", "5.0"]
    triples = [[rng.choice(names), rng.choice("pq"), rng.choice(names)] for _ in range(rng.randint(1, 2))]
    return json.dumps(triples), frozenset(map(tuple, triples))


def turn(rng):
    def act():
        values = ["a", "A", "a b", "a, b", "a;y=b", "a) @ f(", "a's", "1", "1.0", "?", "none", "dontcare"]
        name, slots = rng.choice(["f", "?f", "g"]), [(rng.choice("xy"), rng.choice(values)) for _ in range(2)]
        slots = slots[: rng.randrange(3)]
        spelling, separator = rng.choice(['{}="{}"', '{} = "{}"', "{}[{}]"]), rng.choice([";", ", "])
        text = f"{name}({separator.join(spelling.format(*slot) for slot in slots)})"
        return text, (name, *sorted(slots, key=lambda slot: slot[0]))

    texts, identities = zip(*(act() for _ in range(rng.randint(1, 2))), strict=True)
    return " @ ".join(texts), identities


GENERATORS = {
    "lambda": lambda rng: lambda_term(rng, False),
    "infix": lambda rng: lambda_term(rng, True),
    "prolog": prolog_form,
    "funql": lambda rng: tree(rng, True),
    "sexpr": lambda rng: tree(rng, False),
    "records": scenario,
    "triples": graph,
    "acts": turn,
}


def trained(notation, meanings, grammar=None):
    language = Language(notation, grammar)
    for meaning in meanings:
        language.learn(meaning)
    return Language.from_json(json.loads(json.dumps(language.to_json())))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("notation", GENERATORS)
def test_meanings_that_print_differently_read_differently(notation, seed):
    rng = random.Random(seed)
    drawn = dict(GENERATORS[notation](rng) for _ in range(1500))
    lines = [one.line for one in as_inputs(list(drawn), MEANING, Reading())]
    language = trained(notation, lines)
    readers = [records.read] if notation == "records" else [language.term, language.canonical]
    if notation in ("triples", "acts"):
        own = language.reader
        readers = [own.canonical, lambda line: (*own.values(line), *own.facts(line))]
    for read in readers + [language.tree] * language.has_trees:
        seen = {}
        for line, (text, identity) in zip(lines, drawn.items(), strict=True):
            other, its_identity = seen.setdefault(read(line), (text, identity))
            assert its_identity == identity, (other, text)


@pytest.mark.parametrize(
    ("notation", "one", "other"),
    [
        ("funql", "switch('lamp', on)", "switch('lamp', off)"),
        ("funql", "move(up, 3)", "move(3, up)"),
        ("funql", "pick(_, 'a')", "pick('a', _)"),
        ("funql", "and(f(a), [g(a)])", "and(g(a), [f(a)])"),
        ("sexpr", "(f (g 1) (h 1) (i 1))", "(f (g 1) ((h 1) (i 1)))"),
        ("sexpr", "((p) and (q) or (r))", "((r) and (q) or (p))"),
        ("prolog", "answer(A,p(A,f(f(a),b)))", "answer(A,p(A,f(a,b)))"),
    ],
)
def test_near_misses_stay_apart(notation, one, other):
    language = trained(notation, [one, other])
    assert language.term(one) != language.term(other) and language.canonical(one) != language.canonical(other)


def test_a_grammars_productions_stay_apart():
    rules = ["S -> ({ turn ( *n:N , on ) })", "S -> ({ turn ( *n:N , off ) })", "S -> ({ turn ( on , *n:N ) })"]
    grammar = TreeGrammar(("grammar", f"*n:{rule}") for rule in [*rules, "N -> ({ ' fan ' })"])
    meanings = ["turn('fan', on)", "turn('fan', off)", "turn(on, 'fan')"]
    assert len(set(map(trained("funql", meanings, grammar).term, meanings))) == 3


def test_plain_productions_are_named_by_their_words():
    meaning = "answer(exclude(state(all), cityid('austin', _)))"
    key = '(answer:<e,e> (exclude:<e,<e,e>> "state all":e austin:cityid))'
    assert trained("funql", [meaning]).term(meaning).key == key


def test_a_model_stored_with_abbreviated_productions_keeps_them():
    stored = {"notation": "sexpr", "grammar": [], "words": {}, "values": [], "fields": []}
    assert Language.from_json(stored).term("(player our {5})").key == '("player our":<e,e> 5:e)'


@pytest.mark.parametrize("name", [name for name in NAMES if "\\" not in name])
def test_a_name_keeps_its_spaces(name):
    language, meaning = Language("funql"), f"say('{name}', loudly)"
    assert [value.name for value in language.reader.values(meaning)] == [name]
    assert language.write(language.tree(meaning)) == meaning


def test_the_quotes_of_a_tokenised_form_stand_apart_from_the_name():
    language = Language("funql")
    assert language.tree("id ( ' new york ' )") == language.tree("id('new york')")


def test_prolog_needs_a_variable_that_occurs_twice():
    assert detect(["order(size(S),item(tea))", "order(size(L),item(S1))"]) == "funql"
    assert detect(["answer(A,state(A))"]) == detect(["f(A,A)"]) == "prolog"
