"""Recording what a run did and how its model tested: `report.html`, in the run folder and in MLflow."""

import hashlib
import json
import logging
import posixpath
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

from distgen.addresses import join, locate, redact
from distgen.errors import DistgenError
from distgen.evaluation.run_page import Case, Evaluation, run_page
from distgen.evaluation.text_metrics import sentence_bleus
from distgen.model import files
from distgen.model.files import HEADER
from distgen.pipeline.evaluate import Tested, as_metrics, find_slot_errors, statistics
from distgen.pipeline.infer import PARSE, Request
from distgen.pipeline.verdict import VERDICT, verdict_of
from distgen.runtime.run import Run, log_scores
from distgen.runtime.storage import store
from distgen.runtime.storage.manifest import Manifest, read_manifest
from distgen.runtime.storage.metrics import Metrics, read_metrics

log = logging.getLogger(__name__)

REPORT, EVALUATIONS = "report.html", "evaluations"
MOST_CASES = 25
_MOST_REFERENCES, _MOST_FIELDS = 3, 20
_LONGEST_TEXT = 1000
_ARTIFACT = f"report/{REPORT}"


def report_training(run: Run) -> None:
    """Write the report of an open run whose model is stored, with the tests that its folder holds."""
    header = json.loads(store.read_bytes(join(run.address, "model", HEADER)))
    content = _render(run.address, header, run.manifest, run.recorded_metrics(), _read_evaluations(run.address))
    store.write_bytes(join(run.address, REPORT), content)
    run.artifacts({_ARTIFACT: content})


def record_test(
    run: Run, name: str, request: Request, tested: Sequence[Tested], scores: dict[str, Any], database: str | None
) -> None:
    """Keep a job's test for the next report. It replaces an earlier one of that name."""
    _write_evaluation(run.address, _file_name(request, name), _evaluation(name, request, tested, scores, database))


def report_test(
    run: str,
    request: Request,
    tested: Sequence[Tested],
    scores: dict[str, Any],
    html: str | None,
    database: str | None = None,
) -> None:
    """Add a test to the report of a finished run, in place of an earlier one on the same examples.

    The folder may be read-only, or a model's alone; only a failure to write `html` is an error.
    """
    manifest, place = read_manifest(run), tested[0].example.place
    if not manifest and not html:
        log.info("no report was written, since %s is not a run folder; --html FILE writes one", redact(run))
        return
    file = _file_name(request, [(item.example.meaning, item.example.texts) for item in tested])
    evaluation = _evaluation(redact(place).rpartition(":")[0] or redact(place), request, tested, scores, database)
    metrics, earlier = (read_metrics(run), _read_evaluations(run)) if manifest else ({}, {})
    content = _render(run, request.files.json(HEADER), manifest, metrics, earlier | {file: evaluation})
    if manifest:
        try:
            _write_evaluation(run, file, evaluation)
            store.write_bytes(join(run, REPORT), content)
            log.info("the report is in %s", redact(join(run, REPORT)))
        except DistgenError as error:
            remedy = "" if html else "; --html FILE writes it elsewhere"
            log.warning("the report in the run folder lacks this test (%s)%s", error, remedy)
        log_scores(run, as_metrics(scores), {_ARTIFACT: content})
    if html:
        store.write_bytes(html, content)
        log.info("the report is in %s", redact(html))


def _evaluation(
    name: str, request: Request, tested: Sequence[Tested], scores: dict[str, Any], database: str | None
) -> Evaluation:
    is_parsing = request.direction == PARSE
    selection, cases = _wrong_parses(request, tested, database) if is_parsing else _worst_texts(request, tested)
    figures = {figure: value for figure, value in scores.items() if isinstance(value, int | float)}
    title = f"{'Parsing' if is_parsing else 'Generation'}: {name}"
    return Evaluation(title, figures, scores["signatures"], selection, cases, is_parsing)


def _worst_texts(request: Request, tested: Sequence[Tested]) -> tuple[str, list[Case]]:
    outputs, references = [t.output for t in tested], [t.example.texts for t in tested]
    scored = zip(sentence_bleus(outputs, references, request.files.tokenizer().unsegmented), tested, strict=True)
    reader, cases = request.files.language().reader, []
    for (bleu, item), errors in zip(scored, find_slot_errors(request, tested), strict=True):
        if item.flags or errors.errors or round(bleu.value, 6) < 100:
            named = [*(f"lacks {own}" for own in errors.missed), *(f"adds {own}" for own in errors.added)]
            cases.append(
                (item, replace(_case(item, item.example.meaning, item.example.texts, bleu.value), slot_errors=named))
            )
    cases.sort(
        key=lambda pair: (
            not pair[1].slot_errors or bool(pair[1].flags),
            -len(pair[1].flags) - len(pair[1].slot_errors),
            pair[1].bleu,
        )
    )
    faulty = sum(bool(case.flags or case.slot_errors) for _, case in cases)
    selection = (
        f"{faulty:,} of {len(tested):,} outputs have a flag or a slot error. Errors without a flag come first. "
        f"The other {len(cases) - faulty:,} that differ from their references follow, by sentence BLEU; "
        "most are paraphrases."
    )

    def fields(item: Tested) -> list[list[str]]:
        labels = reader.fact_labels(item.example.meaning) if reader.is_json else []
        is_table = len(labels) <= _MOST_FIELDS and all(" = " in label for label in labels)
        return [label[:_LONGEST_TEXT].split(" = ", 1) for label in labels] if is_table else []

    return selection, [replace(case, fields=fields(item)) for item, case in cases[:MOST_CASES]]


def _wrong_parses(request: Request, tested: Sequence[Tested], database: str | None) -> tuple[str, list[Case]]:
    """Abstentions come last."""
    correct = statistics(request, tested, database)[0][:, 0]
    wrong = [item for item, is_right in zip(tested, correct, strict=True) if item.output and not is_right]
    silent = [item for item in tested if not item.output]
    fault = "gives another answer than" if database else "does not match"
    selection = (
        f"Of {len(tested):,} sentences, {len(wrong):,} got a parse that {fault} the reference and "
        f"{len(silent):,} got none."
    )
    if len(wrong) + len(silent) > MOST_CASES:
        selection += f" These are the first {MOST_CASES}."
    return selection, [_case(t, t.example.texts[0], [t.example.meaning]) for t in (wrong + silent)[:MOST_CASES]]


def _case(item: Tested, given: str, references: Sequence[str], bleu: float | None = None) -> Case:
    given, output, *shown = (
        text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]} …"
        for text in (given, item.output, *references[:_MOST_REFERENCES])
    )
    return Case(redact(item.example.place), given, output, shown, list(map(str, item.flags)), bleu)


def _file_name(request: Request, identity: object) -> str:
    return f"{request.direction}-{hashlib.sha256(json.dumps(identity).encode()).hexdigest()[:12]}.json"


def _write_evaluation(run: str, file: str, evaluation: Evaluation) -> None:
    """Each has a file of its own, so that tests at the same time need no lock."""
    store.write_bytes(join(run, EVALUATIONS, file), json.dumps(asdict(evaluation), indent=1).encode())


def _read_evaluations(run: str) -> dict[str, Evaluation]:
    found = {}
    for file in store.list_names(join(run, EVALUATIONS)):
        if file.endswith(".json"):
            address = join(run, EVALUATIONS, file)
            try:
                fields = json.loads(store.read_bytes(address))
                found[file] = Evaluation(**fields | {"cases": [Case(**case) for case in fields["cases"]]})
            except (DistgenError, ValueError, KeyError, TypeError):
                log.warning("%s: the file is damaged, so the report lacks that test; delete it", redact(address))
    return found


def _render(
    run: str,
    header: Mapping[str, Any],
    manifest: Manifest | None,
    metrics: Metrics,
    evaluations: Mapping[str, Evaluation],
) -> bytes:
    tests = sorted(evaluations.values(), key=lambda test: test.title)
    verdict = verdict_of(files.find(run)) if VERDICT in header["files"] else None
    text = run_page(posixpath.basename(locate(run)[1]), header, manifest, metrics, tests, verdict)
    return text.encode(errors="replace")  # a file's name need not be Unicode
