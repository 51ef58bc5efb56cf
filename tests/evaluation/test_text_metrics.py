"""The scores of texts, and the table that reports them."""

import math

import pytest

from distgen.evaluation.report import Row, render_report
from distgen.evaluation.text_metrics import score_texts


def test_scores_match_a_calculation_by_hand():
    scores = score_texts(["A b c d e"], [["a b c d x y"]])
    assert scores["bleu"].value == pytest.approx(100 * math.exp(1 - 6 / 5) * (4 / 5 * 3 / 4 * 2 / 3 * 1 / 2) ** 0.25)
    assert scores["ter"].value == pytest.approx(100 * 2 / 6)
    assert "case:lc" in scores["bleu"].signature and "character_bleu" not in scores


def test_each_output_is_scored_against_its_own_references_however_many():
    scores = score_texts(["a b c d", "e f g h"], [["x", "y", "a b c d"], ["e f g h"]])
    assert scores["bleu"].value == pytest.approx(100) and scores["ter"].value == 0


def test_segmented_chinese_is_scored_by_words_and_by_characters():
    scores = score_texts(["最长 的 河流 是 什么"], [["最 长 的 河 流 是 什 么"]])
    assert scores["bleu"].value < 50 and scores["character_bleu"].value == pytest.approx(100)


@pytest.mark.parametrize(
    ("output", "reference", "letters"),
    [("ねこがすきでし", "ねこがすきです", 7), ("กาแฟรอง", "กาแฟรอน", 7), ("น้ำชา", "น้ำชม", 3)],
)
def test_ter_counts_one_wrong_letter_of_kana_or_thai_as_one_edit(output, reference, letters):
    assert score_texts([output], [[reference]], unsegmented=True)["ter"].value == pytest.approx(100 / letters)


def test_a_report_puts_mean_and_spread_beside_the_papers_figure():
    report = render_report("Title", "", [Row("", "ours", {"bleu": [1.0, 3.0]}, {"bleu": 2.5}, {})])
    assert "| ours | 2.00 ± 1.41 | 2.50  |" in report
