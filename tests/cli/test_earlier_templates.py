"""Lines that an earlier release wrote, given to a model that has been trained since."""

import logging

import distgen
from tests.pipeline.test_verdict import RISEN, weeks


def write(train_inline, tmp_path, rows, lines, row):
    train_inline(rows, tmp_path / "run", system="auto")
    (file := tmp_path / "templates.txt").write_text("\n".join(lines))
    return distgen.load(tmp_path / "run", templates=file).generate(row)


def test_a_learned_line_without_its_comparison_still_holds_for_one_order_only(train_inline, tmp_path):
    lines = [f"{{Shop}} sold {{Sales}} units, {direction} from {{Before}}." for direction in ("up", "down")]
    rows = [RISEN, RISEN | {"Before": 6000}]
    risen, fallen = write(train_inline, tmp_path, list(weeks()), lines, rows)
    assert "up from 4020" in risen and "down from 6000" in fallen


def test_an_article_in_a_lists_joint_is_not_doubled(train_inline, tmp_path):
    extras = {"Balkon": "einen Balkon", "Garage": "eine Garage", "Keller": "einen Keller", "Sauna": "eine Sauna"}
    pairs = [(first, second) for first in extras for second in extras if first != second]
    rows = [
        {"Extras": [first, second], "text": f"Das Haus ist frei und hat {extras[first]} und {extras[second]}."}
        for first, second in pairs
    ]
    lines = ["Es hat einen {Extras:a, b und eine c}."]
    text = write(train_inline, tmp_path, rows, lines, {"Extras": ["Balkon", "Keller"]})
    assert text == "Es hat einen Balkon und einen Keller."


def test_an_ending_after_a_slot_is_not_doubled(train_inline, tmp_path):
    towns = {"Kraków": "Krakowie", "Lublin": "Lublinie", "Gdańsk": "Gdańsku", "Radom": "Radomiu", "Opole": "Opolu"}
    rows = [
        {"Miasto": town, "Numer": 100 + number, "text": f"Paczka {100 + number} jest już w {form} i czeka na odbiór."}
        for number, (town, form) in enumerate([*towns.items()] * 3)
    ]
    lines = ["Przesyłka {Numer} czeka w {Miasto}ie."]
    text = write(train_inline, tmp_path, rows, lines, {"Miasto": "Gdańsk", "Numer": 150})
    assert text == "Przesyłka 150 czeka w Gdańsku."


def test_a_file_with_many_lines_of_another_model_has_only_new_words_trusted(train_inline, tmp_path, caplog):
    rows = [
        {"Name": f"{letter}ark", "Price": number, "text": f"{letter}ark {verb} {number} {unit}."}
        for number, (letter, verb, unit) in enumerate(
            (letter, verb, unit)
            for letter in "LM"
            for verb in ("costs", "fetches", "makes", "takes")
            for unit in ("euros", "in cash", "net")
        )
    ]
    own = train_inline(rows, system="auto").templates().splitlines()
    others = [f"{{Name}} {'net ' * count}costs {{Price}}." for count in range(1, len(own))]
    lark = {"Name": "Lark", "Price": 5}
    with caplog.at_level(logging.WARNING, "distgen"):
        assert "net costs" not in write(train_inline, tmp_path, rows, [*own, *others], lark)
    assert "seems to come from another model" in caplog.text
    assert write(train_inline, tmp_path, rows, [*own, *others, "{Name}: only {Price}!"], lark) == "Lark: only 5!"
