"""BLEU and TER by sacreBLEU, and NIST, each with the signature that says how it was computed."""

from collections.abc import Callable, Container, Sequence
from functools import partial
from typing import Any, NamedTuple

import regex
from sacrebleu.metrics import BLEU, TER
from sacrebleu.tokenizers.tokenizer_base import BaseTokenizer

from distgen.evaluation.nist import ORDER, corpus_nist
from distgen.text.tokenizer import UNSPACED

_UNSPACED = regex.compile(UNSPACED, regex.V1)
_GRAPHEME = regex.compile(rf"(?={UNSPACED})\X", regex.V1)


class Score(NamedTuple):
    value: float
    signature: str = ""


def score_texts(
    outputs: Sequence[str],
    references: Sequence[Sequence[str]],
    unsegmented: bool = False,
    only: Container[str] | None = None,
) -> dict[str, Score]:
    """Corpus scores, ignoring case. `references[i]` are all the references of `outputs[i]`.

    Scripts without spaces also get BLEU over characters; where nobody has segmented them, that is the only
    BLEU that means anything.
    """
    if len(outputs) != len(references):
        raise ValueError(f"{len(outputs)} outputs for {len(references)} lists of references")
    most = max(map(len, references))
    streams = [[texts[n] if n < len(texts) else None for texts in references] for n in range(most)]
    bleu = BLEU(lowercase=True, force=True, tokenize="char" if unsegmented else "13a")
    metrics = {
        "bleu": bleu,
        "ter": TER(normalized=unsegmented, asian_support=unsegmented),
    }
    if not unsegmented and 2 * sum(bool(_UNSPACED.search(texts[0])) for texts in references) > len(references):
        metrics["character_bleu"] = BLEU(lowercase=True, force=True, tokenize="char")
    scores = {
        name: _corpus_score(metric, outputs, streams, is_spaced=unsegmented and name == "ter")
        for name, metric in metrics.items()
        if only is None or name in only  # TER takes minutes on thousands of long texts
    }
    return scores | ({"nist": _nist(outputs, references, bleu.tokenizer)} if only is None or "nist" in only else {})


def _corpus_score(
    metric: BLEU | TER, outputs: Sequence[str], streams: list[list[str | None]], is_spaced: bool
) -> Score:
    """sacreBLEU's TER splits Chinese into characters, but would take a sentence of Thai or kana for one word."""

    def prepared(text: Any) -> Any:
        return _GRAPHEME.sub(r" \g<0> ", text) if is_spaced and text else text

    value = metric.corpus_score(list(map(prepared, outputs)), [list(map(prepared, own)) for own in streams]).score
    return Score(value, str(metric.get_signature()) + "|split:graphemes" * is_spaced)


def sentence_bleus(
    outputs: Sequence[str], references: Sequence[Sequence[str]], unsegmented: bool = False
) -> list[Score]:
    """Smoothed, and over the orders that a short text has."""
    bleu = BLEU(lowercase=True, tokenize="char" if unsegmented else "13a", effective_order=True)
    return [
        Score(bleu.sentence_score(output, list(texts)).score, str(bleu.get_signature()))
        for output, texts in zip(outputs, references, strict=True)
    ]


def bleu_tokenizer(unsegmented: bool) -> Callable[[str], list[str]]:
    return partial(_tokens, BLEU(tokenize="char" if unsegmented else "13a").tokenizer)


def _tokens(tokenizer: BaseTokenizer, text: str) -> list[str]:
    return str(tokenizer(text.lower())).split()


def _nist(outputs: Sequence[str], references: Sequence[Sequence[str]], tokenizer: BaseTokenizer) -> Score:
    tokens = partial(_tokens, tokenizer)
    value = corpus_nist(list(map(tokens, outputs)), [list(map(tokens, texts)) for texts in references])
    counts = set(map(len, references))
    nrefs = counts.pop() if len(counts) == 1 else "var"
    return Score(value, f"nrefs:{nrefs}|case:lc|tok:{tokenizer.signature()}|order:{ORDER}")
