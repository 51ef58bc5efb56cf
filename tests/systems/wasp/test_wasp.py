"""The worked examples are those of Wong and Mooney (2007b)."""

import itertools
import random

import pytest

from distgen.corpus.catalogue.datasets import dataset
from distgen.evaluation.geoquery import Database
from distgen.meaning.language import Language
from distgen.meaning.notations.prolog import prolog
from distgen.meaning.trees import Production, Tree
from distgen.systems.wasp.extraction import extract, remove_bad_links
from distgen.systems.wasp.forms import Derivation, as_nodes, bind_variables, fragment, meaning_tokens
from distgen.systems.wasp.regrouping import group_conjuncts, is_conjunction
from distgen.systems.wasp.signatures import induce_signatures, is_well_typed, literals, read_signatures
from tests.systems.hybrid_tree.test_hybrid_tree_parser import ORDERS

PROLOG = Language("prolog")
FIGURE_1B = "answer(A,count(B,(city(B),major(B),loc(B,C),next_to(C,D),state(C),equal(D,stateid(texas))),A))"


def linked(meaning, sentence, links):
    root, words = as_nodes(PROLOG.tree(meaning), has_variables=True), sentence.split()
    for node in root.preorder():
        node.words = sum(1 << words.index(word) for word in links.get(node.production.symbol, "").split())
    return root, words


def shape(node):
    return [node.production.symbol, *map(shape, node.children)]


def yield_of(root):
    def derive(node):
        side, holes = fragment(node, ())
        return Derivation(side, list(map(derive, holes)))

    return PROLOG.write(Tree(Production("", tuple(meaning_tokens(derive(root), True))).label))


def test_the_alignment_of_figure_4_gives_the_rules_of_figure_3():
    links = {"answer": "what is", "smallest": "smallest", "state": "state", "area": "by area"}
    root, words = linked("answer(A,smallest(B,(state(A),area(A,B))))", "what is the smallest state by area", links)
    rules = {
        " ".join(rule.side): (rule.pattern, gaps)
        for rule, gaps in extract(bind_variables(group_conjuncts(root, True)), words, 3)
    }
    assert {side: pattern for side, (pattern, _) in rules.items()} == {
        "START/0 answer ( $0 , ( *n:X/1 $0 ) )": (("what", "is", 0)),
        "X/1 smallest ( $1 , ( *n:X/2 $0 $1 ) )": ("smallest", 0),
        "X/2 area ( $0 , $1 ) , *n:X/1 $0": (0, "by", "area"),
        "X/1 state ( $0 )": ("state",),
    }
    assert rules["START/0 answer ( $0 , ( *n:X/1 $0 ) )"][1] == ((), (), ("the",), ())


def test_the_derivation_of_figure_2_yields_the_form_of_figure_1a():
    def rule(side, *children):
        return Derivation(tuple(side.split()), children)

    conjuncts = rule("X/1 state ( $0 )"), rule("X/2 area ( $0 , $1 )")
    smallest = rule("X/1 smallest ( $1 , ( *n:X/1 $0 , *n:X/2 $0 $1 ) )", *conjuncts)
    query = rule("START/0 answer ( $0 , *n:X/1 $0 )", smallest)
    assert "".join(meaning_tokens(query, True)) == "answer(A,smallest(B,(state(A),area(A,B))))"


def test_regrouping_as_in_figure_5_frees_the_rule_for_state():
    links = {"count": "how many", "major": "major", "city": "cities", "loc": "in", "state": "states"}
    links |= {"next_to": "bordering", "stateid": "texas"}
    found = {}
    for regroup in (True, False):
        root, words = linked(FIGURE_1B, "how many major cities are in states bordering texas", links)
        root = bind_variables(group_conjuncts(root, regroup))
        found[regroup] = [rule.pattern for rule, _ in extract(root, words, 3)], shape(root)
    assert found[True][1] == [
        "answer",
        ["count", ["major", ["city", ["loc", ["state", ["next_to", ["equal", ["stateid"]]]]]]]],
    ]
    assert ("states", 0) in found[True][0] and ("states", 0) not in found[False][0]


def test_a_link_that_breaks_the_nesting_is_removed_unless_it_is_a_nodes_only_one():
    root, _ = linked("f(A,g(A,h(A)))", "f1 g f2 h", {"f": "f1 f2", "g": "g", "h": "h"})
    remove_bad_links(root)
    assert [node.words for node in root.preorder()] == [0b1, 0b10, 0b1000]


def test_the_type_check_rejects_figure_7a_and_7b():
    rows = ["state(state)", "river(river)", "point(point)", "density(state, num)", "density(city, num)", "major(*)"]
    table = read_signatures(("", row) for row in rows)
    forms = ["state(A),major(A),river(A)", "point(A),loc(A,C),state(C),density(A,B)", "state(A),density(A,B),major(A)"]
    assert [is_well_typed(literals(PROLOG.tree(f"answer(A,({form}))")), table) for form in forms] == [
        False,
        False,
        True,
    ]


def test_signatures_are_induced_from_what_variables_are_tied_to():
    def typed(*forms):
        return [tuple(literals(PROLOG.tree(f"answer(A,({form}))"))) for form in forms]

    table = induce_signatures(typed("town(A),is(A,townid(oslo))", "lake(A),is(A,lakeid(erie))", "lake(A),depth(A,B)"))
    verdicts = [is_well_typed(form, table) for form in typed("town(A),depth(A,B)", "is(A,lakeid(x)),depth(A,B)")]
    assert verdicts == [False, True]


def test_regrouping_never_changes_a_querys_answer(public_data):
    database, chance = Database.load(str(public_data("geoquery/geobase"))), random.Random(0)
    for example in itertools.chain(*map(dataset("geo880-prolog").split, ("train", "test"))):
        root = as_nodes(PROLOG.tree(example.meaning), has_variables=True)
        nodes = [node for node in root.preorder() if not is_conjunction(node)]
        for position in range(12):
            chance.choice(nodes).words |= 1 << position
        regrouped = yield_of(bind_variables(group_conjuncts(root, regroup=True)))
        assert database.answer(regrouped) == database.answer(example.meaning), example.place


def test_wasp_carries_numbers_and_lexicon_names_over(train_inline):
    model = train_inline(ORDERS, system="wasp", lexicon={"nyc": "the big apple"})
    assert model.parse(["kindly airlift box 977 to the big apple", "hello"]) == ["(fly (box 977) (town 'nyc'))", ""]


@pytest.mark.parametrize("off", ["", "regroup", "type_checking", "two_level_rules"])
def test_lambda_wasp_composes_with_any_part_switched_off(train_inline, off):
    def pair(kind, relation, town):
        return f"answer(A,({kind}(A),{relation}(A,B),const(B,townid({town}))))", f"list {kind}s {relation} {town}"

    first, *rest = itertools.starmap(
        pair, itertools.product(["lake", "park", "inn"], ["in", "near"], ["oslo", "lima", "pune"])
    )
    model = train_inline(rest, system="lambda-wasp", settings={off: False} if off else {})
    assert prolog.canonical(model.parse(first[1])) == prolog.canonical(first[0])


def test_a_name_that_only_the_lexicon_has_keeps_its_category(train_inline, tmp_path):
    names = {"town": ["oslo", "lima", "pune", "bern"], "lake": ["erie", "chad", "eyre", "ness"]}
    rules = (f"*n:{kind} -> ({{ {name} }})({{ ' {name} ' }})\n" for kind in names for name in names[kind])
    (tmp_path / "names").write_text("".join(rules))
    corpus = [(f"size({kind}('{name}'))", f"how big is {name}") for kind in names for name in names[kind][:3]]
    model = train_inline(corpus, system="wasp", lexicon=tmp_path / "names")
    assert model.parse(["how big is bern", "how big is ness"]) == ["size(town('bern'))", "size(lake('ness'))"]


def test_a_pronoun_repeats_the_last_value_of_its_category(train_inline):
    corpus = [(f"(if (full (box {n})) (ship (box {n})))", f"if box {n} is full ship it") for n in range(1, 7)]
    model = train_inline(corpus, system="wasp")
    assert model.parse("if box 42 is full ship it") == "(if (full (box 42)) (ship (box 42)))"


@pytest.mark.parametrize(("confidence", "answers"), [(0.0, True), (0.9, False)])
def test_wasp_abstains_between_two_equally_likely_meanings(train_inline, confidence, answers):
    corpus = [(f"({verb} (box {n}))", f"send box {n}") for verb in ("ship", "fly") for n in range(1, 5)]
    model = train_inline(corpus, system="wasp", settings={"confidence": confidence})
    assert bool(model.parse("send box 9")) == answers


def test_induced_signatures_allow_only_the_combinations_seen():
    def typed(inner, outer):
        return tuple(literals(PROLOG.tree(f"answer(A,(in(A,B),is(A,{inner}(x)),is(B,{outer}(y))))")))

    table = induce_signatures([typed("innid", "townid"), typed("townid", "landid")])
    assert is_well_typed(typed("innid", "townid"), table) and not is_well_typed(typed("townid", "townid"), table)


GENERATORS = ["wasp-inverse", "wasp-inverse++", "pharaoh", "pharaoh++", "hiero"]


@pytest.mark.parametrize("system", GENERATORS)
def test_each_generator_composes_and_says_an_unseen_name(train_inline, system):
    grid = itertools.product(
        [("ship", "send"), ("fly", "airlift")], ["crate", "parcel", "drum"], ["oslo", "lima", "pune"]
    )
    first, *rest = [
        (f"{verb}({thing}(all), town('{to}'))", f"{word} every {thing} to {to}") for (verb, word), thing, to in grid
    ]
    model = train_inline(rest, system=system, settings={"mert_iterations": 0})
    assert model.generate(first[0]) == first[1]
    assert "cape town" in model.generate("fly(drum(all), town('cape town'))")


@pytest.mark.parametrize(
    ("order", "expected"),
    [
        ("text", "and p q a r"),
        ("preorder", "and p and q a r"),
        ("inorder", "p and a q and r"),
        ("postorder", "p a q r and and"),
    ],
)
def test_the_four_linearisations(order, expected):
    from distgen.systems.phrase.linearise import linearise

    symbols = linearise(Language("lambda"), "(lambda $0 e (and (p $0) (q $0 a) (r $0)))", order).symbols
    assert [symbol.key.partition(":")[0] for symbol in symbols] == expected.split()


def test_a_file_of_signatures_rules_out_a_parse(train_inline, tmp_path):
    grid = itertools.product(["lake", "park", "inn"], ["old", "deep"])
    corpus = [(f"answer(A,({kind}(A),{trait}(A)))", f"list {trait} {kind}s") for kind, trait in grid]
    (tmp_path / "types").write_text("lake(water)\ninn(house)\ndeep(water)\n")
    model = train_inline(corpus, system="lambda-wasp", settings={"signatures": str(tmp_path / "types")})
    lakes, inns = model.parse(["list deep lakes", "list deep inns"])
    assert "deep" in lakes and "lake" in lakes and not ("deep" in inns and "inn" in inns)


def test_wasp_inverse_scores_a_name_by_a_class_that_texts_had(train_inline):
    """Every town is also a port, so no text has the class of towns alone."""
    grid = itertools.product([("town", "roads into"), ("port", "ferries from")], ["oslo", "lima", "kobe"])
    corpus = [(f"list({kind}('{name}'))", f"show {words} {name}") for (kind, words), name in grid]
    (best,) = train_inline(corpus, system="wasp-inverse").texts("list(town('lima'))", 1)
    assert best.text == "show roads into lima" and best.features["language_model"] > -1.5
