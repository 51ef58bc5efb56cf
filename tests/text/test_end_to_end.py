"""Ordinary text through training, generating and parsing. The sentences are model-written."""

import json
from typing import NamedTuple

import pytest

import distgen
from distgen.meaning.language import Language

NUMBERS = [3, 17, 250, 4.5, -3, 1200.5, 8, 2.25]


class Corpus(NamedTuple):
    texts: tuple[str, str, str]  # for `open`, `near` and `price`
    names: list[str]
    unseen: list[str]
    number: object = str


ENGLISH = Corpus(
    ('{a} is "open" (for now).', "Is {a} near {b}?", "The price at {a} moved by ${n} [12%]."),
    ["McDonald's", "iPhone", "São Paulo", "O'Hare", "St. Louis", "AT&T", "Oslo", "Lima"],
    ["eBay", "L'Aquila", "Yahoo!", "Washington, D.C.", "7-Eleven", "A|B <s>", "ann@example.org"],
    lambda n: f"{n:,.2f}" if isinstance(n, float) else f"{n:,}",
)
MARKS = Corpus(
    ("<s> {a} | is open </s> <unk> .", "is {a} ǂ0 near ǂ0ǂ0 [ {b} ] ǂ1ǂ0 ￭ ▁ □ ◌ ▿ 😀 ?", "price ||| {a} : {n} *n:X ."),
    ["oslo", "lima", "pune", "kobe", "st. louis", "at&t", "o'hare", "bonn"],
    ["a|b", "<b>"],
)
GERMAN = Corpus(
    ("{a} ist „geöffnet“.", "Liegt {a} nahe bei {b}?", "Der Preis in {a} stieg ({n} €)."),
    ["Köln", "Gießen", "Bad Ems", "İzmir", "Iğdır", "Αθήνα", "Nîmes", "Web 2.0"],
    ["Überlingen", "Halle 4.1"],
    lambda n: f"{n:,}".translate(str.maketrans(",.", ".,")),
)
CHINESE = Corpus(
    ("{a}现在“开放”。", "{a}靠近{b}吗？", "{a}的价格是{n}元。"),
    ["北京", "上海", "广州", "深圳", "南京", "西安", "iPhone", "成都"],
    ["乌鲁木齐", "New York"],
)
JAPANESE = Corpus(
    ("{a}は「営業中」です。", "{a}は{b}に近いですか？", "{a}の値段は{n}円です。"),
    ["東京", "大阪", "京都", "さいたま", "ニューヨーク", "札幌", "奈良", "神戸"],
    ["ロンドン"],
)
THAI = Corpus(
    ("{a}เปิดอยู่ตอนนี้", "{a}อยู่ใกล้{b}ไหม", "ราคาที่{a}คือ {n} บาท"),
    ["กรุงเทพ", "เชียงใหม่", "ภูเก็ต", "พัทยา", "ขอนแก่น", "น่าน", "ตรัง", "ลำปาง"],
    ["หัวหิน"],
)


def pair(corpus, notation, shape, a, b="", n=0):
    head, rest = [("open", {}), ("near", {"other": b}), ("price", {"amount": n})][shape]
    values = [a, *rest.values()]
    if notation == "records":
        meaning = json.dumps([{"type": head, "fields": {"name": a, **rest}}])
    elif notation == "lambda":
        meaning = f"({head}:t {' '.join(f'{v}:i' if v is n else f'{chr(34)}{v}{chr(34)}:p' for v in values)})"
    else:
        written = (str(v) if v is n else "place('{}')".format(v.replace("'", "\\'")) for v in values)
        meaning = f"{head}({', '.join(written)})"
    return meaning, corpus.texts[shape].format(a=a, b=b, n=corpus.number(n))


def pairs(corpus, notation):
    names = corpus.names
    return [pair(corpus, notation, s, names[i - s], names[i - 3], n) for s in range(3) for i, n in enumerate(NUMBERS)]


def train(examples, folder, **options):
    settings = {"folds": 0, **options.pop("settings", {})}
    return distgen.train(examples, folder / "run", workers=0, tracking=False, settings=settings, **options)


@pytest.mark.parametrize(
    ("corpus", "notation"),
    [
        *((corpus, "records") for corpus in (ENGLISH, MARKS, GERMAN, CHINESE, JAPANESE, THAI)),
        (ENGLISH, "funql"),
        (MARKS, "funql"),
        (GERMAN, "lambda"),
        (CHINESE, "lambda"),
    ],
    ids=lambda value: value if isinstance(value, str) else ascii(value.names[0]),
)
def test_new_inputs_get_the_corpus_s_text_and_parse_back(corpus, notation, tmp_path):
    model = train(pairs(corpus, notation), tmp_path, lexicon={name: [name] for name in corpus.unseen})
    cases = [pair(corpus, notation, 2, corpus.names[0], n=n) for n in (-9, -3, 3400.75, 1234567)]
    cases += [pair(corpus, notation, 1, corpus.names[n], corpus.names[n + 1]) for n in (0, 3, 6)]
    cases += [pair(corpus, notation, 0, name) for name in corpus.unseen]
    meanings, texts = zip(*cases, strict=True)
    assert model.generate(meanings, strict=True) == list(texts)
    if notation != "records":
        canonical = Language(notation).canonical
        assert list(map(canonical, model.parse(texts))) == list(map(canonical, meanings))


def test_a_word_that_looks_like_a_slot_is_not_filled(tmp_path):
    model = train(pairs(MARKS, "lambda"), tmp_path, settings={"parser": False, "copies": False})
    meaning, text = pair(MARKS, "lambda", 1, "oslo", "lima")
    assert model.generate(meaning) == text


def test_a_name_that_ends_in_a_full_stop_gets_no_second_one(tmp_path):
    model = train([(json.dumps({"firm": name}), f"We met {name}.") for name in ENGLISH.names], tmp_path)
    assert model.generate('{"firm": "Acme Inc."}') == "We met Acme Inc."


@pytest.mark.parametrize(
    ("notation", "large"),
    [
        ("lambda", f"(lambda $0 e (and {' '.join(f'(near:t $0 c{n}:p)' for n in range(40))}))"),
        ("funql", "open(" * 99 + "place('Oslo')" + ")" * 99),
        ("records", json.dumps([{"type": "price", "fields": {"name": f"n{n}", "amount": n}} for n in range(200)])),
    ],
    ids=["wide", "deep", "many"],
)
def test_a_meaning_just_inside_the_limits_is_learned_from_and_said(notation, large, tmp_path):
    model = train([*pairs(ENGLISH, notation)[::3], (large, "Oslo is near many places.")], tmp_path)
    assert model.generate(large)
