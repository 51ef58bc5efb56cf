"""The numbers that writers work out, and finding out from texts which they are. All texts are model-written."""

import json
import math
import random
from decimal import Decimal

import pytest
from scipy import stats

from distgen.meaning.values import Value
from distgen.systems.sentences.style import Style
from distgen.systems.sentences.traits import ORDER, SIGN, TraitReader, trait
from distgen.values.derived import CHANGE, DIFFERENCE, PRODUCT, RATIO, SHARE, SUM, TOTAL, Derivation, derived_values
from distgen.values.finding import Finder
from distgen.values.knowledge import Knowledge
from distgen.values.learning.chance import chance_of_at_least
from distgen.values.matcher import Passage
from tests.values.glossaries import field, learn_glossary, line
from tests.values.sheets import name

SALES, TARGET, VISITS = "record.sales", "record.target", "record.visits"


def record(number=0, role="shop", **amounts):
    return [Value(kind, str(amount), role, number, float(amount)) for kind, amount in amounts.items()]


def results(derivation, values):
    return [(value.record, value.name) for value in derived_values([derivation], values)]


def shop_pairs(remark, rows=40):
    """Texts that state sales and a target, and then make a remark. No text states the two other columns."""
    chance = random.Random(0)
    for _ in range(rows):
        sales, target = chance.sample(range(200, 900), 2)
        row = {"shop": name(chance), "sales": sales, "target": target}
        row |= {"visits": chance.randrange(20_000, 90_000), "code": chance.randrange(10**7, 10**8)}
        yield row, f"{row['shop']} sold {sales} units and the target was {target} this week, {remark(sales, target)}."


def gap(sales, target):
    return f"so it was {abs(sales - target)} {'ahead' if sales > target else 'behind'}"


@pytest.fixture(scope="module")
def shops(tmp_path_factory):
    return learn_glossary(tmp_path_factory.mktemp("shops"), shop_pairs(gap))


@pytest.mark.parametrize(
    ("operation", "first", "second", "places", "expected"),
    [
        (DIFFERENCE, 120, 100, None, "20"),
        (DIFFERENCE, 100, 120, None, "20"),
        (DIFFERENCE, 3, -4, None, "7"),
        (DIFFERENCE, 0.3, 0.1, None, "0.2"),
        (SUM, 1.1, 2.2, None, "3.3"),
        (SUM, 700, 300, None, "1000"),
        (PRODUCT, 3, 1.1, None, "3.3"),
        (CHANGE, 120, 100, 0, "20"),
        (CHANGE, 100, 120, 1, "16.7"),
        (CHANGE, -50, -100, 0, "50"),
        (SHARE, 1, 8, 0, "13"),
        (RATIO, 10, 4, 1, "2.5"),
        (RATIO, 2, 3, 2, "0.67"),
        (RATIO, 1e90, 1, 2, "1" + "0" * 90),
    ],
)
def test_a_result_has_the_digits_that_a_person_would_get(operation, first, second, places, expected):
    assert results(Derivation(operation, "a", "b", places), record(a=first, b=second)) == [(0, expected)]


@pytest.mark.parametrize("operation", [CHANGE, SHARE, RATIO])
def test_nothing_is_divided_by_zero(operation):
    assert results(Derivation(operation, "a", "b", 0), record(a=5, b=0)) == []


@pytest.mark.parametrize("operation", [CHANGE, SHARE, RATIO])
def test_a_quotient_beyond_floating_point_is_no_value(operation):
    assert results(Derivation(operation, "a", "b", 2), record(a=1e200, b=1e-200)) == []


def test_a_result_of_zero_is_no_value_since_writers_have_words_for_it():
    assert Derivation(DIFFERENCE, "a", "b").amount(record(a=5, b=5), 0) == Decimal(0)
    assert results(Derivation(DIFFERENCE, "a", "b"), record(a=5, b=5)) == []
    assert results(Derivation(CHANGE, "a", "b", 0), record(a=1001, b=1000)) == []


def test_an_operand_that_is_missing_or_no_number_gives_no_result():
    assert results(Derivation(SUM, "a", "b"), record(a=5)) == []
    assert results(Derivation(SUM, "a", "b"), [*record(a=5), Value("b", "unknown", "shop")]) == []


def test_like_records_each_have_a_result_and_borrow_no_operand_from_each_other():
    assert results(Derivation(SUM, "a", "b"), record(0, a=1, b=2) + record(1, a=10, b=20)) == [(0, "3"), (1, "30")]
    assert results(Derivation(SUM, "a", "b"), record(0, a=1, b=2) + record(1, a=10)) == [(0, "3")]


def test_an_operand_that_a_record_of_another_type_has_serves_every_record():
    values = record(0, "chain", b=200) + record(1, a=50) + record(2, a=150)
    assert results(Derivation(SHARE, "a", "b", 0), values) == [(1, "25"), (2, "75")]


def test_a_total_takes_several_records_and_belongs_to_the_first():
    assert results(Derivation(TOTAL, "a"), record(0, a=0.1) + record(1, a=0.2) + record(2, a=4)) == [(0, "4.3")]
    assert results(Derivation(TOTAL, "a"), record(a=4)) == []


@pytest.mark.parametrize(("hits", "trials", "rate"), [(0, 5, 0.3), (3, 10, 0.2), (40, 300, 0.01), (7, 7, 0.5)])
def test_the_chance_of_so_many_hits_is_the_binomial_tail(hits, trials, rate):
    assert chance_of_at_least(hits, trials, rate) == pytest.approx(
        stats.binom.sf(hits - 1, trials, rate), abs=0, rel=1e-9
    )


def half_up(amount, places=0):
    return f"{math.floor(amount * 10**places + 0.5 + 1e-9) / 10**places:.{places}f}"


REMARKS = {
    Derivation(DIFFERENCE, SALES, TARGET): gap,
    Derivation(SUM, SALES, TARGET): lambda sales, target: f"which makes {sales + target} together",
    Derivation(CHANGE, SALES, TARGET, 0): lambda sales, target: f"{half_up(abs(100 * sales / target - 100))}% off",
    Derivation(CHANGE, TARGET, SALES, 1): lambda sales, target: f"{half_up(abs(100 * target / sales - 100), 1)}% off",
    Derivation(SHARE, SALES, TARGET, 0): lambda sales, target: f"which is {half_up(100 * sales / target)}% of it",
    Derivation(RATIO, SALES, TARGET, 2): lambda sales, target: f"a factor of {half_up(sales / target, 2)}",
}


@pytest.mark.parametrize("derivation", REMARKS, ids=lambda derivation: derivation.kind)
def test_the_operation_its_columns_and_its_rounding_are_learned(derivation, tmp_path):
    assert list(learn_glossary(tmp_path, shop_pairs(REMARKS[derivation])).known.derived) == [derivation]


def test_two_derivations_in_one_text_are_both_learned(tmp_path):
    difference, change = Derivation(DIFFERENCE, SALES, TARGET), Derivation(CHANGE, SALES, TARGET, 0)
    pairs = shop_pairs(lambda *amounts: f"{gap(*amounts)} or {REMARKS[change](*amounts)}")
    assert set(learn_glossary(tmp_path, pairs).known.derived) == {difference, change}


def test_grouped_thousands_in_a_result_are_no_decimals(tmp_path):
    def remark(sales, target):
        return f"worth {sales * target:,} points"

    assert list(learn_glossary(tmp_path, shop_pairs(remark)).known.derived) == [Derivation(PRODUCT, SALES, TARGET)]


@pytest.mark.parametrize("seed", range(3))
def test_numbers_that_come_from_elsewhere_give_no_derivation(seed, tmp_path):
    chance = random.Random(seed)
    pairs = shop_pairs(lambda sales, target: f"with {chance.randrange(1, 100)} staff on 7 days")
    assert learn_glossary(tmp_path, pairs).known.derived == {}


def test_a_derived_number_is_found_in_a_new_text_and_a_wrong_one_is_not(shops):
    values = shops.with_derived(shops.values(line({"sales": 500, "target": 460})))

    def found(text):
        return [field(values[mention.value]) for mention in Finder(shops).find(values, Passage(text))]

    assert found("It sold 500 units, so it was 40 ahead.") == ["sales", "sales - target"]
    assert found("It sold 500 units, so it was 41 ahead.") == ["sales"]


def test_derivations_are_the_same_after_being_stored(shops):
    restored = Knowledge.from_json(json.loads(json.dumps(shops.known.to_json())), shops.tokenizer)
    assert restored.derived == shops.known.derived != {}


def test_only_columns_of_like_size_are_compared(tmp_path):
    glossary = learn_glossary(tmp_path, shop_pairs(lambda sales, target: "good" if sales > target else "bad"))
    assert [name for name, kind in glossary.known.kinds.items() if not kind.is_stated] == [VISITS, "record.code"]
    assert TraitReader(glossary, Style()).pairs == [(SALES, TARGET)]


@pytest.mark.parametrize(
    ("sales", "order", "sign"), [(500, ">", ">"), (460, "=", ">"), (90, "<", ">"), (0, "<", "="), (-500, "<", "<")]
)
def test_the_order_of_compared_columns_and_being_zero_are_facts(shops, sales, order, sign):
    outcomes = TraitReader(shops, Style()).of_record(shops.values(line({"sales": sales, "target": 460})), 0)
    assert (outcomes[trait(ORDER, SALES, TARGET)], outcomes[trait(SIGN, SALES)]) == (order, sign)
