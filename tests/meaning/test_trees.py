"""Variable-free meanings as trees, with and without a grammar."""

import random

import pytest

from distgen.corpus.catalogue.datasets import dataset
from distgen.errors import InputError
from distgen.meaning import trees
from distgen.meaning.language import Language
from distgen.meaning.notations.detection import detect
from distgen.meaning.notations.prolog import prolog
from distgen.meaning.tree_grammar import TreeGrammar
from distgen.pipeline.train import open_language

GRAMMAR = """
*n:Order -> ({ ( send *n:Crew *n:Spot ) })
*n:Crew -> ({ ( crew { *n:Id *n:Id *n:Id } ) }) reorder-args 0
*n:Crew -> ({ *^:Crew })
*n:Id -> ({ *t:Unum })
*n:Spot -> ({ *n:Spot + *n:Num })
*n:Spot -> ({ " *n:Label " })
*n:Spot -> ({ ' north gate ' })
*n:Label -> ({ *t:Ident })
*n:Num -> ({ *t:Num })
"""


def with_grammar(text=GRAMMAR):
    return Language("sexpr", TreeGrammar((f"grammar:{n}", line) for n, line in enumerate(text.splitlines(), 1)))


def generated(chance, functional, depth=0):
    if depth == 3 or (depth and chance.random() < 0.4):
        return chance.choice(["all", "'new york'", '"R2"', "-1.5", "7", "_" if functional else "{1 2}"])
    head, arguments = (
        chance.choice("fgh"),
        [generated(chance, functional, depth + 1) for _ in range(chance.randint(1, 5))],
    )
    return f"{head}({', '.join(arguments)})" if functional else f"({head} {' '.join(arguments)})"


@pytest.mark.parametrize("seed", range(60))
def test_generated_meanings_print_as_written_and_survive_binarising(seed):
    meaning, language = generated(random.Random(seed), seed % 2), Language("funql" if seed % 2 else "sexpr")
    tree = language.tree(meaning)
    binary = trees.binarise(tree)
    assert all(len(node.children) <= 2 for node in trees.nodes(binary))
    assert language.write(tree) == language.write(binary) == meaning and trees.unbinarise(binary) == tree


def test_a_grammar_gives_typed_productions_with_its_classes():
    tree = with_grammar().tree('(send (crew {3 1 2}) "B7" + 2.50 + -1)')
    leaves = [node.label for node in trees.nodes(tree) if not node.children]
    assert leaves == ["Id => 3", "Id => 1", "Id => 2", "Label => B7", "Num => 2.5", "Num => -1"]


def test_only_reorderable_arguments_may_be_reordered():
    canonical = with_grammar().canonical
    assert canonical("(send (crew {3 1 2}) 'x y')") == canonical("(send (crew {1 2 3}) 'x y')")
    assert canonical("(send (crew {3 1 2}) 'x' + 1 + 2)") != canonical("(send (crew {3 1 2}) 'x' + 2 + 1)")


def test_a_bare_word_is_a_leaf_only_in_a_place_that_the_corpus_shows_to_be_open():
    language = Language("funql")
    for meaning in ("near(oslo, all)", "near(lima, all)", "near(pune, all)"):
        language.learn(meaning)
    tree = Language.from_json(language.to_json()).tree("near(kobe, all)")
    assert tree == ("X -> near ( *n:near.0 , all )", (("near.0 => kobe", ()),))


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda: with_grammar().tree("(send (crew {0 1 2}) 'x')"), "no further than '0 1 2"),
        (lambda: with_grammar("*n:A -> b"), "grammar:1: not a production"),
        (lambda: with_grammar("*n:A -> ({ f *n:B })"), "no production for B"),
        (lambda: Language("funql").tree("f(a))"), "stray \\) at character 5"),
        (lambda: Language("funql").tree("f('a)"), "stray '"),
        (lambda: Language("funql").tree("f(a) g"), "goes on after its end"),
    ],
)
def test_bad_meanings_and_grammars_are_explained(act, message):
    with pytest.raises(InputError, match=message):
        act()


@pytest.mark.parametrize(
    ("meaning", "notation"),
    [
        ("answer(city(loc_2(stateid('A, B'))))", "funql"),
        ("answer(A,(state(A),\\+ next_to(A,B)))", "prolog"),
        ("((true) (do (player our {X}) (shoot)))", "sexpr"),
        ("(capital:c maine:s)", "lambda"),
        ("\\x.state(x)", "infix"),
        ('[{"type": "a", "fields": {}}]', "records"),
    ],
)
def test_the_notation_is_detected(meaning, notation):
    assert detect([meaning]) == notation


@pytest.mark.parametrize("use_grammar", [True, False])
@pytest.mark.parametrize("name", ["geo880-funql", "robocup-clang", "geo880-prolog"])
def test_every_public_meaning_prints_and_reads_back(public_data, name, use_grammar):
    public_data("geoquery/corpus.xml"), public_data("robocup-clang/corpus.xml")
    corpus = dataset(name)
    examples = [example for split in corpus.splits for example in corpus.split(split)]
    language = open_language(examples, grammar=corpus.grammar() if use_grammar else None)
    for example in examples:
        language.learn(example.meaning)
    for example in examples:
        printed = language.write(language.tree(example.meaning))
        assert language.tree(printed) == language.tree(example.meaning)
        assert language.term(printed) == language.term(example.meaning)
        if language.notation == "prolog":
            assert prolog.parse(prolog.write(prolog.parse(example.meaning))) == prolog.parse(example.meaning)
