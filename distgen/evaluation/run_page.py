"""The report of a run as one page: its verdict and tests first, then how its training went."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from distgen.evaluation import charts, verdict_words
from distgen.evaluation.page import Content, Markup, page, table, tag
from distgen.evaluation.report import explanation, heading
from distgen.runtime.storage.manifest import Manifest
from distgen.runtime.storage.metrics import Metrics

_STYLE = """
h2 { font-size: 1.1rem; color: inherit; margin-top: 2rem }
h3 { font-size: .95rem; color: #4a5568; margin: 1rem 0 .3rem }
h1, h2, p { overflow-wrap: anywhere } p { margin: .4rem 0 } ul { margin: .2rem 0; padding-inline-start: 1.2rem }
details { margin: .4rem 0 } summary { cursor: pointer; color: #4a5568 } details[open] > summary { margin-bottom: .4rem }
.narrow table { width: auto; min-width: min(100%, 24rem) } .narrow td:first-child { overflow-wrap: normal }
.bar { height: .6rem; margin-top: .45rem; background: #93b4f5 } .times td:last-child { width: 50% }
.case { padding: .5rem .6rem; border-bottom: 1px solid #e2e6ec; overflow-wrap: anywhere }
dl { display: grid; grid-template-columns: 5rem minmax(0, 1fr); gap: 0 .6rem; margin: 0 }
.fields { overflow-x: auto; max-width: 100% } .fields table { width: auto; font-size: .88em }
.fields td, .fields th { overflow-wrap: normal; padding: 0 1rem 0 0; border: 0 }
dt { color: #5b6675 } dd { margin: 0; justify-self: start; max-width: 100% }
"""
_SHOWN_CASES = 5  # the others are folded away
_ASIDE = re.compile(r"(?:.*?/)?(?:fold-\d+|tuning|weight)(?=/)")  # parts whose curves are folded away


@dataclass(frozen=True)
class Case:
    """An example on which the model did badly."""

    place: str
    given: str
    output: str  # empty where the model had no answer
    references: Sequence[str]
    flags: Sequence[str]
    bleu: float | None  # a parse has none
    slot_errors: Sequence[str] = ()
    fields: Sequence[Sequence[str]] = ()  # of records: each name with its value


@dataclass(frozen=True)
class Evaluation:
    title: str
    figures: Mapping[str, float]
    signatures: Mapping[str, str]
    selection: str  # how the cases were chosen
    cases: Sequence[Case]
    is_parsing: bool


def run_page(
    name: str,
    header: Mapping[str, Any],
    manifest: Manifest | None,
    metrics: Metrics,
    tests: Sequence[Evaluation],
    verdict: Mapping[str, Any] | None = None,
) -> str:
    """`header` is the model's. Away from its run folder, a model has no manifest and no metrics."""
    curves: dict[str, dict[int, float]] = {}
    for (metric, step), value in metrics.items():
        curves.setdefault(metric, {})[step] = value
    single = {metric: value for metric, curve in curves.items() if len(curve) == 1 for value in curve.values()}
    settings = manifest.identity() if manifest else {"system": header["system"], **header["settings"]}
    return page(
        f"Report on {name}",
        tag("p", _overview(header, manifest), class_="note"),
        _verdict(verdict) if verdict else (),
        map(_test, tests) if tests else tag("p", "Not tested yet: ", tag("code", "distgen evaluate"), " adds scores."),
        _curves({metric: curve for metric, curve in curves.items() if metric not in single}),
        _times({phase: record.seconds for phase, record in manifest.phases.items()}) if manifest else (),
        tag("h2", "Sizes"),
        _sizes(header, manifest, single),
        tag("h2", "Settings"),
        _narrow(["setting", "value"], [(key, tag("code", _setting(value))) for key, value in settings.items()]),
        style=charts.STYLE + _STYLE,
    )


def _overview(header: Mapping[str, Any], manifest: Manifest | None) -> str:
    model = f"System {header['system']}: a model of {_bytes(sum(header['files'].values()))}"
    if not manifest:
        return f"{model}. Its curves and times are in the run folder that it came from."
    seconds = sum(phase.seconds for phase in manifest.phases.values())
    return f"{model}, trained on {_examples(manifest, 'train'):,} examples in {seconds:,.1f} s."


def _verdict(verdict: Mapping[str, Any]) -> Iterator[Content]:
    yield tag("h2", "Verdict")
    yield tag("p", f"A trial model wrote texts for {verdict['rows']} rows that were held out from training.")
    yield tag("h3", "Samples")
    yield map(_sample, verdict["samples"])
    yield tag("h3", "Findings")
    if count := verdict["unflagged_slot_errors"]:
        yield tag("p", f"Texts without a flag that lack or add a value: {count}", class_="warning")
    for name, key in (("Fields not found in the texts", "not_found"), ("Fields mostly not said", "not_said")):
        if verdict[key]:
            yield tag("p", f"{name}: {', '.join(verdict[key])}", class_="warning")
    if summary := verdict_words.of_disagreements(verdict):
        yield tag("p", summary)
        yield _listed([f"{one['place']}: {verdict_words.of_disagreement(one)}" for one in verdict["disagreements"]])
    if summary := verdict_words.of_patterns(verdict):
        yield tag("p", summary)
    if summary := verdict_words.of_risks(verdict):
        yield tag("p", summary)
        yield _listed(list(map(verdict_words.of_risk, verdict["risks"])))
    yield tag("h3", "Support")
    levels = verdict_words.texts_by_level(verdict).items()
    yield _narrow(["support", "texts", ""], [(level, n, _note(verdict_words.LEVELS[level])) for level, n in levels])
    yield tag("p", verdict_words.CAUTION)


def _sample(sample: Mapping[str, Any]) -> Markup:
    """A held-out row with its writer's text and the model's. A verdict of an earlier release has no row or risk."""
    lines: list[tuple[str, Content]] = []
    if row := sample.get("row"):
        is_table = all(" = " in label for label in row)
        lines.append(("row", _fields([label.split(" = ", 1) for label in row]) if is_table else "; ".join(row)))
    lines += [("writer", sample["reference"]), ("model", sample["text"] or tag("span", "no answer", class_="warning"))]
    reasons = sample.get("reasons", {})
    if flags := [flag for flag in sample["flags"] if flag.partition(" ")[2] not in reasons]:
        lines.append(("flags", tag("span", "; ".join(map(verdict_words.of_flag, flags)), class_="warning")))
    if sample.get("risk") is not None:
        items = [f"{reason} ({verdict_words.chance(risk)})" for reason, risk in reasons.items()]
        lines.append(("risk", [verdict_words.chance(sample["risk"]), _listed(items)]))
    support = tag("b", sample["support"], class_="warning" if sample["flags"] else "")
    place = tag("code", sample["place"], class_="note")
    return tag("div", tag("div", support, " · ", place), _labelled(lines), class_="case")


def _listed(items: Sequence[str]) -> Iterator[Content]:
    """A list of which all but the first items are folded away."""
    entries = [tag("li", item) for item in items]
    if entries:
        yield tag("ul", entries[:_SHOWN_CASES])
    if rest := entries[_SHOWN_CASES:]:
        yield _folded(f"{len(rest)} more", tag("ul", rest))


def _labelled(lines: Sequence[tuple[str, Content]]) -> Markup:
    return tag("dl", ((tag("dt", label), tag("dd", content, dir="auto")) for label, content in lines))


def _note(text: str) -> Markup:
    return tag("span", text, class_="note")


def _fields(fields: Sequence[Sequence[str]]) -> Markup:
    return tag("div", table([name for name, _ in fields], [[value for _, value in fields]]), class_="fields")


def _test(test: Evaluation) -> Iterator[Content]:
    yield tag("h2", test.title)
    rows = [(heading(name), value, _note(explanation(name))) for name, value in test.figures.items()]
    yield _narrow(["figure", "value", "what it is"], rows)
    signatures = [(heading(name), tag("code", own)) for name, own in test.signatures.items()]
    yield [_folded("signatures", _narrow(["figure", "signature"], signatures))] * bool(signatures)
    yield tag("h3", "Wrong parses" if test.is_parsing else "Worst outputs")
    yield tag("p", test.selection, class_="note")
    cases = [_case(case, test.is_parsing) for case in test.cases]
    yield cases[:_SHOWN_CASES]
    if rest := cases[_SHOWN_CASES:]:
        yield _folded(f"{len(rest)} more", rest)


def _case(case: Case, is_parsing: bool) -> Markup:
    def answer(text: str) -> Content:
        return tag("code", text) if is_parsing else text

    flags = "; ".join(map(verdict_words.of_flag, case.flags))
    lines = [
        ("sentence", case.given)
        if is_parsing
        else ("meaning", _fields(case.fields) if case.fields else tag("code", case.given)),
        ("output", answer(case.output) if case.output else tag("span", "no answer", class_="warning")),
        *(("reference", answer(reference)) for reference in case.references),
        *[("flags", tag("span", flags, class_="warning"))] * bool(case.flags),
        *[("errors", tag("span", ", ".join(case.slot_errors), class_="warning"))] * bool(case.slot_errors),
    ][not case.given :]
    score = () if case.bleu is None else (tag("b", f"BLEU {case.bleu:.1f}"), " · ")
    return tag("div", tag("div", score, tag("code", case.place, class_="note")), _labelled(lines), class_="case")


def _curves(curves: Mapping[str, Mapping[int, float]]) -> Iterator[Content]:
    groups: dict[str, list[Markup]] = {"": []}
    for name, curve in curves.items():
        part = aside[0] if (aside := _ASIDE.match(name)) else ""
        path, _, figure = name.removeprefix(f"{part}/").rpartition("/")
        chart = charts.line_chart(path, heading(figure), curve) if path else charts.line_chart(figure, "", curve)
        groups.setdefault(part, []).append(chart)
    if curves:
        yield tag("h2", "Curves")
        yield tag("p", "By iteration; for a beam, by its width.", class_="note")
    yield tag("div", groups.pop(""), class_="charts")
    if groups:
        rest = ((tag("h3", part), tag("div", figures, class_="charts")) for part, figures in groups.items())
        yield _folded(f"{sum(map(len, groups.values()))} more, of folds and weights", rest)


def _times(seconds: Mapping[str, float]) -> Iterator[Content]:
    """Phases are summed by the first part of their names."""
    parts: dict[str, float] = {}
    for name, own in seconds.items():
        part = re.sub("/.*", "/…", name)
        parts[part] = parts.get(part, 0) + own
    yield tag("h2", "Phases")
    yield _bars(parts)
    if len(parts) < len(seconds):
        yield _folded(f"all {len(seconds)} phases", _bars(seconds))


def _bars(seconds: Mapping[str, float]) -> Markup:
    longest = max(seconds.values(), default=0) or 1
    rows = (
        (name, float(own), tag("div", class_="bar", style=f"width: {own / longest:.1%}"))
        for name, own in seconds.items()
    )
    return tag("div", table(["phase", "seconds", ""], rows), class_="times")


def _sizes(header: Mapping[str, Any], manifest: Manifest | None, single: Mapping[str, float]) -> Iterator[Content]:
    rows: list[tuple[str, float]] = []
    if manifest:
        rows += [("training examples", _examples(manifest, "train")), ("dev examples", _examples(manifest, "dev"))]
        files = {file: size for phase in manifest.phases.values() for file, size in phase.files.items()}
        rows.append(("bytes in the run folder", sum(files.values())))
    yield _narrow(["", "size"], [*rows, ("bytes in the model", sum(header["files"].values()))])
    yield _folded("the model's files", _narrow(["file", "bytes"], Counter(header["files"]).most_common()))
    if single:
        values = [(name, int(value) if value.is_integer() else value) for name, value in single.items()]
        yield _folded("rule counts and other figures recorded once", _narrow(["figure", "value"], values))


def _examples(manifest: Manifest, part: str) -> int:
    shards = manifest.phases["corpus"].shards if "corpus" in manifest.phases else []
    return sum(shard.rows for shard in shards if shard.file.startswith(f"corpus/{part}/"))


def _narrow(headings: Sequence[str], rows: Sequence[Sequence["Content | float"]]) -> Markup:
    return tag("div", table(headings, rows), class_="narrow")


def _folded(summary: str, content: Content) -> Markup:
    return tag("details", tag("summary", summary), content)


def _setting(value: object) -> str:
    return value if isinstance(value, str) and value else json.dumps(value, ensure_ascii=False)


def _bytes(size: int) -> str:
    return f"{size / 1e6:,.1f} MB" if size >= 1e6 else f"{size / 1e3:.0f} kB"
