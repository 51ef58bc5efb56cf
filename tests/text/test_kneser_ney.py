"""The Kneser-Ney estimate, against the figures of `lmplz` and on tiny corpora."""

import math

import kenlm
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from distgen.errors import InputError
from distgen.text.kneser_ney import count_ngrams, escape, estimate

generated = settings(derandomize=True, deadline=None, max_examples=60)
corpora = st.lists(st.lists(st.sampled_from("abcde"), max_size=8), min_size=1, max_size=40)
orders = st.integers(2, 6)
AWKWARD = [
    "<s>",
    "</s>",
    "<unk>",
    "<UNK>",
    "",
    "a b",
    "a\tb",
    "\n",
    "\0",
    "\ud800",
    "␛",
    "␛003cs>",
    "\\end\\",
]


def train(sentences, order):
    return estimate(count_ngrams(sentences, order), order)


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path = tmp_path_factory.mktemp("lm") / "model.arpa"

    def through_kenlm(model):
        path.write_text(model.arpa(), encoding="utf-8")
        config = kenlm.Config()
        config.show_progress = False
        return kenlm.Model(str(path), config)

    return through_kenlm


@pytest.fixture(scope="module")
def geo880(public_data):
    def sentences(split):
        text = public_data(f"geo880-lambda/{split}.txt").read_text(encoding="utf-8")
        lines = [line for line in text.splitlines() if line.strip() and not line.startswith("//")]
        return [line.split() for line in lines[::2]]  # each is followed by its meaning

    return sentences


def test_sizes_and_discounts_are_those_of_lmplz(geo880):
    model = train(geo880("train"), 3)
    assert [len(table) for table in model.probabilities] == [250, 865, 1484]
    assert list(model.discounts) == [
        pytest.approx((0.486486, 1.12945, 2.25596), abs=1e-5),
        pytest.approx((0.651584, 1.37803, 1.19152), abs=1e-5),
        pytest.approx((0.704462, 1.06885, 1.4486), abs=1e-5),
    ]
    assert math.log10(model.probabilities[0]["<unk>",]) == pytest.approx(-2.850108, abs=1e-6)


def test_perplexity_is_that_of_lmplz(geo880, load):
    model = load(train(geo880("train"), 3))
    scores = [score for sentence in geo880("test") for score in model.full_scores(" ".join(sentence))]
    assert (len(scores), sum(unknown for _, _, unknown in scores)) == (2427, 37)
    assert 10 ** -(sum(score for score, _, _ in scores) / 2427) == pytest.approx(6.659517, abs=1e-5)


def test_one_sentence_is_discounted_by_the_fallback(load):
    unigram = 0.5 / 2 + 0.5 / 3  # half of one count in two, and the other half shared with <unk>
    bigram = 0.5 + 0.5 * unigram
    assert load(train([["a"]], 2)).score("a") == pytest.approx(2 * math.log10(bigram), abs=1e-6)


@pytest.mark.parametrize("order", range(2, 7))
@pytest.mark.parametrize("sentence", [[], ["a"]])
def test_a_sentence_shorter_than_the_order_gives_a_model(load, sentence, order):
    assert load(train([sentence], order)).order == order


@generated
@given(corpora, orders, st.lists(st.sampled_from("abcdez"), max_size=5), st.booleans())
def test_every_context_has_a_distribution(load, sentences, order, context, at_start):
    model = load(train(sentences, order))
    words = {word for sentence in sentences for word in sentence} | {"</s>", "<unk>"}
    scores = [list(model.full_scores(" ".join([*context, word]), at_start, False))[-1][0] for word in words]
    assert sum(10**score for score in scores) == pytest.approx(1, abs=1e-5)


@generated
@given(corpora, orders, st.integers(0, 40))
def test_sharding_leaves_no_trace_in_the_file(sentences, order, cut):
    summed = count_ngrams(sentences[cut:], order) + count_ngrams(reversed(sentences[:cut]), order)
    assert estimate(summed, order).arpa() == train(sentences, order).arpa()


def test_reserved_and_unprintable_words_score_like_any_others(load):
    plain = [f"w{index}" for index in range(len(AWKWARD))]
    expected = list(load(train([plain], 3)).full_scores(" ".join(plain)))
    assert list(load(train([AWKWARD], 3)).full_scores(" ".join(map(escape, AWKWARD)))) == expected


@generated
@given(st.sets(st.lists(st.sampled_from([*AWKWARD, "0020", " ", "241b"]), max_size=3).map("".join)))
def test_escaping_keeps_words_distinct(words):
    assert len(set(map(escape, words))) == len(words)


@pytest.mark.parametrize("word", ["ohio", "<", "<b>", "50%", "|", "北京"])
def test_ordinary_words_keep_their_spelling(word):
    assert escape(word) == word


@pytest.mark.parametrize("order", [1, 7])
def test_orders_that_kenlm_cannot_load_are_refused(order):
    with pytest.raises(InputError, match="2 to 6"):
        train([["a"]], order)


def test_an_empty_corpus_is_refused():
    with pytest.raises(InputError, match="at least one sentence"):
        train([], 3)


@pytest.mark.parametrize("order", [2, 4])
def test_counts_of_another_order_are_refused(order):
    with pytest.raises(ValueError, match="not counted at order"):
        estimate(count_ngrams([["a", "b", "c"]], 3), order)
