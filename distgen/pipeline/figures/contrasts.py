"""The contrast test, which needs no references: a form that is changed has to get another text, or a flag."""

from collections.abc import Iterable, Sequence

from distgen.corpus.loading.inputs import Input
from distgen.errors import InputError
from distgen.evaluation.text_metrics import Score
from distgen.meaning.contrasts import KINDS, Contraster
from distgen.meaning.notations.protocol import LOGICAL_FORMS
from distgen.pipeline.infer import Request, replies
from distgen.runtime.progress import progress
from distgen.runtime.workers.pool import Pool

FIGURES = {"contrasts", *(f"{kind}_told_apart" for kind in ("contrasts", *KINDS))}
Outcomes = dict[str, bool]  # by kind of change: whether it was told apart


def tell_apart(request: Request, meanings: Sequence[str], texts: Sequence[str], pool: Pool) -> list[Outcomes]:
    """For each meaning, given the text that it got. Records have no contrasts, nor has a form that came before."""
    language, found = request.files.language(), [Outcomes() for _ in meanings]
    if language.structure not in LOGICAL_FORMS:
        return found
    rows = sorted({language.canonical(meanings[row]): row for row in reversed(range(len(meanings)))}.values())
    contraster = Contraster(language, [meanings[row] for row in rows])
    changed = [(row, *own) for row in rows for own in contraster.contrasts(meanings[row])]
    answers = replies(request, (Input("a contrast", meaning) for _, _, meaning in changed), 1, pool)
    for (row, kind, _), reply in zip(changed, progress(answers, "contrasts", len(changed)), strict=True):
        found[row][kind] = (
            isinstance(reply, InputError) or not reply or bool(reply[0].flags) or reply[0].text != texts[row]
        )
    return found


def contrast_scores(outcomes: Iterable[Outcomes | None]) -> dict[str, Score]:
    every = [pair for own in outcomes for pair in (own or {}).items()]
    parts = {name: [told for kind, told in every if name in (kind, "contrasts")] for name in ("contrasts", *KINDS)}
    shares = {f"{name}_told_apart": Score(100 * sum(own) / len(own)) for name, own in parts.items() if own}
    return {"contrasts": Score(len(every))} | shares if every else {}
