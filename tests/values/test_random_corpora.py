"""Corpora of random fields, written by Babel in several locales: new rows come out exactly."""

import datetime
import json
import random

import pytest
from babel import dates, lists, numbers
from unicode_rbnf import RbnfEngine

import distgen

# For each locale: the start of a sentence, and a phrase for each of three fields. Model-written.
FRAMES = {
    "en": ("Order {} has", "the item {}", "the mark {}", "the note {}"),
    "de": ("Auftrag {} hat", "den Posten {}", "die Marke {}", "die Notiz {}"),
    "fr": ("La commande {} porte", "le poste {}", "la marque {}", "la note {}"),
    "es": ("El pedido {} tiene", "la partida {}", "la marca {}", "la nota {}"),
    "ru": ("Заказ {} имеет", "позицию {}", "метку {}", "запись {}"),
    "tr": ("Sipariş {} için", "kalem {}", "işaret {}", "kayıt {}"),
    "ja": ("注文{}には", "品目{}", "印{}", "記録{}"),
}
ITEMS = ["wifi", "sauna", "parking", "tennis", "golf", "kayak", "yoga", "spa", "bistro"]


def field_types(chance, locale):
    """Each draws a value, and writes it."""

    def amount():
        return round(10 ** chance.uniform(0, 6), chance.choice([0, 1, 2]))

    def day():
        return str(datetime.date(2020, 1, 1) + datetime.timedelta(chance.randrange(3000)))

    style, engine = chance.choice(["long", "full", "short"]), RbnfEngine.for_language(locale)
    return {
        "money": (amount, lambda n: numbers.format_currency(n, "EUR", locale=locale)),
        "decimal": (amount, lambda n: numbers.format_decimal(n, locale=locale)),
        "percent": (lambda: chance.randrange(2, 100) / 100, lambda n: numbers.format_percent(n, locale=locale)),
        "unit": (lambda: chance.randrange(2, 900), lambda n: f"{n}GB"),
        "signed": (lambda: chance.choice([-1, 1]) * chance.randrange(2, 500), lambda n: f"{n}°C"),
        "rounded": (
            lambda: chance.randrange(100, 999) / 10 + 0.013,
            lambda n: numbers.format_decimal(n, "0.0", locale),
        ),
        "words": (lambda: chance.randrange(2, 60), lambda n: engine.format_number(n).text),
        "date": (day, lambda d: dates.format_date(datetime.date.fromisoformat(d), style, locale)),
        "time": (
            lambda: f"{chance.randrange(24):02}:{chance.randrange(60):02}",
            lambda t: dates.format_time(datetime.time.fromisoformat(t), "short", locale=locale),
        ),
        "code": (lambda: f"{chance.choice('xyz')}{chance.choice('kq')}-{chance.randrange(9999):04}", str.upper),
        "list": (lambda: chance.sample(ITEMS, chance.randint(1, 4)), lambda own: lists.format_list(own, locale=locale)),
    }


def corpus(seed):
    chance, locale = random.Random(seed), list(FRAMES)[seed % len(FRAMES)]
    types = field_types(chance, locale)
    chosen, (opening, *phrases) = chance.sample(sorted(types), 3), FRAMES[locale]
    for _ in range(52):
        name = "".join(chance.choice(letters) for letters in ("BKLMNPRT", "aeiou", "lmnrs", "aeiou", "dkt"))
        values = {field: types[field][0]() for field in chosen}
        said = [phrase.format(types[field][1](values[field])) for field, phrase in zip(chosen, phrases, strict=True)]
        text = (
            f"{opening.format(name)}{'；'.join(said)}。"
            if locale == "ja"
            else f"{opening.format(name)} {'; '.join(said)}!"
        )
        yield json.dumps({"name": name, **values}), " ".join(text.split())


@pytest.mark.parametrize("seed", [*range(14), *(pytest.param(n, marks=pytest.mark.job) for n in range(14, 210))])
def test_new_rows_are_written_as_the_corpus_would(seed, tmp_path):
    pairs = list(corpus(seed))
    model = distgen.train(pairs[:44], tmp_path, workers=0, tracking=False)
    meanings, texts = zip(*pairs[44:], strict=True)
    assert model.generate(meanings, strict=True) == list(texts)
