"""The verdict that ends a training: how a model did on rows that it was not trained on."""

import shlex
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import pyarrow as pa

from distgen.addresses import redact
from distgen.errors import InputError
from distgen.evaluation import verdict_words
from distgen.evaluation.verdict_words import LEVELS
from distgen.learning import examples
from distgen.meaning.notations.records.records import PLAIN_TYPE
from distgen.meaning.values import Value
from distgen.model.confidence import calibration_of
from distgen.model.files import Files
from distgen.model.interface import GUESSED, Answerer, Output
from distgen.model.templates import CORRECTIONS
from distgen.pipeline import patterns
from distgen.pipeline.disagreements import Comparer, Disagreement
from distgen.pipeline.figures.slot_errors import slot_errors
from distgen.pipeline.infer import Request, open_answerer
from distgen.systems.sentences.rules import EVIDENCE
from distgen.systems.sentences.traits import field_label
from distgen.values.derived import derived_values
from distgen.values.glossary import Glossary

VERDICT = "verdict.json"
_MOST_ROWS, _SAMPLES = 100, 3
_FEW_KEPT = 80  # per cent
_NOTABLE = 0.03  # a text's largest risk is among its reasons however small it is, but a smaller one is not counted
_MOST_PRINTED = 3  # disagreements, and risks; the report has them all
_LONGEST_ROW = 300  # characters that are printed


class _Tried(NamedTuple):
    """A held-out row with the text that the model wrote for it."""

    place: str
    meaning: str
    references: tuple[str, ...]
    output: Output
    has_slot_error: bool
    disagreements: Sequence[Disagreement]

    @property
    def is_flagged(self) -> bool:
        return self.output.support == GUESSED


def judge(trial: Files, held_out: pa.Table, final: Files | None = None) -> dict[str, Any]:
    """Judge a trial model's texts by those of the rows' writers, which can show a fault that has no flag.

    The `final` model has seen every row, so it knows best what the corpus's words stand for.
    """
    final, glossary, has_sentences = final or trial, Glossary(trial), EVIDENCE in trial
    tried, reader = _try(trial, held_out, Comparer(final) if has_sentences else None), glossary.language.reader
    outputs = [row.output for row in tried]
    has = Counter(_field(label) for row in tried for label in reader.fact_labels(row.meaning))
    unsaid = Counter(_field(label) for output in outputs for label in output.unsaid if " = " in label)
    fields = {name.removeprefix(f"{PLAIN_TYPE}."): kind for name, kind in glossary.conventions.fields.items()}
    levels = Counter(output.support for output in outputs)
    verdict = {
        "rows": len(tried),
        "support": {level: 100 * levels[level] / len(tried) for level in LEVELS},
        "strict": 100 * (len(tried) - levels[GUESSED]) / len(tried),
        "unflagged_slot_errors": sum(1 for row in tried if row.has_slot_error and not row.is_flagged),
        "samples": [_sample(row, reader.display(row.meaning)) for row in _most_telling(tried)],
        "not_found": sorted(name for name, kind in fields.items() if kind.is_unfound and 2 * kind.said < kind.count),
        "not_said": sorted(name for name, count in unsaid.items() if 2 * count >= has[name]),
    }
    if not has_sentences:
        return verdict
    return verdict | {
        "disagreements": [
            {"place": row.place, **found._asdict(), "is_flagged": row.is_flagged}
            for row in sorted(tried, key=lambda row: row.is_flagged)
            for found in row.disagreements
        ],
        "patterns": patterns.count_learned(final) | {"used": patterns.count_used(outputs)},
        "risks": _risks(outputs),
    }


def verdict_of(files: Files) -> dict[str, Any] | None:
    if VERDICT not in files:
        return None
    parsing = calibration_of(files)
    figures = (
        {name: getattr(parsing, name) for name in ("rows", "accuracy", "kept", "kept_accuracy")} if parsing else {}
    )
    return dict(files.json(VERDICT)) | ({"parsing": figures} if figures.get("rows") else {})


def describe(verdict: Mapping[str, Any]) -> list[str]:
    """The lines that `train` prints: samples first, since only a reader can tell whether texts are good."""
    lines = [f"Samples of the texts for {verdict['rows']} rows that were held out from training:"]
    for sample in verdict["samples"]:
        lines += ["", *_describe_sample(sample)]
    lines += ["", *_describe_findings(verdict), f"Of the {verdict['rows']} texts:"]
    for level, count in verdict_words.texts_by_level(verdict).items():
        lines.append(f"  {count:3} {level:8}  {LEVELS[level]}")
    lines.append(verdict_words.CAUTION)
    if parsing := verdict.get("parsing"):
        kept = f"  {parsing['kept']:3.0f} % would be kept by --strict"
        if parsing["kept"]:
            kept += f", and {parsing['kept_accuracy']:.0f} % of those match"
        matching = f"  {parsing['accuracy']:3.0f} % match exactly"
        lines += [f"Parsing {parsing['rows']} texts that were held out:", matching, kept]
    return lines


def next_step(verdict: Mapping[str, Any] | None, run: str, generates: bool) -> str:
    if not generates:
        return f"Next: distgen parse {shlex.quote(run)} SENTENCES.txt"
    if verdict and verdict["strict"] < _FEW_KEPT:
        return (
            f"Next, find the rows most worth writing: distgen suggest {shlex.quote(run)} NEW.csv -n 20 --out write.xlsx"
        )
    return f"Next: distgen generate {shlex.quote(run)} NEW.csv --out texts.xlsx"


def _try(trial: Files, held_out: pa.Table, comparer: Comparer | None) -> list[_Tried]:
    rows, glossary = list(examples.rows_of(held_out.slice(0, _MOST_ROWS))), Glossary(trial)
    answerer, words = open_answerer(Request(trial.without(CORRECTIONS))), trial.vocabulary()
    outputs = [_best(answerer, row.meaning, derive=comparer is not None) for row in rows]
    references = [tuple(glossary.tokenizer.join(words.decode(text.tolist())) for text in row.texts) for row in rows]
    values = [_sayable(glossary, row.meaning, output) for row, output in zip(rows, outputs, strict=True)]
    errors = slot_errors(values, references, [output.text for output in outputs])
    tried = []
    for row, texts, output, wrong in zip(rows, references, outputs, errors, strict=True):
        found = comparer.disagreements(row.meaning, output.text, texts) if comparer and output.text else []
        tried.append(_Tried(redact(row.place), row.meaning, texts, output, bool(wrong.errors), found))
    return tried


def _sayable(glossary: Glossary, meaning: str, output: Output) -> list[Value]:
    """A row's values and the numbers that writers work out from them. Only those that a text needs are literal.

    A text that says "33 less than last year" need not give last year's number as well.
    """
    derived = derived_values(glossary.known.derived, glossary.values(meaning)) if glossary.known.derived else []
    labels = {step.source for _, step in output.derivation.walk()} if output.derivation else set()
    given = {value.kind for value in derived if f"{field_label(value.kind)} = {value.name}" in labels}
    implied = {
        field for derivation in glossary.known.derived if derivation.kind in given for field in derivation.operands
    }
    optional = implied | {value.kind for value in derived}
    values = [*glossary.language.reader.values(meaning), *derived]
    return [value._replace(is_literal=False) if value.kind in optional else value for value in values]


def _best(answerer: Answerer, meaning: str, derive: bool) -> Output:
    """A row that gets no text counts as flagged."""
    try:
        outputs = answerer.answer(meaning, 1, derive)
    except InputError:
        outputs = []
    return outputs[0] if outputs else Output("", 0.0, {}, support=GUESSED)


def _most_telling(tried: Sequence[_Tried]) -> list[_Tried]:
    """Choose the samples: faults without a flag first, then the first text at each level of support."""
    unflagged = [number for number, row in enumerate(tried) if not row.is_flagged]
    groups = [
        [number for number in unflagged if tried[number].has_slot_error],
        [number for number in unflagged if tried[number].disagreements],
        *([number for number, row in enumerate(tried) if row.output.support == level] for level in LEVELS),
    ]
    chosen = dict.fromkeys([*(group[0] for group in groups if group), *range(len(tried))])
    return [tried[number] for number in list(chosen)[:_SAMPLES]]


def _sample(row: _Tried, shown: str) -> dict[str, Any]:
    return {
        "place": row.place,
        "row": shown.split("\n"),
        "text": row.output.text,
        "support": row.output.support,
        "reference": row.references[0],
        "flags": list(map(str, row.output.flags)),
        "risk": None if row.output.risk is None else round(row.output.risk, 3),
        "reasons": dict(row.output.reasons),
    }


def _risks(outputs: Sequence[Output]) -> list[dict[str, Any]]:
    """Each notable reason with its largest risk and its number of texts. The heaviest in all comes first."""
    found = defaultdict[str, list[float]](list)
    for output in outputs:
        for reason, risk in output.reasons.items():
            if risk >= _NOTABLE:
                found[reason].append(risk)
    ranked = sorted(found, key=lambda reason: (-sum(found[reason]), reason))
    return [{"reason": reason, "risk": max(found[reason]), "texts": len(found[reason])} for reason in ranked]


def _describe_sample(sample: Mapping[str, Any]) -> Iterator[str]:
    risk = "" if sample.get("risk") is None else f", risk {verdict_words.chance(sample['risk'])}"
    yield f"  {sample['place']} ({sample['support']}{risk})"
    row = "; ".join(sample.get("row", ()))
    if len(row) > _LONGEST_ROW:
        row = f"{row[:_LONGEST_ROW]} …"
    labelled = [("row", row), ("writer", sample["reference"]), ("model", sample["text"] or "(no text)")]
    labelled += [("flag", verdict_words.of_flag(flag)) for flag in sample["flags"]]
    yield from (f"    {label:6}  {' '.join(text.split())}" for label, text in labelled if text)


def _describe_findings(verdict: Mapping[str, Any]) -> Iterator[str]:
    if count := verdict["unflagged_slot_errors"]:
        yield f"{count} without a flag lack or add a value, judged by the rows' own texts; read the first sample."
    if summary := verdict_words.of_disagreements(verdict):
        yield summary
        yield from _first([f"{one['place']}: {verdict_words.of_disagreement(one)}" for one in verdict["disagreements"]])
    if summary := verdict_words.of_patterns(verdict):
        yield summary
    if summary := verdict_words.of_risks(verdict):
        yield summary
        yield from _first(list(map(verdict_words.of_risk, verdict["risks"])))
    if verdict["not_found"]:
        yield f"Fields not found in the texts: {', '.join(verdict['not_found'])}"
    if verdict["not_said"]:
        yield f"Fields mostly not said: {', '.join(verdict['not_said'])}"


def _first(items: Sequence[str]) -> Iterator[str]:
    yield from (f"  {' '.join(item.split())}" for item in items[:_MOST_PRINTED])
    if len(items) > _MOST_PRINTED:
        yield f"  and {len(items) - _MOST_PRINTED} more in report.html"


def _field(label: str) -> str:
    return label.partition(" = ")[0]
