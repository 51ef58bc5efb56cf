"""Columns that no text states: those that words agree with count, and the others change nothing."""

import json
import random

import pytest

NAMES = [first + last for first in ("Al", "Be", "Cor", "Da", "El", "Fa") for last in ("na", "ron", "lis", "vy", "te")]


def pupils(chance, unused=0):
    noise = random.Random(1)
    for name in NAMES:
        row = {"name": name, "sex": chance.choice("mf"), "marks": chance.randint(20, 99), "days": chance.randint(2, 19)}
        pronoun = {"m": "He", "f": "She"}[row["sex"]]
        text = f"{name} scored {row['marks']} marks. {pronoun} missed {row['days']} days."
        yield row | {f"stock{number}": noise.randint(1000, 9999) for number in range(unused)}, text


@pytest.mark.parametrize("unused", [0, 70])
def test_a_pronoun_goes_by_a_column_that_no_text_states(train_inline, unused):
    model = train_inline(list(pupils(random.Random(0), unused)), system="auto")
    stock = {f"stock{number}": 5000 + number for number in range(unused)}
    rows = [json.dumps({"name": "Zed", "sex": sex, "marks": 55, "days": 3} | stock) for sex in "mf"]
    assert model.generate(rows, strict=True) == [
        "Zed scored 55 marks. He missed 3 days.",
        "Zed scored 55 marks. She missed 3 days.",
    ]


def test_a_time_of_a_twelve_hour_clock_keeps_its_half_of_the_day(train_inline):
    rows = []
    for number, name in enumerate(NAMES):
        hour = 7 + number % 12
        half = "at night" if number in (11, 23) else "am" if hour < 12 else "pm"
        clock = f"{(hour - 1) % 12 + 1}:{10 + number}"
        rows.append(({"name": name, "time": f"{hour:02}:{10 + number}"}, f"{name} is expected at {clock} {half}."))
    model = train_inline(rows, system="auto")
    assert model.generate(json.dumps({"name": "Zed", "time": "15:05"})) == "Zed is expected at 3:05 pm."
