"""Files of triples and dialogue acts. The samples are invented and model-written."""

import json

import pytest

import distgen
from distgen.corpus.catalogue.datasets import dataset
from distgen.corpus.loading.inputs import MEANING, read_inputs
from distgen.corpus.loading.memory import as_corpus
from distgen.corpus.reading import Reading
from distgen.errors import InputError

MEANT = '[["Old_Mill","owner","Salt & Oak"]]'
ENTRY = """<entry eid="Id1">
<originaltripleset><otriple>a | b | c</otriple></originaltripleset>
<modifiedtripleset><mtriple>Old_Mill | owner | Salt &amp; Oak</mtriple></modifiedtripleset>
{}</entry>"""
ENRICHED = "<lex>\n<references><reference>It</reference></references>\n<text>{}</text><template>X</template></lex>"


def xml(*entries):
    return f'<?xml version="1.0"?>\n<benchmark><entries>{"".join(map(ENTRY.format, entries))}</entries></benchmark>'


def pairs(source):
    return [(example.meaning, example.texts) for example in as_corpus(source, "train")]


def inputs(path):
    return [one.line for one in read_inputs(str(path), MEANING, Reading())]


@pytest.mark.parametrize("lex", [ENRICHED, "<lex>{}</lex>"])
def test_an_entry_is_one_example_and_empty_texts_are_counted(lex, tmp_path, caplog):
    (path := tmp_path / "a.xml").write_text(xml("".join(map(lex.format, ["One\n two.", "", "Three."])), lex.format("")))
    assert pairs(path) == [(MEANT, ("One two.", "Three."))]
    assert "skipped 2 empty <lex>, and 1 entries" in caplog.text
    assert inputs(path) == [MEANT] * 2


def test_a_folder_is_read_in_order_of_name(tmp_path):
    for name in ("2/a.xml", "1/b.xml", ".hidden/c.xml"):
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_text(xml(f"<lex>{name}</lex>"))
    assert pairs(tmp_path) == [(MEANT, ("1/b.xml",)), (MEANT, ("2/a.xml",))]
    assert inputs(tmp_path) == [MEANT] * 2


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (xml(""), "2: the entry has no <lex>"),
        (xml("<lex>a</lex>").replace(" | owner", ""), "2: .* not a triple"),
        (xml("<lex>a <b>c</b></lex>"), "5: <b> is inside"),
        (xml("<lex>a & b</lex>"), "5: invalid XML"),
        (xml('<lex lang="en">a</lex><lex lang="ru">b</lex>'), "5: .* one language"),
        ('<!DOCTYPE benchmark [<!ENTITY a "b">]>\n<benchmark>&a;</benchmark>', "1: the entity 'a' is not expanded"),
    ],
)
def test_bad_xml_is_refused_with_its_line(content, cause, tmp_path):
    (path := tmp_path / "a.xml").write_text(content)
    with pytest.raises(InputError, match=f"a.xml:{cause}"):
        pairs(path)


@pytest.mark.parametrize("above", ["", "####\n# A notice #\n"])
def test_only_the_first_text_of_a_row_of_acts_is_read(above, tmp_path):
    rows = [["?request(food)", "what food ?", "a template"], ["inform ( day = monday )", "on monday", "a template"]]
    (path := tmp_path / "a.json").write_text(above + json.dumps(rows, indent=1))
    assert pairs(path) == [("?request(food)", ("what food ?",)), ("inform ( day = monday )", ("on monday",))]
    assert inputs(path) == ["?request(food)", "inform ( day = monday )"]


def test_triples_in_memory_train_a_model_and_one_list_of_them_is_one_input(tmp_path):
    rivers = {"Paris": "Seine", "Rome": "Tiber", "Cairo": "Nile"}
    corpus = [([(city, "river", river)], f"{city} lies on the {river}.") for city, river in rivers.items()]
    model = distgen.train(corpus, tmp_path / "run", system="retrieval", workers=0, tracking=False)
    triples = [["Bern", "river", "Aare"]]
    assert model.generate(triples) == "Bern lies on the Aare."
    assert model.generate([triples, triples]) == ["Bern lies on the Aare."] * 2
    with pytest.raises(InputError, match=r"these meanings are triples; use --system auto"):
        distgen.train(corpus, tmp_path / "other", system="records", workers=0, tracking=False)


@pytest.mark.parametrize(
    ("name", "split", "texts"),
    [("viggo", "test", 1083), ("rnnlg-restaurant", "dev", 1039), ("fewshotwoz-train", "train", 50)],
)
def test_a_public_corpus_has_all_its_texts(name, split, texts, public_data):
    public_data(dataset(name).manifest.splits[split].file)
    assert sum(len(example.texts) for example in dataset(name).split(split)) == texts


def test_webnlg_has_the_challenges_seen_and_unseen_entries(public_data):
    public_data("webnlg/test")
    assert [len(list(dataset("webnlg").split(split))) for split in ("test", "test-unseen")] == [971, 891]
