"""Slot errors, and the figures of each level of support."""

import pytest

import distgen
from distgen.corpus.example import Example
from distgen.meaning.values import Value
from distgen.model import files
from distgen.model.interface import Flag
from distgen.pipeline import evaluate
from distgen.pipeline.figures.slot_errors import slot_errors
from distgen.pipeline.infer import GENERATE, Request


def judged(names, references, output):
    """Beside an input about Lima."""
    inputs = [[Value("field", name, "") for name in own] for own in (names, ["Lima"])]
    return slot_errors(inputs, [references, ["It is in Lima."]], [output, ""])[0]


@pytest.mark.parametrize(
    ("names", "references", "output", "expected"),
    [
        (["Café_Oak_(inn)", "1200.0"], ["Cafe Oak seats 1,200."], "CAFÉ OAK has 1200 seats.", (2, (), ())),
        (["Oslo", "4"], ["Oslo has 4."], "Lima has 14.", (2, ("oslo", "4"), ("lima", "14"))),
        (["Oslo", "low"], ["Oslo is cheap."], "Oslo.", (1, (), ())),
        (["Oslo"], ["Oslo, like Lima, has 2."], "Oslo and Lima have 2.", (1, (), ())),
        (["chess, go"], ["Play chess and go."], "Play chess.", (2, ("go",), ())),
        (["1932-07-27"], ["On 1932-07-27.", "On July 27th, 1932."], "On 27 July 1932.", (1, (), ())),
        (["Norway"], ["In Norway.", "Of Norway.", "It is Norwegian.", "Norwegian."], "A Norwegian one.", (1, (), ())),
        (["moderate"], ["A moderate price."], "Moderately priced.", (1, (), ())),
        (["pub"], ["A pub."], "It is public.", (1, ("pub",), ())),
        (["no"], ["No pets."], "Pets are not allowed.", (0, (), ())),
        (["北京"], ["他在北京住。"], "他在上海住。", (1, ("北 京",), ())),
    ],
)
def test_values_are_expected_missed_and_added_by_the_references(names, references, output, expected):
    assert judged(names, references, output) == expected


def test_each_level_of_support_and_the_unflagged_texts_have_their_figures(tmp_path):
    examples = [
        Example(f"go(to={city})", (f"we will now go to {city}",), "") for city in ("oslo", "lima", "bern", "rome")
    ]
    distgen.train(examples, tmp_path, system="retrieval", workers=0, tracking=False)
    tested = [
        evaluate.Tested(examples[0], "we will now go to oslo", support="attested"),
        evaluate.Tested(examples[1], "we will now go", support="attested"),
        evaluate.Tested(examples[2], "we will now go to bern", (Flag("guessed", "to"),), support="guessed"),
        evaluate.Tested(examples[3], ""),
    ]
    scores = evaluate.score(Request(files.find(str(tmp_path)), GENERATE), tested)
    expected = {"slot_error_rate": 50, "slot_error_texts": 50, "strict_share": 50, "strict_slot_error_texts": 50}
    expected |= {"attested_share": 50, "composed_share": 0, "guessed_bleu": 100, "guessed_slot_error_rate": 0}
    assert {name: scores[name] for name in expected} == pytest.approx(expected)
    assert "composed_bleu" not in scores
