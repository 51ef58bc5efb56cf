"""Where sentences end. In these texts a bar marks each end, and braces mark a value. All are model-written."""

import json
import random
import re

import pytest

from distgen.text.sentences import Region, Splitter, learn_splitter

NO_WORDS = {"approx", "inkl"}


def unmarked(marked):
    """A text and its regions. The value in "{town:Rio}" has the kind "town"."""
    text, regions = "", []
    for plain, kind, value in re.findall(r"([^{]+)|\{(\w+):([^}]*)\}", marked.replace("|", "")):
        if kind:
            regions.append(Region(len(text), len(text) + len(value), kind))
        text += plain or value
    return text, regions


def assert_splits(splitter, marked):
    text, regions = unmarked(marked)
    found = [text[span.start : span.stop] for span in splitter.split(text, regions)]
    assert found == [unmarked(sentence)[0] for sentence in marked.split("|")]


def endings(splitter, marked):
    text, regions = unmarked(marked)
    return [text[span.marks : span.stop] for span in splitter.split(text, regions)]


def learned(corpus, has_ordinal_dots=False):
    return learn_splitter(list(map(unmarked, corpus)), True, has_ordinal_dots, lambda word: word not in NO_WORDS)


@pytest.mark.parametrize(
    "marked",
    [
        "It is new. |Is it cheap? |Yes!",
        "It has no stop",
        "It costs $4.50. |It weighs 1.200,5 g.",
        "It was built in 1990. |Guests like it.",
        "See example.org for more. |Write to ann@example.org.",
        "It is approx. five miles away. |Walk there.",
        "Ask Dr. Roe or J. Doe on St. Mary Street.",
        "The U.S. Army bought it.",
        'He said "Go." |She left (at once.) |Really?! |Yes...',
        "A heading\n|A line.\n\n|another line",
        "C'est neuf ! |« C'est beau. » |Voilà.",
        "Er sagt: „Es ist neu.“ |**Das stimmt.** |Gut.",
        "Es nuevo. |¿Es caro? |¡No!",
        "यह नया है। |यह सस्ता है।",
        "東京は晴れです。|気温は23.5度です！|傘は要りますか？",
        "彼は「晴れです。」と言った。|「本当？」|明日は雨です。",
        "北京今天晴。|他说：“很好！”|气温是23.5度。",
        "We saw {film:Mamma Mia! Here We Go Again} twice. |It is long.",
        "It is new. |{product:iPhone} sales rose.",
        "It has grade {grade:A}. |Buyers like it.",
    ],
)
def test_a_text_is_split_without_knowing_its_corpus(marked):
    assert_splits(Splitter(), marked)


def test_a_small_letter_begins_a_sentence_in_a_corpus_without_capitals():
    assert_splits(Splitter(is_cased=False), "it costs 4.5 dollars . |it is new .")


def test_closing_marks_are_told_from_words_but_a_value_keeps_its_own():
    assert endings(Splitter(), 'Is it "new?" |It is .\n|No stop') == ['?" ', " .\n", ""]
    assert endings(Splitter(), "It is made by {maker:Acme Inc.}") == [""]
    assert endings(Splitter(), "We use {site:Yahoo!}. |It works.") == [". ", "."]


@pytest.mark.parametrize(
    "corpus",
    [
        ["It has pens, ink etc. and paper. |It is new.", "It has pens etc. |It is old.", "It has ink etc. Monday too."],
        ["Ask Mrs. Roe. |She knows.", "She is with Mrs. Doe today."],
        [
            "{name:Acme Inc.} makes it. |It is new.",
            "It is by {name:Roe Ltd.} |It is old.",
            "{name:Doe Co.} Europe won.",
        ],
        ["It is approx. {miles:5} miles away. |It is new.", "It has approx. 40 rooms."],
        ["Es gibt z. B. Kaffee. |Der Weg ist ca. {weg:5} km lang.", "Es gibt u. a. Tee, d. h. Getränke."],
        ["Es kostet {preis:80} Euro inkl. Frühstück. |Es ist neu."],
        ["{name:Lis} jest przy ul. {ulica:Długiej}. |Ma ogród.", "{name:Kot} stoi przy ul. {ulica:Krótkiej}."],
    ],
)
def test_abbreviations_are_learned_from_the_corpus(corpus):
    for marked in corpus:
        assert_splits(learned(corpus), marked)


@pytest.mark.parametrize(
    "corpus",
    [
        ["{name:Lark} is in {town:Rio}. |Parking is free.", "{name:Wren} is in {town:Ulm}. |Dogs are welcome."],
        ["{name:Lark} is new. |{name:Lark} has a pool.", "{name:Wren} is old. |{name:Wren} has a bar."],
        ["The walk is {length:5} km. |{stops:3} inns lie on it.", "The walk is {length:8} km. |{stops:2} inns do."],
        ["It is new. |{rooms:3} rooms are free.", "It is quiet. |{rooms:4} rooms are free."],
        ["Es öffnet um {zeit:9} Uhr. |Hunde sind erlaubt.", "Es liegt am See. |Es ist neu.", "Es liegt am See."],
    ],
)
def test_a_short_word_or_value_that_always_ends_its_sentence_is_no_abbreviation(corpus):
    for marked in corpus:
        assert_splits(learned(corpus), marked)
        assert {ending.strip() for ending in endings(learned(corpus), marked)} == {"."}


@pytest.mark.parametrize(
    "marked",
    [
        "Die Wohnung liegt im 1. Stock. |Sie ist frei.",
        "Die Wohnung liegt im {etage:12}. Stock.",
        "Sie ist ab dem {datum:3. Mai} frei.",
        "Sie hat die Nummer {nummer:7}. |Die Miete ist niedrig.",
        "Das Haus ist von 1990. |Haustiere sind erlaubt.",
    ],
)
def test_the_dot_of_an_ordinal_ends_a_sentence_only_before_a_word_that_begins_some(marked):
    corpus = ["Die Wohnung liegt im 2. Stock. Sie ist hell.", "Das Büro liegt im 3. Stock."]
    assert_splits(learned(corpus, has_ordinal_dots=True), marked)


def test_a_number_ends_a_sentence_in_a_language_without_ordinal_dots():
    assert_splits(learned(["It is on floor 2."]), "It is on floor 1. |Parking is free.")


@pytest.mark.parametrize("seed", range(5))
def test_the_sentences_of_any_text_have_each_character_once(seed):
    chance = random.Random(seed)
    pieces = [
        "Word",
        "word",
        "St",
        "etc",
        "3",
        ".",
        ". ",
        "!",
        " ",
        "\n",
        "。",
        "」",
        '"',
        "{name:A. B.}",
        "{name:Go!}",
    ]
    splitter = Splitter(True, True, frozenset({"etc"}), frozenset({"Word"}))
    for _ in range(300):
        text, regions = unmarked("".join(chance.choices(pieces, k=chance.randint(0, 12))))
        spans = splitter.split(text, regions)
        assert "".join(text[span.start : span.stop] for span in spans) == text
        assert all(span.start < span.marks <= span.stop for span in spans), text
        assert not any(region.start < span.marks < region.stop for span in spans for region in regions), text


def test_a_splitter_is_the_same_after_being_stored():
    splitter = learned(["Ask Mrs. Roe now. She knows."], has_ordinal_dots=True)
    assert splitter.abbreviations >= {"Mrs"}
    assert Splitter.from_json(json.loads(json.dumps(splitter.to_json()))) == splitter
