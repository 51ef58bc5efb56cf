"""Splitting text into tokens, and restoring it."""

import json

import pytest
from hypothesis import strategies as st

from distgen.text.tokenizer import LINE, Tokenizer, bare
from tests.generated import holds_for

CASED = Tokenizer(sentence_case=True, names=frozenset({"Ohio", "The Mill"}))
UNSEGMENTED = Tokenizer(unsegmented=True)

tokenizers = st.builds(Tokenizer, st.booleans(), st.booleans(), st.booleans(), st.just(CASED.names), st.booleans())
FRAGMENTS = [
    *"￭▁▿%.,?'\"(  \n3sAßİǆŉ北。ーน้\u0301\u0600\u0d4e\u200d😀",
    ". ",
    "%FFED",
    "%2581",
    "Ohio",
    "<s>",
    "-",
    "$",
    "1,200.5",
]
texts = st.text(st.characters(codec="utf-8", exclude_characters="\x01\x03")) | st.lists(
    st.sampled_from(FRAGMENTS), max_size=12
).map("".join)


@pytest.mark.parametrize(
    ("tokenizer", "text", "tokens"),
    [
        (CASED, "Which states border Ohio?", "which states border Ohio ￭?"),
        (CASED, "Ohio's (big) well-known lakes.", "Ohio ￭'s (￭ big ￭) well ￭-￭ known lakes ￭."),
        (CASED, "Pay 3.5, or 1,200 at 10:30.", "pay 3.5 ￭, or 1,200 at 10:30 ￭."),
        (CASED, 'Stop! "Why?" The Mill shut. The end', 'stop ￭! "￭ why ￭? ￭" The Mill shut ￭. the end'),
        (CASED, "McCoy left. iPhones ring. NASA too", "McCoy left ￭. iPhones ring ￭. NASA too"),
        (CASED, "Add approx. five from a.com", "add approx ￭. ▿ five from a ￭.￭ com"),
        (CASED, "¿Dónde está l'Italie?", "¿￭ dónde está l ￭'￭ Italie ￭?"),
        (Tokenizer(), "हिन्दी में, ठीक", "हिन्दी में ￭, ठीक"),
        (Tokenizer(), "a￭b | <s>", "a ￭%FFED￭ b | <￭ s ￭>"),
        (Tokenizer(pretokenized=True), "I'd like st. louis .", "I'd like st. louis ."),
        (CASED, "Pay (-3) for 4-5", "pay (￭ -￭ 3 ￭) for 4 ￭-￭ 5"),
        (Tokenizer(decimal_comma=True), "1.200,5 oder 4,5.", "1,200.5 oder 4.5 ￭."),
        (UNSEGMENTED, "是-9度", "是 -￭ 9 度"),
        (UNSEGMENTED, "去Paris要3.5天。", "去 Paris 要 3.5 天 。"),
        (UNSEGMENTED, "「カレー」はNew York？", "「 カ レ ー 」 は New York ？"),
        (UNSEGMENTED, "ที่นี่ ดี", "ที่ นี่ ▁ ดี"),
    ],
)
def test_text_and_tokens_correspond(tokenizer, text, tokens):
    assert tokenizer.split(text) == tokens.split()
    assert tokenizer.join(tokens.split()) == text


@holds_for(tokenizers, texts, examples=500)
def test_joining_restores_any_text(tokenizer, text):
    tokens = tokenizer.split(text)
    assert all(token.split() == [token] for token in tokens)
    assert tokenizer.join(tokens) == "\n".join(" ".join(line.split()) for line in text.strip().split("\n"))


@holds_for(texts, st.booleans(), examples=300)
def test_bare_tokens_spell_the_text(text, unsegmented):
    assert "".join(map(bare, Tokenizer(unsegmented=unsegmented).split(text))).replace(LINE, "") == "".join(text.split())


@holds_for(st.sampled_from([CASED, UNSEGMENTED]), st.text("ab.,'(北 ", max_size=20), st.data())
def test_shuffled_tokens_join_without_marks_or_stray_spaces(tokenizer, text, data):
    joined = tokenizer.join(data.draw(st.permutations(tokenizer.split(text))))
    assert joined == " ".join(joined.split())
    assert sorted(joined.lower().replace(" ", "")) == sorted(text.replace(" ", ""))


@pytest.mark.parametrize("text", ["Ohio is", "in Ohio.", "Ohio’s", '("Ohio")', "ex-Ohio", "d'Ohio"])
def test_a_name_is_the_same_token_wherever_it_stands(text):
    assert "Ohio" in CASED.split(text)


def test_a_name_keeps_its_case():
    assert CASED.split_name("Pad Thai") == ["Pad", "Thai"]
    assert CASED.split_name("pad thai") == ["pad", "thai"]


def test_settings_survive_json():
    assert Tokenizer.from_json(json.loads(json.dumps(CASED.to_json()))) == CASED
