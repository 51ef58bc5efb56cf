"""Finding values in texts, and the documents that are made of what is found. All texts are model-written."""

import random

import pyarrow as pa
import pytest

from distgen.values.dictionary import dictionary
from distgen.values.document import SCHEMA, TokenKind, analyse, documents_of, table_of
from distgen.values.faithfulness import Checker
from distgen.values.finding import Finder
from distgen.values.matcher import Passage
from tests.values.glossaries import field, learn_glossary, line
from tests.values.sheets import name

EXTRAS = ["sauna", "garden", "garage", "balcony", "cellar"]
LOCATIVES = {"Kraków": "Krakowie", "Warszawa": "Warszawie", "Gdańsk": "Gdańsku", "Poznań": "Poznaniu"}


def house_pairs():
    chance = random.Random(0)
    for _ in range(40):
        beds, baths = chance.sample(range(2, 10), 2)
        extras, pets = chance.sample(EXTRAS, chance.randint(2, 3)), chance.choice(["yes", "no"])
        row = {"name": name(chance), "beds": beds, "baths": baths, "extras": extras, "pets": pets}
        listed = f"{', '.join(extras[:-1])} and {extras[-1]}"
        welcome = "Dogs are welcome." if pets == "yes" else "Leave animals behind."
        yield row, f"{row['name']} sleeps {beds} people and offers {baths} bathrooms. It comes with {listed}. {welcome}"


@pytest.fixture(scope="module")
def houses(tmp_path_factory):
    return learn_glossary(tmp_path_factory.mktemp("houses"), house_pairs())


@pytest.fixture(scope="module")
def polish(tmp_path_factory):
    chance = random.Random(0)
    rows = [{"hotel": name(chance), "miasto": town} for town in list(LOCATIVES) * 4]
    ending = "i ma duży ogród, który jest otwarty przez cały tydzień."
    pairs = [(row, f"Hotel {row['hotel']} znajduje się w {LOCATIVES[row['miasto']]} {ending}") for row in rows]
    return learn_glossary(tmp_path_factory.mktemp("polish"), pairs)


def mentions(glossary, row, text):
    return Finder(glossary).find(glossary.values(line(row)), Passage(text))


def found(glossary, row, text):
    values = glossary.values(line(row))
    return [(field(values[each.value]), text[each.start : each.stop]) for each in mentions(glossary, row, text)]


def document_of(glossary, row, text):
    return analyse(Checker(glossary), "houses.csv:2", 0.25, line(row), text)


def written(document, kind):
    return [document.written(token) for token in document.tokens if token.kind is kind]


@pytest.mark.parametrize(
    ("language", "form", "word", "expected"),
    [
        ("pl", "Krakowie", "Kraków", True),
        ("pl", "Łodzi", "Łódź", True),
        ("pl", "Krakowem", "Warszawa", False),
        ("pl", "Krakówie", "Kraków", False),
        ("de", "Häusern", "Haus", True),
        ("ru", "Москве", "Москва", True),
        ("ja", "東京", "東京", False),
    ],
)
def test_the_dictionary_has_real_forms_and_no_invented_ones(language, form, word, expected):
    assert dictionary(language).has_form(form, word) == expected


def test_a_name_that_no_dictionary_has_may_still_take_an_ending():
    assert dictionary("pl").may_be_form("Zorblinie", "Zorblin")
    assert not dictionary("pl").may_be_form("zorblinie", "Zorblin")
    assert not dictionary("pl").may_be_form("Zorblinowszczyzna", "Zorblin")


@pytest.mark.parametrize(
    ("town", "form"),
    [("Kraków", "Krakowie"), ("Łódź", "Łodzi"), ("Zielona Góra", "Zielonej Górze"), ("Zorblin", "Zorblinie")],
)
def test_an_inflected_name_is_found_as_whole_words(polish, town, form):
    text = f"Hotel Lis znajduje się w {form}."
    _, mention = mentions(polish, {"hotel": "Lis", "miasto": town}, text)
    assert (text[mention.start : mention.stop], mention.wording, mention.is_inflected) == (form, town, True)


def test_a_name_in_its_own_form_is_not_inflected(polish):
    (mention,) = mentions(polish, {"miasto": "Kraków"}, "Kraków ma duży ogród.")
    assert not mention.is_inflected


def test_a_name_is_found_in_each_of_its_forms_in_one_text(polish):
    text = "Kraków ma duży ogród. Hotel znajduje się w Krakowie."
    assert found(polish, {"miasto": "Kraków"}, text) == [("miasto", "Kraków"), ("miasto", "Krakowie")]


@pytest.mark.parametrize(
    ("town", "word"), [("Kraków", "Krasnymstawie"), ("Piła", "pilnym"), ("Nowy Sącz", "Nowym Targu")]
)
def test_another_word_that_begins_alike_is_no_form_of_a_name(polish, town, word):
    assert found(polish, {"miasto": town}, f"Hotel znajduje się w {word}.") == []


@pytest.mark.parametrize(
    ("before", "expected"),
    [
        ("", True),
        ('He said "Go." (', True),
        ("A line\n- ", True),
        ("晴れ。", True),
        ("See it, ", False),
        ("example.", False),
    ],
)
def test_a_word_opens_a_sentence_after_the_marks_that_end_one(before, expected):
    assert Passage(f"{before}Lark is new.").opens_sentence(len(before)) == expected


def test_a_number_is_not_found_inside_another(houses):
    assert found(houses, {"beds": 4}, "It sleeps 14, 4.5 or -4 people.") == []


def test_the_longer_of_two_overlapping_values_is_found(houses):
    assert found(houses, {"name": "Villa 4", "beds": 4}, "Villa 4 sleeps 4 people.") == [
        ("name", "Villa 4"),
        ("beds", "4"),
    ]


def test_a_list_is_one_mention_with_its_items_in_the_order_of_the_text(houses):
    text = "It comes with garage, sauna and garden."
    (mention,) = mentions(houses, {"extras": ["sauna", "garden", "garage"]}, text)
    assert text[mention.start : mention.stop] == "garage, sauna and garden"
    assert [(item.item, text[item.start : item.stop]) for item in mention.items] == [
        ("garage", "garage"),
        ("sauna", "sauna"),
        ("garden", "garden"),
    ]
    assert mention.joining == (", ", " and ")


def test_a_list_that_lacks_an_item_is_not_found(houses):
    assert found(houses, {"extras": ["sauna", "garden", "garage"]}, "It comes with sauna and garden.") == []


@pytest.mark.parametrize("gap", [". A ", "! A ", "? A ", ".\nA ", "。"])
def test_items_in_different_sentences_are_said_but_leave_no_place_for_another_list(houses, gap):
    apart = mentions(houses, {"extras": ["sauna", "garden"]}, f"It has a sauna{gap}garden lies behind it.")
    assert [(mention.item, mention.is_learned) for mention in apart] == [("sauna", True), ("garden", True)]


def test_items_may_have_a_line_each(houses):
    (mention,) = mentions(houses, {"extras": ["sauna", "garden"]}, "It has:\n- sauna\n- garden")
    assert mention.joining.last == "\n- "


def test_equal_numbers_go_to_the_fields_whose_words_stand_beside_them(houses):
    row, text = {"beds": 3, "baths": 3}, "It offers 3 bathrooms and sleeps 3 people."
    assert found(houses, row, text) == [("baths", "3"), ("beds", "3")]
    assert max(mention.doubt for mention in mentions(houses, row, text)) < 0.01


def test_a_number_that_could_be_either_field_has_a_rival_at_even_odds(houses):
    (mention,) = mentions(houses, {"beds": 3, "baths": 3}, "There are 3 of them.")
    assert {mention.value, mention.rival} == {0, 1}
    assert mention.doubt == pytest.approx(0.5)


def test_a_number_that_only_one_field_has_has_no_rival(houses):
    (mention,) = mentions(houses, {"beds": 3, "baths": 2}, "There are 3 of them.")
    assert (mention.rival, mention.doubt) == (-1, 0)


def test_a_document_has_sentences_of_words_and_whole_values(houses):
    row = {"name": "St. Ives Lodge", "beds": 4, "extras": ["sauna", "garden"]}
    document = document_of(houses, row, "St. Ives Lodge sleeps 4 people! It comes with sauna and garden.")
    sentences = [
        ([document.written(token) for token in document.tokens[first:stop]], ending)
        for first, stop, ending in document.sentences
    ]
    assert sentences == [
        (["St. Ives Lodge", "sleeps", "4", "people"], "! "),
        (["It", "comes", "with", "sauna", "and", "garden"], "."),
    ]
    assert written(document, TokenKind.VALUE) == ["St. Ives Lodge", "4", "sauna", "garden"]
    assert [mention.continues_list for mention in document.mentions] == [False, False, False, True]


def test_a_number_or_name_that_the_meaning_lacks_is_a_stray(houses):
    document = document_of(houses, {"name": "Lark", "beds": 4}, "Lark sleeps 4 people and was built by Smith in 1990.")
    assert written(document, TokenKind.STRAY) == ["Smith", "1990"]


def test_documents_are_the_same_after_being_stored_as_arrow(houses, polish):
    documents = [document_of(houses, row, text) for row, text in house_pairs()]
    documents += [
        document_of(houses, {"beds": 3, "baths": 3}, "There are 3 of them, by Smith 🏠."),
        document_of(houses, {"name": "Lark"}, "Nothing is said."),
        document_of(houses, {"name": "Lark"}, ""),
        document_of(polish, {"hotel": "Lis", "miasto": "Łódź"}, "Hotel Lis znajduje się w Łodzi."),
    ]
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, SCHEMA) as writer:
        writer.write_table(table_of(documents), max_chunksize=7)
    table = pa.ipc.open_stream(sink.getvalue()).read_all()
    assert list(documents_of(table)) == documents
    assert list(documents_of(table.slice(38, 4))) == documents[38:42]
    assert list(documents_of(table_of([]))) == []
