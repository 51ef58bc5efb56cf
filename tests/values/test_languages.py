"""Plural categories and the names of months follow the corpus's language. All texts are model-written."""

import datetime
import random

import pytest

import distgen
from distgen.values import locales
from tests.values.glossaries import learn_glossary, line
from tests.values.sheets import name

HOUSES = ["Чайка", "Луна", "Тайга", "Нева", "Заря", "Волна", "Роса"]
MEANINGS = {
    "triples": '[["{house}", "rooms", {rooms}]]',
    "acts": "inform(name='{house}';rooms={rooms})",
    "records": '{{"name": "{house}", "rooms": {rooms}}}',
    "forms": '(lambda $0 e (and (named:t $0 "{house}") (rooms:t $0 {rooms}:i)))',
}
ROOMS = {
    "комната": [1, 21, 31],
    "комнаты": [2, 3, 4, 22, 23, 34],
    "комнат": [5, 6, 7, 9, 11, 12, 14, 20, 25, 30],
}
NEW_ROOMS = {41: "комната", 101: "комната", 42: "комнаты", 53: "комнаты", 13: "комнат", 45: "комнат", 111: "комнат"}

MONTHS = {
    "Premiera filmu {name} odbędzie się {day} {month} {year} roku i potrwa cały dzień.": (
        "stycznia lutego marca kwietnia maja czerwca lipca sierpnia września października listopada grudnia"
    ),
    "Film {name} ma termin: {month} {year}, i jest już gotowy.": (
        "styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik listopad grudzień"
    ),
    "Фильм {name} выйдет {day} {month} {year} года и будет идти неделю.": (
        "января февраля марта апреля мая июня июля августа сентября октября ноября декабря"
    ),
    "Der Film {name} startet am {day}. {month} {year} und läuft eine Woche.": (
        "Januar Februar März April Mai Juni Juli August September Oktober November Dezember"
    ),
    "Le film {name} sort le {day} {month} {year} et reste une semaine.": (
        "janvier février mars avril mai juin juillet août septembre octobre novembre décembre"
    ),
    "La película {name} llega el {day} de {month} de {year} y dura una semana.": (
        "Enero Febrero Marzo Abril Mayo Junio Julio Agosto Septiembre Octubre Noviembre Diciembre"
    ),
    "The film {name} opens on {day} {month} {year} and runs for a week.": (
        "JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER"
    ),
}


@pytest.mark.parametrize(
    ("language", "categories"),
    [
        ("ru", {1: "one", 21: "one", 42: "few", -42: "few", 0: "many", 11: "many", 112: "many", 1.5: "other"}),
        ("pl", {1: "one", 21: "many", 22: "few", 12: "many", 2.5: "other"}),
        ("en", {1: "one", -1: "one", 0: "other", 21: "other", 1.5: "other"}),
        ("fr", {0: "one", 1.5: "one", 2: "other"}),
        ("ar", {0: "zero", 1: "one", 2: "two", 103: "few", 11: "many", 100: "other"}),
    ],
)
def test_a_whole_number_has_its_plural_category_even_as_a_float(language, categories):
    assert {amount: locales.plural_category(float(amount), language) for amount in categories} == categories


@pytest.mark.parametrize(
    ("language", "frame"),
    [
        ("ru", "В доме {} есть {} комнат."),
        ("uk", "Будинок {} має {} кімнат."),
        ("el", "Το σπίτι {} έχει {} δωμάτια."),
        ("pl", "Budynek {} ma łącznie {} pokoi."),
        ("cs", "Dům {} má přesně {} pokojů."),
        ("de", "Das Haus {} hat {} Zimmer."),
        ("en", "The house {} has {} rooms."),
    ],
)
def test_the_language_is_known_from_one_short_sentence(language, frame, tmp_path):
    chance = random.Random(0)
    rows = [{"name": name(chance), "rooms": rooms} for rooms in range(5, 15)]
    pairs = [(row, frame.format(*row.values())) for row in rows]
    assert learn_glossary(tmp_path, pairs).known.language == language


@pytest.mark.parametrize(
    ("written", "amount", "expected"),
    [
        ({79_400: "794.00", 1_250: "12.50", 505: "5.05", 31_999: "319.99"}, 12_345, "123.45"),
        ({750: "0.750", 1_250: "1.250", 505: "0.505", 31_999: "31.999"}, 80, "0.080"),
        ({94_000: "94.000", 1_250: "1.250", 5_050: "5.050", 31_999: "31.999"}, 800, "800"),
    ],
    ids=["cents", "grams", "thousands"],
)
def test_a_decimal_point_is_told_from_a_dot_between_thousands(written, amount, expected, tmp_path):
    glossary = learn_glossary(tmp_path, [({"amount": key}, f"It comes to {text}!") for key, text in written.items()])
    assert glossary.say(glossary.values(line({"amount": amount}))[0]) == expected


@pytest.mark.parametrize("notation", MEANINGS)
def test_a_noun_agrees_with_a_new_number_in_every_notation(notation, tmp_path):
    def pair(house, rooms, noun):
        return MEANINGS[notation].format(house=house, rooms=rooms), f"В доме {house} есть {rooms} {noun}."

    chance = random.Random(0)
    pairs = [pair(house, rooms, noun) for noun in ROOMS for rooms in ROOMS[noun] for house in chance.sample(HOUSES, 4)]
    model = distgen.train(pairs, tmp_path, settings={"parser": False, "folds": 0}, workers=0, tracking=False)
    meanings, texts = zip(*(pair("Вега", rooms, noun) for rooms, noun in NEW_ROOMS.items()), strict=True)
    assert model.generate(meanings) == list(texts)


@pytest.mark.parametrize("frame", MONTHS, ids=lambda frame: MONTHS[frame].split()[0])
@pytest.mark.parametrize("seen", [(4, 8, 9, 11), (1, 3, 5)], ids=["shared names", "spring"])
def test_a_month_that_training_lacks_is_named_in_the_language_and_case_of_the_others(frame, seen, tmp_path):
    chance, months = random.Random(0), MONTHS[frame].split()

    def pair(month):
        date = datetime.date(chance.randint(2020, 2029), month, chance.randint(2, 28))
        row = {"film": name(chance), "date": str(date)}
        return row, frame.format(name=row["film"], day=date.day, month=months[month - 1], year=date.year)

    glossary = learn_glossary(tmp_path, [pair(month) for month in seen * 6])
    for month in range(1, 13):
        row, text = pair(month)
        said = glossary.say(glossary.values(line({"date": row["date"]}))[0])
        assert months[month - 1] in said.split()
        assert said in text
