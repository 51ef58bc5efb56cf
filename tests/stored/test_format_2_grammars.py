"""A sentence grammar of format 2 keeps its rules, its guards and its user's edits. The release made `edited-2`."""

import json
import shutil
from pathlib import Path

import pytest

import distgen
from distgen.model import files
from distgen.systems.auto import migration
from distgen.systems.sentences.migration.parts import PartMaker
from distgen.text.tokenizer import Tokenizer
from distgen.values.finding import Mention
from distgen.values.slotting import with_slots
from tests.stored.make_edited import CORRECTION, TEMPLATE, shop

EDITED = Path(__file__).parent / "edited-2"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def lines(text):
    return [line for line in text.splitlines() if line and not line.startswith("#")]


def write_templates(folder, *templates):
    (folder / "edited.txt").write_text("".join(f"{line}\n" for line in templates))
    return folder / "edited.txt"


@pytest.mark.parametrize("name", ["shops", "people"])
@pytest.mark.parametrize("has_templates", [False, True])
def test_it_gives_the_texts_that_the_release_gave(name, has_templates):
    model = distgen.load(EDITED / name, templates=EDITED / f"{name}.txt" if has_templates else None)
    for meaning, text in json.loads((EDITED / f"{name}.json").read_text()):
        best = model.texts(meaning, 1)[0]
        assert (best.text, best.flags) == (text, ())


def test_it_is_converted_once_and_its_folder_is_left_as_it_was(tmp_path, monkeypatch):
    folder = shutil.copytree(EDITED / "shops", tmp_path / "model")
    text = distgen.load(folder).generate(shop("Ely", "iron", 5, 2))
    monkeypatch.delattr(migration, "save")
    assert distgen.load(folder).generate(shop("Ely", "iron", 5, 2)) == text
    assert contents(folder) == contents(EDITED / "shops")


def test_its_corrections_and_its_lexicon_are_kept():
    converted = migration.current(files.find(str(EDITED / "shops")), seed=0, tunes=False)
    assert converted.lexicon() == {"Wells": ("Wells-next-the-Sea",)}
    assert [text for _, _, text in converted.json("corrections.json")] == [CORRECTION]


def test_a_lexicon_overrides_its_names():
    model = distgen.load(EDITED / "shops", lexicon={"Hull": ["Kingston upon Hull"]})
    assert "Kingston upon Hull" in model.generate(shop("Hull", "iron", 5, 2))


def test_its_templates_are_those_of_the_release_in_today_s_syntax():
    released = lines((EDITED / "shops.txt").read_text())
    expected = [line.replace("fell by {change}", "fell by {change:unsigned}") for line in released]
    written = lines(distgen.load(EDITED / "shops").templates())
    assert sorted(written) == sorted(expected) and written[0] == TEMPLATE


def test_its_rules_are_listed_with_their_rows():
    (rule,) = distgen.load(EDITED / "shops").rules("hats off")
    assert rule.source == "town, goods" and rule.figures["place"].endswith("table.csv:2")


@pytest.mark.parametrize(
    ("row", "wrong"),
    [
        (shop("York", "towel", -8, 2), ["rose", "-8", "an towel", "2 till."]),
        (shop("York", "urn", 8, 1), ["fell", "a urn", "1 tills"]),
    ],
)
def test_words_that_its_glossary_bars_are_in_no_text_without_a_flag(row, wrong):
    texts = [output.text for output in distgen.load(EDITED / "shops").texts(row, 30) if not output.flags]
    assert texts and [text for text in texts if any(words in text for words in wrong)] == []


def test_a_line_that_the_release_wrote_still_stands_for_its_learned_rule(tmp_path):
    kept = [line for line in lines((EDITED / "shops.txt").read_text()) if "rose" not in line]
    model = distgen.load(EDITED / "shops", templates=write_templates(tmp_path, *kept))
    assert "Sales fell by 8 units." in model.generate(shop("York", "towel", -8, 2))
    assert model.texts(shop("York", "towel", 8, 2), 1)[0].flags


def test_a_fault_in_a_translated_file_is_named_by_its_line(tmp_path):
    templates = write_templates(tmp_path, "# Ours", "Sales fell by {change} units.", "", "It has {tils} tills.")
    with pytest.raises(distgen.InputError, match=r"edited.txt:4: there is no field 'tils'"):
        distgen.load(EDITED / "shops", templates=templates).generate(shop("York", "towel", -8, 2))


def test_a_new_person_gets_no_pronoun_without_a_flag():
    triples = [["Zed_Orr", "birthPlace", "Peru"], ["Zed_Orr", "employer", "Acme"]]
    texts = [output.text for output in distgen.load(EDITED / "people").texts(triples, 30) if not output.flags]
    assert texts and not any({"He", "She"} & set(text.split()) for text in texts)


@pytest.mark.parametrize(
    ("text", "tokenizer"),
    [
        ("it costs £X (or less), they say. Ask us", Tokenizer(sentence_case=True)),
        ("vin de l'X, 1.200,5 litres", Tokenizer(decimal_comma=True)),
        ("X'de iki\nsatır", Tokenizer()),
        ("最高気温はX度、 風", Tokenizer(unsegmented=True)),
        ("it is X , they say", Tokenizer(pretokenized=True)),
    ],
)
def test_tokens_become_parts_that_spell_the_same_text(text, tokenizer):
    start = text.index("X")
    tokens = with_slots(text, [Mention(start, start + 1, 0, "X")], ["X"], tokenizer)
    assert "".join(part.space + part.text for part in PartMaker(tokenizer).convert(tokens).parts).lstrip() == text
