import csv
import logging
import random

import pytest

import distgen
from distgen.corpus.loading.inputs import read_inputs
from tests.values import sheets


def write(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return path


def train(draw, folder, rows=70, **options):
    chance = random.Random(0)
    table = [row | {"text": text} for row, text in (draw(chance) for _ in range(rows))]
    return distgen.train(write(folder / "train.csv", table), folder / "run", workers=0, tracking=False, **options)


@pytest.mark.parametrize("draw", sheets.SHEETS, ids=lambda draw: draw.__name__)
def test_new_rows_of_a_sheet_get_its_texts(draw, tmp_path):
    model, chance = train(draw, tmp_path), random.Random(1)
    rows, texts = zip(*(draw(chance) for _ in range(25)), strict=True)
    inputs = read_inputs(str(write(tmp_path / "new.csv", rows)), "meaning", distgen.Reading())
    assert model.generate([own.line for own in inputs], strict=True) == list(texts)


def priced(write_price):
    def draw(chance):
        row = {"product": sheets.name(chance), "price": chance.randrange(2, 3000)}
        return row, f"The {row['product']} costs {write_price(row['price'])} today."

    return draw


@pytest.mark.parametrize("system", ["auto", "retrieval", "records"])
@pytest.mark.parametrize("write_price", [lambda n: f"${n * 1.19:.2f}", lambda n: f"0x{n:X}"], ids=["taxed", "hex"])
def test_a_field_that_is_not_found_is_reported_and_never_optional(system, write_price, tmp_path, caplog):
    with caplog.at_level(logging.WARNING, "distgen"):
        model = train(priced(write_price), tmp_path, system=system)
    assert "price" in caplog.text and "flagged" in caplog.text
    assert model.generate({"product": "Otter", "price": 45}, strict=True) in ("", "The Otter costs $45 today.")


def test_a_column_that_no_text_states_is_reported_and_left_out(tmp_path, caplog):
    def draw(chance):
        row, text = priced(str)(chance)
        return row | {"id": chance.randrange(10**5, 10**6)}, text

    with caplog.at_level(logging.WARNING, "distgen"):
        model = train(draw, tmp_path)
    assert "'id' was found in 0 of 70" in caplog.text and "train.csv:2 (" in caplog.text
    assert model.generate({"product": "Otter", "price": 45, "id": 7}, strict=True) == "The Otter costs 45 today."


@pytest.mark.parametrize(
    ("draw", "row"),
    [
        (sheets.forecast, {"City": "Oslo", "High": 17, "Sky": "CLEAR_SKY"}),  # between cold and hot
        (sheets.staff, {"Name": "Al Roe", "Sex": "X", "Years": 3, "Office": "OSLO"}),
        (sheets.invoices, {"Customer": "Roe", "Currency": "JPY", "Total": 5, "Paid": "Y"}),
        (priced(lambda n: f"{n} dollars"), {"product": "Otter", "price": 1}),
        (priced(lambda n: f"{n} dollars"), {"product": "Otter", "price": -4}),
    ],
)
def test_a_word_without_evidence_for_the_case_at_hand_is_flagged(draw, row, tmp_path):
    model = train(draw, tmp_path)
    assert model.generate(row) and model.generate(row, strict=True) == ""
