"""The verdict that ends a training: how a model did on rows that it was not trained on."""

import shlex
from collections import Counter
from collections.abc import Mapping
from typing import Any

import pyarrow as pa

from distgen.corpus.loading.inputs import Input
from distgen.errors import InputError
from distgen.learning import examples
from distgen.meaning.notations.records.records import PLAIN_TYPE
from distgen.model.confidence import calibration_of
from distgen.model.files import Files
from distgen.model.interface import ATTESTED, COMPOSED, GUESSED, Output
from distgen.model.templates import CORRECTIONS
from distgen.pipeline.figures.slot_errors import slot_errors
from distgen.pipeline.infer import Request, open_answerer, reply
from distgen.values.glossary import Glossary

VERDICT = "verdict.json"
LEVELS = {ATTESTED: "training sentences with new values", COMPOSED: "put together on evidence", GUESSED: "flagged"}
_MOST_ROWS, _SAMPLES = 100, 3
_FEW_KEPT = 80  # per cent


def judge(trial: Files, held_out: pa.Table) -> dict[str, Any]:
    """Slot errors are judged by the rows' own texts, so they can show a fault that has no flag."""
    rows, glossary = list(examples.rows_of(held_out.slice(0, _MOST_ROWS))), Glossary(trial)
    answerer, words = open_answerer(Request(trial.without(CORRECTIONS))), trial.vocabulary()
    found = (reply(answerer, 1, Input(row.place, row.meaning)) for row in rows)
    outputs = [
        own[0] if own and not isinstance(own, InputError) else Output("", 0.0, {}, support=GUESSED) for own in found
    ]
    references = [tuple(glossary.tokenizer.join(words.decode(text.tolist())) for text in row.texts) for row in rows]
    reader = glossary.language.reader
    errors = slot_errors([reader.values(row.meaning) for row in rows], references, [own.text for own in outputs])
    silent = [n for n, own in enumerate(errors) if own.errors and outputs[n].support != GUESSED]
    firsts = [next((n for n, own in enumerate(outputs) if own.support == level), 0) for level in LEVELS]
    shown = list(dict.fromkeys([*silent[:1], *firsts, *range(len(rows))]))[:_SAMPLES]
    has = Counter(_field(label) for row in rows for label in reader.fact_labels(row.meaning))
    unsaid = Counter(_field(label) for own in outputs for label in own.unsaid if " = " in label)
    fields = {name.removeprefix(f"{PLAIN_TYPE}."): kind for name, kind in glossary.conventions.fields.items()}
    return {
        "rows": len(rows),
        "support": {level: 100 * sum(own.support == level for own in outputs) / len(rows) for level in LEVELS},
        "strict": 100 * sum(own.support != GUESSED for own in outputs) / len(rows),
        "unflagged_slot_errors": len(silent),
        "samples": [
            {
                "place": rows[n].place,
                "text": outputs[n].text,
                "support": outputs[n].support,
                "reference": references[n][0],
            }
            | {"flags": list(map(str, outputs[n].flags))}
            for n in shown
        ],
        "not_found": sorted(name for name, kind in fields.items() if kind.is_unfound and 2 * kind.said < kind.count),
        "not_said": sorted(name for name, count in unsaid.items() if 2 * count >= has[name]),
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
    lines = [f"On {verdict['rows']} rows that were held out from training:"]
    lines += [f"  {share:3.0f} % {level:8}  {LEVELS[level]}" for level, share in verdict["support"].items()]
    lines.append(f"  {verdict['strict']:3.0f} % would be kept by --strict")
    if count := verdict["unflagged_slot_errors"]:
        lines.append(
            f"  {count} without a flag lack or add a value, judged by the rows' own texts; read the first sample"
        )
    for sample in verdict["samples"]:
        lines.append(f'  "{" ".join(sample["text"].split())}" ({", ".join(sample["flags"]) or sample["support"]})')
    lines += [f"Fields not found in the texts: {', '.join(verdict['not_found'])}"] * bool(verdict["not_found"])
    lines += [f"Fields mostly not said: {', '.join(verdict['not_said'])}"] * bool(verdict["not_said"])
    if parsing := verdict.get("parsing"):
        lines += [
            f"Parsing {parsing['rows']} texts that were held out:",
            f"  {parsing['accuracy']:3.0f} % match exactly",
        ]
        kept = f"  {parsing['kept']:3.0f} % would be kept by --strict"
        lines.append(kept + f", and {parsing['kept_accuracy']:.0f} % of those match" * bool(parsing["kept"]))
    return lines


def next_step(verdict: Mapping[str, Any] | None, run: str, generates: bool) -> str:
    if not generates:
        return f"Next: distgen parse {shlex.quote(run)} SENTENCES.txt"
    if verdict and verdict["strict"] < _FEW_KEPT:
        return (
            f"Next, find the rows most worth writing: distgen suggest {shlex.quote(run)} NEW.csv -n 20 --out write.xlsx"
        )
    return f"Next: distgen generate {shlex.quote(run)} NEW.csv --out texts.xlsx"


def _field(label: str) -> str:
    return label.partition(" = ")[0]
