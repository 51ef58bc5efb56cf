"""An answer as the JSON object that `--json` prints: the best output, how far to trust it, and the alternatives."""

import dataclasses
import functools
from collections.abc import Sequence
from typing import Any

from distgen.errors import InputError
from distgen.systems.answering import GENERATE, PARSE, Task, directions, open_answerer
from distgen.systems.glossary.glossary import Glossary
from distgen.systems.system import Answerer, Output


class Describer:
    def __init__(self, task: Task) -> None:
        self._task, self._key = task, "text" if task.direction == GENERATE else "meaning"

    def describe(self, question: str, outputs: Sequence[Output]) -> dict[str, Any]:
        """Where there is no answer the keys are the same, with an empty text and no score."""
        best, *others = outputs or [Output("", 0.0, {})]
        found = self._of_output(best) | {"warnings": list(best.warnings)}
        if self._task.direction == GENERATE:
            found["seen_shape"] = self._glossary.has_shape(question) if outputs else None
            found["round_trip"] = self._parses_back(question, best.text) if best.text and self._parser else None
        return found | {"alternatives": list(map(self._of_output, others))}

    def _of_output(self, output: Output) -> dict[str, Any]:
        found = {self._key: output.text, "score": output.score if output.text else None, "features": output.features}
        return found | ({"flags": list(map(dataclasses.asdict, output.flags))} if self._key == "text" else {})

    def _parses_back(self, meaning: str, text: str) -> bool:
        assert self._parser is not None
        canonical = self._glossary.language.canonical
        try:
            return any(canonical(parse.text) == canonical(meaning) for parse in self._parser.answer(text, 1))
        except InputError:  # too long to parse
            return False

    @functools.cached_property
    def _glossary(self) -> Glossary:
        return Glossary(self._task.files)

    @functools.cached_property
    def _parser(self) -> Answerer | None:
        return open_answerer(Task(self._task.files, PARSE)) if PARSE in directions(self._task.files) else None
