"""Choosing the inputs that are most worth writing a text for: those that share their guesses with most others."""

import heapq
from collections import Counter
from collections.abc import Iterable, Sequence

from distgen.corpus.loading.inputs import Input
from distgen.errors import InputError
from distgen.meaning.values import ACT
from distgen.model.interface import Output
from distgen.pipeline.infer import Request, replies
from distgen.runtime.progress import progress
from distgen.runtime.workers.pool import Pool
from distgen.values.glossary import Glossary

_AGAIN = 0.5  # what a second text for the same lack is worth, since the first may not be understood
_UNFLAGGED = 0.02  # and one for a fact that is said already, against one for a flag
_LENGTH = 0.3  # the power of its number of facts that an input's worth is divided by; short texts make clearer rules


def suggest(request: Request, questions: Sequence[Input], count: int, pool: Pool) -> list[int]:
    """The numbers of the inputs, the most useful first. No meaning comes twice."""
    if count < 1:
        raise InputError(f"n is {count}; ask for at least one input")
    glossary, lacks, sizes, seen = Glossary(request.files), dict[int, dict[str, float]](), dict[int, int](), set[str]()
    for number, found in enumerate(progress(replies(request, questions, 1, pool), "reading", len(questions))):
        if isinstance(found, InputError):
            raise found
        meaning = glossary.known_part(questions[number].line)[0] if questions[number].line.strip() else ""
        if meaning and (key := glossary.language.canonical(meaning)) not in seen:
            seen.add(key)
            lacks[number], sizes[number] = _lacks(glossary, meaning, found[:1]), len(glossary.values(meaning))
    worth = Counter[str]()
    for own in lacks.values():
        worth.update(own)

    def gain(number: int) -> float:
        return float(sum(worth[key] for key in lacks[number]) / max(1, sizes[number]) ** _LENGTH)

    waiting, chosen = sorted((-gain(number), number) for number in lacks), list[int]()
    while waiting and len(chosen) < count:
        promised, number = heapq.heappop(waiting)
        if gain(number) < -promised:
            heapq.heappush(waiting, (-gain(number), number))
            continue
        chosen.append(number)
        for key in lacks[number]:
            worth[key] *= _AGAIN  # type: ignore[assignment]
    return chosen


def _lacks(glossary: Glossary, meaning: str, outputs: Iterable[Output]) -> dict[str, float]:
    """An input's flags share one unit. What a text under one act teaches may not serve another."""
    values = glossary.values(meaning)
    act = " ".join(value.name for value in values if value.kind == ACT)
    flags = [f"{act}\t{flag}" for output in outputs for flag in output.flags]
    facts = {
        f"{act}\t{value.kind}\t{value.name * glossary.kind(value).is_category}": _UNFLAGGED / len(values)
        for value in values
    }
    return facts | {key: 1 / len(flags) for key in flags}
