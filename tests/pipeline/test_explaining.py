import json
from html.parser import HTMLParser
from pathlib import Path

import pytest

import distgen

STORED = Path(__file__).parents[1] / "stored/format-1"
NAMES = sorted(path.stem for path in STORED.glob("*.json"))
GENERATORS = [name for name in NAMES if "generate" in json.loads((STORED / f"{name}.json").read_text())["answers"]]
HOSTILE = '<script>alert("x")</script>'


def examples(name):
    return json.loads((STORED / f"{name}.json").read_text())["train"]


class Page(HTMLParser):
    """The tags of a page, and for each colour what has it."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.coloured, self.text, self._colour = set(), {}, "", None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self._colour = dict(attributes)["class"] if tag == "mark" else None

    def handle_endtag(self, tag):
        self._colour = None

    def handle_data(self, data):
        self.text += data
        self.coloured.setdefault(self._colour, []).append(data)


@pytest.mark.parametrize("name", NAMES)
def test_a_derivation_accounts_for_every_character_of_the_text(name):
    model = distgen.load(STORED / name)
    for direction in model.directions:
        for meaning, text in examples(name)[2:5]:
            found = model.explain(meaning if direction == "generate" else text, direction=direction)
            assert found.outputs and found.text in str(found)
            for output in found.outputs:
                assert output.derivation.text == (output.text if direction == "generate" else text)


@pytest.mark.parametrize("name", ["forest-to-string", "hiero", "pharaoh", "records", "wasp-inverse"])
def test_the_features_of_the_steps_add_up_to_those_of_the_text(name):
    for output in distgen.load(STORED / name).explain(examples(name)[0][0]).outputs:
        for feature in output.features.keys() - {"language_model", "normaliser"}:
            total = sum(step.features.get(feature, 0) for _, step in output.derivation.walk())
            assert total == pytest.approx(output.features[feature])


@pytest.mark.parametrize("direction", ["generate", "parse"])
def test_a_name_and_its_words_share_a_colour_that_another_name_lacks(direction):
    meaning, text = examples("auto")[3]
    found = distgen.load(STORED / "auto").explain(meaning if direction == "generate" else text, direction=direction)
    groups = [set(group) for colour, group in Page(found.html()).coloured.items() if colour]
    assert {"nuno_bexley", "Nuno Bexley"} in groups and {"coconut_milk", "coconut milk"} in groups


def test_an_unknown_word_keeps_its_place_in_a_parse():
    found = distgen.load(STORED / "wasp").explain("How many zesty soups are there?")
    assert [s.text for _, s in found.outputs[0].derivation.walk() if "unknown" in s.origin] == [" zesty"]


def test_a_users_text_stays_text_on_the_page():
    record = {"type": "bike", "fields": {"model": HOSTILE, HOSTILE: "<img src=x>"}}
    page = Page(distgen.load(STORED / "auto-records").explain([record]).html())
    assert HOSTILE in page.text and not page.tags & {"script", "img", "link", "iframe"}


@pytest.mark.parametrize("name", NAMES)
def test_rules_are_listed_and_searched(name):
    model, word = distgen.load(STORED / name), "BIKE" if "records" in name else "SOUP"
    found = list(model.rules(word))
    assert 0 < len(found) <= len(list(model.rules())) and not list(model.rules(f"{word} xylophone"))
    assert all(word.lower() in (rule.source + rule.target).lower() for rule in found)


@pytest.mark.parametrize("name", GENERATORS)
def test_a_lexicon_overrides_the_wording_of_a_name_that_training_saw(name):
    meaning = examples(name)[3][0]
    constant = next(c for c in ("nuno_bexley:cook", "nuno bexley", "Osprey Nine") if c in meaning)
    old = "osprey" if "records" in name else "bexley"
    text = distgen.load(STORED / name, lexicon={constant: "Dr. N. McBex"}).generate(meaning)
    assert "Dr. N. McBex" in text and old not in text.lower()
    assert old in distgen.load(STORED / name).generate(meaning).lower()


@pytest.mark.parametrize("name", ["auto", "forest-to-string", "retrieval"])
def test_a_lexicon_leaves_the_same_name_of_another_type_alone(name):
    model = distgen.load(STORED / name, lexicon={"nuno_bexley:dish": "Bexley Pie"})
    assert "by Nuno Bexley" in model.generate(examples(name)[3][0])
