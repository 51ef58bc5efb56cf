import itertools
import json
import re

import numpy as np
import pytest

import distgen
from distgen import Flag
from distgen.model import files
from distgen.runtime.storage.store import read_table
from distgen.systems.auto.neighbours.texts import Ngrams
from distgen.values.faithfulness import Checker
from distgen.values.glossary import Glossary

QUICK = {"parser": False, "folds": 0}
TOWNS = ["Oslo", "Lima", "Pune", "Quito", "Turku", "Osaka"]
ORDINALS = {"1": "first", "2": "second", "3": "third"}


def shop(name, town=None, floor=None, staff=None, cash=None):
    fields = {"name": name, "town": town, "floor": floor, "staff": staff, "cash": cash}
    text = f"{name} is a shop" + f" in {town}" * bool(town) + f" on the {ORDINALS.get(floor)} floor" * bool(floor) + "."
    text += f" It employs {staff} people." * bool(staff)
    text += {"yes": " Coins are welcome.", "no": " Only cards work.", None: ""}[cash]
    return json.dumps({key: value for key, value in fields.items() if value}), text


def shops():
    """No example has more than two of the four optional fields."""
    chance = np.random.default_rng(0)
    for number in range(90):
        options = {
            "town": TOWNS[chance.integers(6)],
            "floor": str(chance.integers(1, 4)),
            "staff": int(chance.integers(4, 90)),
            "cash": ("yes", "no")[chance.integers(2)],
        }
        chosen = list(itertools.combinations(options, 2))[number % 6]
        name = ["Ab", "Ce", "Do", "Fi", "Gu", "Ha"][number % 6] + "klmnprstvz"[number % 10] + "a"
        yield shop(name, **{field: options[field] for field in chosen})


@pytest.fixture(scope="module")
def shop_run(tmp_path_factory):
    out = tmp_path_factory.mktemp("shops")
    distgen.train(list(shops()), out, workers=0, tracking=False)
    return out


@pytest.mark.parametrize("cash", ["yes", "no"])
def test_records_compose_into_a_text_longer_than_any_in_training(shop_run, cash):
    meaning, text = shop("Zoë's | <s>", town="São Paulo", floor="2", staff=1234, cash=cash)
    assert distgen.load(shop_run).generate(meaning) == text


def test_an_unknown_column_is_left_out_with_a_warning(shop_run):
    (best,) = distgen.load(shop_run).texts('{"name": "Abka", "town": "Oslo", "owner": "Mr Wu"}', k=1)
    assert best.text == "Abka is a shop in Oslo." and "'owner' was not seen" in best.warnings[0]


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("Abka is a shop in OSLO on the second floor. It employs 12.0 people.", []),
        ("Abka is a shop on the second floor. It employs 12 people.", [Flag("omitted", "Oslo")]),
        ("Abka in Oslo and Lima on the second floor employs 12.", [Flag("added", "Lima")]),
        ("Abka in Oslo on the third floor employs 12.", [Flag("omitted", "2"), Flag("added", "third")]),
        ("Abka in Oslo on the second floor employs 13.", [Flag("omitted", "12"), Flag("added", "13")]),
    ],
)
def test_the_check_finds_what_is_omitted_or_added_by_name_or_by_learned_wording(shop_run, text, flags):
    meaning, _ = shop("Abka", town="Oslo", floor="2", staff=12)
    assert list(Checker(Glossary(files.find(str(shop_run)))).check(meaning, text)) == flags


def test_retrieval_swaps_values_but_cannot_compose_and_strict_then_abstains(train_inline):
    model = train_inline(list(shops()), system="retrieval")
    familiar, new = shop("Nova", town="Bern", staff=7), shop("Nova", town="Bern", floor="1", staff=7, cash="no")
    assert model.generate([familiar[0]], strict=True) == [familiar[1]]
    assert model.generate(new[0]) and model.generate(new[0], strict=True) == ""
    scores = model.evaluate([familiar, new])
    assert (scores["seen_shapes"], scores["unseen_shapes"], scores["nothing_omitted"]) == (1, 1, 50)
    assert scores["seen_bleu"] == pytest.approx(100) and scores["unseen_bleu"] < 70


def test_several_records_of_one_type_keep_their_own_values(train_inline):
    def basket(*items):
        records = [{"type": "item", "fields": {"name": name, "price": price}} for name, price in items]
        return json.dumps(records), " and ".join(f"{name} for {price} euros" for name, price in items)

    goods = [(name, 10 + 3 * n) for n, name in enumerate(["tea", "rice", "jam", "oil", "salt", "milk", "figs"])]
    corpus = [basket(*items) for size in (1, 2) for items in itertools.permutations(goods, size)]
    said = train_inline(corpus, system="auto").generate(basket(("kale", 1), ("plums", 2), ("cod", 3))[0])
    assert sorted(re.split(r" and | ?\. ", said.lower())) == [
        "cod for 3 euros",
        "kale for 1 euros",
        "plums for 2 euros",
    ]


def test_a_corpus_of_approximate_numbers_gives_flagged_ones_unless_strict(train_inline):
    speeds = [n / 4 for n in range(12, 320) if n != 162]
    model = train_inline([({"speed": n}, f"wind around {5 * round(n / 5)} mph") for n in speeds], system="auto")
    (best,) = model.texts('{"speed": 40.5}', k=1)
    assert (best.text, best.flags) == ("wind around 40 mph", (Flag("approximate", "40"),))
    assert model.generate('{"speed": 40.5}', strict=True) == "wind around 40.5 mph"
    assert model.generate('{"speed": 500}') == "wind around 500 mph"


def test_a_large_loose_corpus_is_sampled_with_a_warning(train_inline, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr("distgen.systems.auto.neighbours.exemplars._MOST_EXEMPLARS", 100)
    corpus = [({"speed": n / 4}, f"wind around {5 * round(n / 20)} mph") for n in range(12, 412)]
    model = train_inline(corpus, tmp_path / "run", system="auto")
    kept, slotted = (
        read_table(str(tmp_path / "run" / name))["place"] for name in ("model/exemplars.arrow", "slots/00000.arrow")
    )
    assert kept == slotted and 90 < len(kept) < 110 and "a sample of about 100" in caplog.text
    assert model.generate('{"speed": 40.5}') == "wind around 40 mph"


def test_a_number_that_is_part_of_a_phrase_is_not_added(train_inline):
    model = train_inline([({"stars": n % 4 + 1}, f"rated {n % 4 + 1} out of 5") for n in range(12)], system="auto")
    assert [(o.text, o.flags) for o in model.texts('{"stars": 2.5}', k=1)] == [("rated 2.5 out of 5", ())]


def test_forms_compose_and_a_repeated_name_becomes_a_pronoun(train_inline):
    def rule(verb, who, then, whom):
        text = f"if {who} {verb}s then {'she' if who == whom else whom} must {then}"
        return f"when({verb}(person('{who}')), {then}(person('{whom}')))", text

    people, verbs = ["Ann", "Bea", "Cat", "Dot"], ["run", "sing", "wait"]
    grid = itertools.product(verbs, people, ["stop", "pay", "leave"], people)
    model = train_inline([rule(*row) for row in grid if row[::2] != ("wait", "pay")], system="auto", settings=QUICK)
    for row in (("wait", "Una", "pay", "Una"), ("wait", "Una", "pay", "Vi")):
        assert model.generate(rule(*row)[0]) == rule(*row)[1]


@pytest.mark.parametrize("system", ["auto", "retrieval"])
@pytest.mark.parametrize(
    "pair", [("(p a1)", "pa"), ("a1:e", "pa"), ({"x": "y"}, "so"), ({"x": 1}, "1"), ("f(a)", "猫")]
)
def test_one_example_is_enough_to_train(train_inline, system, pair):
    meaning = pair[0] if isinstance(pair[0], str) else json.dumps(pair[0])
    assert train_inline([pair], system=system).generate(meaning) == pair[1]


def test_a_model_without_a_parser_says_so(shop_run):
    with pytest.raises(distgen.InputError, match="cannot parse"):
        distgen.load(shop_run).parse("Abka is a shop.")


def test_expected_matches_are_the_weighted_clipped_counts():
    chance = np.random.default_rng(1)
    texts, weights = (
        [tuple(chance.integers(3, size=chance.integers(1, 9))) for _ in range(12)],
        chance.dirichlet([1] * 12),
    )

    def matches(one, other, n):
        grams = [[text[i : i + n] for i in range(len(text) - n + 1)] for text in (one, other)]
        return sum(min(grams[0].count(gram), grams[1].count(gram)) for gram in set(grams[0]))

    expected = [
        [sum(w * matches(a, b, n) for b, w in zip(texts, weights, strict=True)) for n in (1, 2, 3, 4)] for a in texts
    ]
    ngrams = Ngrams(texts)
    assert ngrams.sums(ngrams.probabilities(weights)) == pytest.approx(np.array(expected))
