"""Learning a corpus's writing conventions from its texts."""

import re

import pytest

from distgen.text.survey import TextSurvey
from distgen.text.tokenizer import Tokenizer


def learn(texts, names=()):
    survey = TextSurvey()
    for text in texts:
        survey.add(text)
    for name in names:
        survey.add_name(name)
    return survey.tokenizer()


@pytest.mark.parametrize(
    ("name", "text_pattern"),
    [
        ("geo880-lambda/train.txt", r"(?:\A|\n\n)(.+)"),
        ("atis-lambda/train.tsv", r"(?m)^[^\t\n]+"),
        ("geoquery/zh.corpus", r"(?m)^nl:(.*)"),
        ("geoquery/corpus.xml", r'<nl lang="en">([^<]*)'),
        ("geoquery/corpus.xml", r'<nl lang="tr">([^<]*)'),
    ],
)
def test_public_corpora_are_seen_to_be_tokenised(public_data, name, text_pattern):
    texts = re.findall(text_pattern, public_data(name).read_text(encoding="utf-8"))
    assert len(texts) >= 250
    assert learn(texts) == Tokenizer(pretokenized=True)


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["i'd go to st. paul", "fly to d.c."], Tokenizer(pretokenized=True)),
        (["Name 1,200 lakes .", "Which one ?"], Tokenizer(pretokenized=True)),
        (["今天 天气 很 好 。"], Tokenizer(pretokenized=True)),
        (["วันนี้ อากาศ ดี มาก"], Tokenizer(pretokenized=True)),
        (["今天天气很好。"], Tokenizer(unsegmented=True)),
        (["今日は Tokyo へ行きます。"], Tokenizer(unsegmented=True)),
        (["วันนี้อากาศดีมาก ไปเที่ยวกันไหม"], Tokenizer(unsegmented=True)),
        (["Fern Lamp only $19.99 today"], Tokenizer(sentence_case=True, names=frozenset({"Lamp"}))),
        (["lamp only $19.99 today"], Tokenizer()),
        (["is it hot?", "yes, very."], Tokenizer()),
        (["It is hot."], Tokenizer(sentence_case=True)),
        (["Où est-il ?", "Ici, non ?"], Tokenizer(sentence_case=True)),
        (["Es kostet 4,50 Euro."], Tokenizer(sentence_case=True, names=frozenset({"Euro"}), decimal_comma=True)),
        (["il y en a 1.200.000"], Tokenizer(pretokenized=True, decimal_comma=True)),
        (["rows 1,2 have 3.5", "rows 1,2,3 have 1,200"], Tokenizer(pretokenized=True)),
        (["We flew to 北京 in the spring."], Tokenizer(sentence_case=True)),
    ],
)
def test_writing_conventions_are_recognised(texts, expected):
    assert learn(texts) == expected


def test_a_first_word_is_lowered_unless_it_has_its_capital_elsewhere():
    tokenizer = learn(["Rivers cross Ohio.", "Can I see the rivers?"])
    firsts = [tokenizer.split(text)[0] for text in ("Ohio is.", "I see.", "Rivers run.", "Unseen word.")]
    assert firsts == ["Ohio", "I", "rivers", "unseen"]


@pytest.mark.parametrize(("texts", "names"), [(["Try The Mill."], []), ([], ["The Mill"])])
def test_a_common_word_keeps_its_capital_only_as_part_of_a_name(texts, names):
    tokenizer = learn(["See the sea and the sky.", *texts], names)
    assert tokenizer.split("The Mill") == ["The", "Mill"]
    assert tokenizer.split("The sea") == ["the", "sea"]


@pytest.mark.parametrize("name", ["Turkey", "St. Louis", "O'Hare", "Jean-Luc Roy"])
def test_a_lexicon_name_opens_a_sentence_with_its_own_tokens(name):
    tokenizer = learn(["Roast the turkey."], [name])
    assert tokenizer.split(f"{name} won") == [*tokenizer.split_name(name), "won"]
