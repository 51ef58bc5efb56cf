"""Manifests that extend others, and the keys that select and rewrite examples."""

import json
from pathlib import Path

import pytest

from distgen.corpus.catalogue.datasets import Dataset
from distgen.corpus.loading.lexicon import read_lexicon
from distgen.errors import InputError

XML = """<examples>
<example id="3"><nl lang="en">tea</nl><nl lang="fr">thé</nl><mrl>(named x (tea))</mrl></example>
<example id="8"><nl lang="en">milk</nl><mrl>(milk)</mrl></example>
</examples>"""
BASE = 'description = "Drinks"\ncredit = "made up"\nlanguage = "en"\nsplits.train.file = "all.xml"\n'


@pytest.fixture
def extend(write):
    """A data set whose train split has further options."""
    write("all.xml", XML)
    write("base.toml", BASE)

    def extend(options="", bases=("base.toml",)):
        manifest = f"extends = {json.dumps(bases)}\n[splits.train]\n{options}"
        return Dataset.from_manifest(Path(write("drinks.toml", manifest)))

    return extend


def meanings(dataset):
    return [example.meaning for example in dataset.split("train")]


def test_a_later_base_overrides_an_earlier_one(extend, write):
    write("french.toml", 'language = "fr"')
    drinks = extend(bases=["base.toml", "french.toml"])
    assert (drinks.language, drinks.credit) == ("fr", "made up")
    assert (drinks.folds(), drinks.grammar(), drinks.database()) == ([], None, None)


@pytest.mark.parametrize(
    ("bases", "message"),
    [(["drinks.toml"], "extends itself"), (["absent.toml"], "cannot read"), ("base.toml", "not a list")],
)
def test_a_bad_base_is_reported_where_it_is_named(extend, bases, message):
    with pytest.raises(InputError, match=rf"drinks\.toml: .*{message}"):
        extend(bases=bases)


def test_examples_lacking_a_language_are_skipped_only_on_request(extend):
    assert meanings(extend('text_language = "fr"\nsubset_language = "fr"')) == ["(named x (tea))"]
    with pytest.raises(InputError, match=r"all\.xml:3: the example has no <nl> in 'fr'"):
        meanings(extend('text_language = "fr"'))


def test_a_list_of_ids_selects_examples_and_must_be_found_whole(extend, write):
    write("some.ids", "8\n\n")
    assert meanings(extend('ids = "some.ids"')) == ["(milk)"]
    write("some.ids", "8\n9\n")
    with pytest.raises(InputError, match=r"some\.ids:2: no example has the id '9'"):
        meanings(extend('ids = "some.ids"'))


def test_a_rewrite_changes_only_the_meanings_that_match(extend):
    drinks = extend(r"rewrite = { pattern = '^\(named \w+ (.*)\)$', replacement = '\1' }")
    assert meanings(drinks) == ["(tea)", "(milk)"]


@pytest.mark.parametrize(("pattern", "replacement"), [("(", ""), ("a", r"\1")])
def test_a_bad_rewrite_is_an_invalid_manifest(extend, pattern, replacement):
    with pytest.raises(InputError, match="invalid manifest"):
        extend(f"rewrite = {{ pattern = '{pattern}', replacement = '{replacement}' }}")


def test_initial_rules_are_a_lexicon_of_their_quoted_names(write):
    first = "*n:Tea -> ({ earl grey })({ ' earl grey ' })"
    rules = f"{first}\n*n:Tea -> ({{ bergamot tea }})({{ ' earl grey ' }}) tied-to {first}\n"
    assert read_lexicon(write("rules", rules)) == {"earl grey": ("earl grey", "bergamot tea")}
    with pytest.raises(InputError, match="rules:3: this rule names nothing"):
        read_lexicon(write("rules", rules + "*n:Tea -> ({ tea })({ all })"))
