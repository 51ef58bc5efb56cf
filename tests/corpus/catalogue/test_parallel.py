"""Translating a corpus and its lexicon by way of a parallel corpus."""

import pytest

from distgen.corpus.catalogue.parallel import match_sentences, translate_examples, translate_lexicon
from distgen.corpus.example import Example
from distgen.errors import InputError


def test_a_near_match_cannot_take_the_partner_of_an_exact_one():
    sentences = ["the kettle boil", "the kettle boils", "the kettle boils"]
    candidates = ["The kettle boils.", "The kettle is boiling.", "The kettle boils !"]
    assert match_sentences(sentences, candidates) == {0: 1, 1: 0, 2: 2}


def test_translations_are_found_by_id_and_not_by_position():
    source = [Example("x", ("Tea.",), "en:1", "1"), Example("y", ("Milk.",), "en:2", "2")]
    target = [Example("y", ("Milch",), "de:1", "2"), Example("x", ("Tee",), "de:2", "1")]
    translated = translate_examples([Example("tea:d", ("tea",), "a:1")], source, target)
    assert translated == [Example("tea:d", ("Tee",), "a:1")]


def test_a_sentence_with_nothing_like_it_is_an_error():
    parallel = [Example("y", ("Milk.",), "en:1", "1")]
    with pytest.raises(InputError, match="a:1: the parallel corpus lacks"):
        translate_examples([Example("tea:d", ("tea",), "a:1")], parallel, parallel)


def test_a_name_is_translated_whole_apart_from_ignored_words():
    lexicon = {"rhine:r": ("the rhine river",), "falls:p": ("rhine falls",)}
    assert translate_lexicon(lexicon, {"rhine": ("Rhein",)}, ["the", "river"]) == {"rhine:r": ("Rhein",)}
