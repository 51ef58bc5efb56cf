"""A model as MLflow loads and serves it. Every logged model names this module, so it can never move."""

import functools
import json
import logging
import os
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from distgen.api import Model, Output, load
from distgen.corpus.tables.cells import as_cell
from distgen.errors import InputError
from distgen.model.interface import GUESSED
from distgen.runtime.tracking.mlflow_model import UNNAMED, promised_columns, refusal
from distgen.values.glossary import Glossary

log = logging.getLogger(__name__)

_READS = {"generate": "meaning", "parse": "text"}
_ABSTAINS = "the model abstains: it finds no answer that it trusts"


class Row(NamedTuple):
    """An input with its answer."""

    meaning: str
    text: str
    flags: list[str]
    warnings: list[str]
    error: str
    support: str
    unsaid: list[str]
    risk: float | None  # only a text of the sentence grammar has one
    reasons: list[str]  # for that risk, the weightiest first


class _Asked(NamedTuple):
    side: str  # "meaning" or "text"
    strict: bool
    named: bool  # or else the inputs came as a bare list


class Predictor:
    def __init__(self, model: Model, columns: Sequence[str] = ()) -> None:
        """A model keeps to the `columns` of its signature, which may be older than some of a row's."""
        self.model = model
        self._columns = [name for name in Row._fields if name in columns or not columns]

    def predict(self, given: Any, params: dict[str, Any]) -> pd.DataFrame:
        """One row for each input. MLflow has filled in the signature's defaults."""
        frame = _as_frame(given)
        if (
            "meaning" not in frame
            and UNNAMED not in frame
            and params["direction"] == "generate"
            and set(frame) - {"text"}
        ):
            return self._of_fields(frame, params["strict"])
        column, side = _choose_column(frame, params["direction"])
        cells = frame[column]
        if len(cells) == 1 and _is_list_of_strings(cells.iloc[0]):  # what MLflow makes of {"meaning": ["a", "b"]}
            cells = pd.Series(cells.iloc[0])
        asked = _Asked(side, params["strict"], column != UNNAMED)
        rows = [self._row(cell, asked, number) for number, cell in enumerate(cells, 1)]
        return pd.DataFrame(rows, index=cells.index, columns=Row._fields, dtype=object)[self._columns]

    def _of_fields(self, frame: pd.DataFrame, strict: bool) -> pd.DataFrame:
        """Plain rows. MLflow reads CSV without knowing the types, so it makes a number of a code such as 007."""
        rows, asked = [], _Asked("meaning", strict, named=True)
        for number, cells in enumerate(frame.drop(columns="text", errors="ignore").to_dict("records"), 1):
            fields = {str(name): own for name, cell in cells.items() if (own := as_cell(cell)) != ""}
            row = self._row(fields, asked, number)
            codes = [
                name for name, own in fields.items() if isinstance(own, int | float) and name.casefold() in self._codes
            ]
            error = f"row {number}: the code in '{''.join(codes[:1])}' came as a number; send it as a JSON string"
            rows.append(Row(row.meaning, "", [], [], error, "", [], None, []) if codes else row)
        return pd.DataFrame(rows, index=frame.index, columns=Row._fields, dtype=object)[self._columns]

    @functools.cached_property
    def _codes(self) -> set[str]:
        values = Glossary(self.model._files).known.values
        return {kind.partition(".")[2].casefold() for kind, name in values if name.isdigit() and name[0] == "0" != name}

    def _row(self, cell: Any, asked: _Asked, number: int) -> Row:
        side, line, answer, error = asked.side, "", Output("", 0.0, {}), ""
        try:
            if isinstance(cell, dict) and not asked.named:  # of a list in a list, MLflow passes on the first item
                raise InputError("a bare list takes strings only; put the records in a column named `meaning`")
            line = _line(cell, side)
            answer = self._answer(line, asked)
        except InputError as bad:
            error = str(bad.at(f"row {number}"))
        except Exception as failure:  # the other rows are still owed their answers
            log.exception("row %d failed", number)
            error = f"row {number}: distgen failed on it ({type(failure).__name__}); the log has the details"
        meaning, text = (line, answer.text) if side == "meaning" else (answer.text, line)
        return Row(
            meaning,
            text,
            list(map(str, answer.flags)),
            list(answer.warnings),
            error,
            answer.support,
            list(answer.unsaid),
            answer.risk,
            list(answer.reasons),
        )

    def _answer(self, line: str, asked: _Asked) -> Output:
        parsing = asked.side == "text"
        outputs = self.model.meanings(line, 1) if parsing else self.model.texts(line, 1, strict=asked.strict)
        outputs = [] if parsing and asked.strict and outputs and outputs[0].support == GUESSED else outputs
        return outputs[0] if outputs else Output("", 0.0, {}, (_ABSTAINS,))


def _load_pyfunc(path: str) -> Predictor:
    """MLflow's entry point."""
    return Predictor(load(os.path.abspath(path)), promised_columns(os.path.abspath(path)))


def _as_frame(given: Any) -> pd.DataFrame:
    """MLflow makes a frame only for a signature that names its inputs."""
    given = given.tolist() if isinstance(given, np.ndarray) else given
    if isinstance(given, dict):
        cells = {key: own.tolist() if isinstance(own, np.ndarray) else own for key, own in given.items()}
        sizes = {len(own) if isinstance(own, list) else -1 for own in cells.values()}
        is_columns = len(sizes) == 1 and -1 not in sizes and not cells.keys() & set(_READS.values())
        return pd.DataFrame(cells if is_columns else [cells], dtype=object)
    if isinstance(given, pd.DataFrame | pd.Series):
        return given if isinstance(given, pd.DataFrame) else pd.DataFrame({UNNAMED: given})
    items = given if isinstance(given, list) else [given]
    is_rows = bool(items) and all(isinstance(own, dict) for own in items)
    return pd.DataFrame(items, dtype=object) if is_rows else pd.DataFrame({UNNAMED: pd.Series(items, dtype=object)})


def _choose_column(frame: pd.DataFrame, direction: str) -> tuple[str | int, str]:
    """The column to answer, and which side it holds. The direction decides where the names do not."""
    if direction not in _READS:
        raise refusal(f"the direction is {direction!r}; give 'generate' or 'parse'")
    for side in (_READS[direction], *_READS.values()):
        if side in frame:
            return side, side
    if UNNAMED not in frame:
        raise refusal("there is nothing to answer; send a list of strings, or a column named `meaning` or `text`")
    return UNNAMED, _READS[direction]


def _is_list_of_strings(cell: Any) -> bool:
    return isinstance(cell, list) and bool(cell) and all(isinstance(item, str) for item in cell)


def _line(cell: Any, side: str) -> str:
    """The cell as a line of input to `distgen generate` or `distgen parse`."""
    cell = _plain(cell) if isinstance(cell, np.ndarray | np.generic) else cell
    if side == "meaning" and isinstance(cell, list | dict):
        try:
            cell = json.dumps(cell, ensure_ascii=False, default=_plain)
        except (TypeError, ValueError, RecursionError) as error:
            raise InputError(f"the records are not JSON ({error}); use strings, numbers and booleans") from None
    if pd.isna(cell) is True or (isinstance(cell, str) and not cell.strip()):
        raise InputError(f"the {side} is empty; fill it in or leave the row out")
    if not isinstance(cell, str):
        raise InputError(f"the {side} is of type {type(cell).__name__}; give a string")
    try:
        cell.encode()
    except UnicodeEncodeError as error:
        raise InputError(f"{cell[error.start]!a} is half of a character; complete it or remove it") from None
    return cell


def _plain(value: Any) -> Any:
    if not isinstance(value, np.ndarray | np.generic):
        raise TypeError(f"one value is of type {type(value).__name__}")
    return value.tolist()
