"""NIST, against NLTK's figures and worked examples."""

import math
import random

import pytest
from nltk.translate import nist_score

from distgen.evaluation.nist import corpus_nist
from distgen.evaluation.text_metrics import score_texts


@pytest.mark.parametrize("kept", [0.6, 0.9, 1.0])
def test_single_references_score_as_in_nltk(kept):
    draw = random.Random(0)
    references = [[draw.choices("abcdef", k=draw.randint(3, 15))] for _ in range(40)]
    outputs = [
        [word if draw.random() < 0.8 else draw.choice("abz") for word in [*reference, "a"] if draw.random() < kept]
        for (reference,) in references
    ]
    assert corpus_nist(outputs, references) == pytest.approx(nist_score.corpus_nist(references, outputs, n=5))


def test_several_references_match_a_calculation_by_hand():
    # Of 6 reference words, 2 are "a" and 1 is "b". The second "a" is clipped; "a b" follows half of the "a"s.
    unigrams, bigrams = (math.log2(6 / 2) + math.log2(6 / 1)) / 3, math.log2(2 / 1) / 2
    assert corpus_nist([list("aab")], [[list("ab"), list("acde")]]) == pytest.approx(unigrams + bigrams)


def test_two_thirds_of_the_mean_reference_length_halves_the_score():
    assert corpus_nist([list("ab")], [[list("ab"), list("cdef")]]) == pytest.approx(math.log2(6) / 2)


def test_empty_outputs_score_zero():
    assert corpus_nist([[]], [[list("ab")]]) == 0


def test_texts_are_lower_cased_and_tokenised():
    spaced = score_texts(["Tea, please."], [["tea , please ."]])["nist"]
    unspaced = score_texts(["最长河流"], [["最长河流"]], unsegmented=True)["nist"]
    assert spaced.value == unspaced.value == pytest.approx(2)
    assert "tok:13a" in spaced.signature and "tok:char" in unspaced.signature
