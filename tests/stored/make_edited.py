"""Store models that users have edited, with the texts that they gave: `python tests/stored/make_edited.py FOLDER`.

`edited-2` was made so by the release of format 2. Never change or remove a folder that is there.
"""

import csv
import json
import shutil
import sys
import tempfile
from pathlib import Path

import distgen

TOWNS = ["Leeds", "York", "Bath", "Derby", "Exeter", "Luton", "Hull", "Ely"]
GOODS = ["apple", "kettle", "oven", "towel", "umbrella", "candle", "iron"]
TEMPLATE = "[open = false] The doors stay shut until {day:dd/MM/y}."
CORRECTION = "Hats off to Ripon, where the best seller was an oven. Sales rose by 31 units. It has 2 tills."

PEOPLE = {"Ada_Finch": "She", "Bo_Marsh": "He", "Cleo_Hart": "She", "Dan_Voss": "He", "Eve_Lamb": "She"}
PEOPLE |= {f"{first}_{last}": "He" for first in ("Finn", "Gus", "Hal") for last in ("Kerr", "Moss", "Nash", "Pike")}
FIRMS = ["Acme", "Borex", "Cindra"]
COUNTRIES = {
    "Netherlands": "the Netherlands",
    "France": "France",
    "Bahamas": "the Bahamas",
    "Peru": "Peru",
    "Chile": "Chile",
}
COUNTRIES |= {"Kenya": "Kenya", "Philippines": "the Philippines"}


def shop(town, goods, change, tills):
    return {"town": town, "goods": goods, "change": change, "tills": tills}


def shop_pairs():
    for number in range(56):
        change = (number * 7 % 40 + 5) * (-1 if number % 5 < 2 else 1)
        row = shop(TOWNS[number % 8], GOODS[number % 7], change, number % 3 + 1)
        article = "an" if row["goods"][0] in "aeiou" else "a"
        text = f"In {row['town']} the best seller was {article} {row['goods']}."
        text += f" Sales {'fell' if change < 0 else 'rose'} by {abs(change)} units."
        text += f" It has {row['tills']} {'till' if row['tills'] == 1 else 'tills'}."
        if number % 4 == 0:
            row |= {"open": False, "day": f"2027-03-{number // 4 + 10}"}
            text += f" It is closed until {number // 4 + 10} March."
        yield row, text


def people_pairs():
    for number, (person, pronoun) in enumerate(list(PEOPLE.items()) * 5):
        name, country, firm = person.replace("_", " "), list(COUNTRIES)[number % 7], FIRMS[number % 3]
        born, works = [person, "birthPlace", country], [person, "employer", firm]
        yield [born, works], f"{name} was born in {COUNTRIES[country]}. {pronoun} works for {firm}."
        yield [born], f"{name} was born in {COUNTRIES[country]}."
        yield [works], f"{name} works for {firm}."


def write_table(path, rows):
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(max(rows, key=len)))
        writer.writeheader()
        writer.writerows(rows)


def train_shops(scratch):
    """The user adds a line to the model's templates and corrects one of its texts, and then trains again."""
    options = {"workers": 0, "tracking": False, "lexicon": {"Wells": ["Wells-next-the-Sea"]}}
    write_table(scratch / "rows.csv", [row | {"text": text} for row, text in shop_pairs()])
    first = distgen.train(scratch / "rows.csv", scratch / "first", **options)
    (scratch / "templates.txt").write_text(f"{first.templates()}{TEMPLATE}\n")
    write_table(
        scratch / "table.csv", [row | {"text": CORRECTION} for row in first.table([shop("Ripon", "oven", 31, 2)])]
    )
    corpora = [scratch / "rows.csv", scratch / "table.csv"]
    return distgen.train(corpora, scratch / "shops", templates=scratch / "templates.txt", **options)


def main(folder):
    shops = [
        shop("Hull", "easel", -12, 1),
        shop("Wells", "lamp", 250, 7),
        shop("Ripon", "oven", 31, 2),
        shop("York", "towel", 9, 3) | {"open": False, "day": "2027-05-02"},
    ]
    people = [
        [[person, "birthPlace", country], [person, "employer", "Acme"]]
        for person, country in [("Ada_Finch", "Bahamas"), ("Bo_Marsh", "Peru"), ("Zed_Orr", "Netherlands")]
    ]
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        models = {
            "shops": (train_shops(scratch), shops),
            "people": (distgen.train(list(people_pairs()), scratch / "people", workers=0, tracking=False), people),
        }
        for name, (model, inputs) in models.items():
            shutil.copytree(scratch / name / "model", folder / name)
            (folder / f"{name}.json").write_text(json.dumps([[own, model.generate([own])[0]] for own in inputs]) + "\n")
            model.templates(folder / f"{name}.txt")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
