"""Tables of our figures beside published ones, in Markdown, which also reads well on a terminal."""

import statistics
from collections.abc import Mapping, Sequence
from typing import NamedTuple

_HEADINGS = {
    "bleu": "BLEU",
    "ter": "TER",
    "nist": "NIST",
    "f": "F",
    "p_bootstrap": "p, bootstrap",
    "p_t_test": "p, t-test",
    "1-ter": "1−TER",
    "seen_bleu": "BLEU, seen",
    "unseen_bleu": "BLEU, unseen",
    "character_bleu": "character BLEU",
}
_PARTS = {
    "attested": "are training sentences with new values",
    "composed": "are put together on evidence",
    "guessed": "have a flag",
    "strict": "--strict keeps",
    "seen": "have an input of a shape that training had",
    "unseen": "have an input of a new shape",
}
_EXPLANATIONS = {
    "examples": "inputs in the test",
    "answered": "of them got an answer",
    "bleu": "overlap of word sequences with the references, from 0 to 100; a correct paraphrase scores low",
    "character_bleu": "the same, by characters",
    "ter": "edits that would turn the texts into their references, for each 100 words; lower is better",
    "nist": "like BLEU, but rare word sequences count for more",
    "seen_shapes": "inputs that differ from one of training only in their values",
    "unseen_shapes": "the other inputs",
    "nothing_added": "% of texts with no flag for a name, number or word that the input lacks",
    "nothing_omitted": "% of texts with no flag for something left out",
    "round_trip": "% of texts that parse back to their input",
    "slot_error_rate": "values missed or added, for each 100 that the references have; it does not rest on the flags",
    "slot_error_texts": "% of texts with such an error",
    "contrasts": "test forms with one symbol changed",
    "contrasts_told_apart": "% of those whose text changes or has a flag",
    "precision": "% of the answers that are right",
    "recall": "% of the inputs that get a right answer",
    "f": "the harmonic mean of those two",
    "texts_in_training": "% of the test's texts that training had, whatever their case and punctuation",
    "masked_in_training": "the same, with the words of each meaning's values masked",
    "strict_match": "% of the parses that --strict keeps that equal their reference",
    "exact_match": "% of the parses that equal their reference",
}
_UNITS = {"cpu": "CPU s", "s": "s", "ms": "ms", "mb": "MB", "kb": "kB", "bleu": "BLEU"}  # that may end a figure's name
_DIGITS = {"examples": 0, "answered": 0, "seen_shapes": 0, "unseen_shapes": 0, "p_bootstrap": 3, "p_t_test": 3}


class Row(NamedTuple):
    table: str
    name: str
    figures: Mapping[str, Sequence[float]]  # one value for each repetition
    published: Mapping[str, float]
    signatures: Mapping[str, str]
    curve: str = ""  # the learning curve that it is a point of, at so many examples
    size: int = 0
    source: str = "paper"  # of the published figures


def render_report(title: str, notes: str, rows: Sequence[Row]) -> str:
    parts = [f"# {title}"]
    for table in dict.fromkeys(row.table for row in rows if row.figures):
        parts += [f"## {table}"] * bool(table) + [_table([row for row in rows if row.table == table])]
    if any(len(values) > 1 for row in rows for values in row.figures.values()):
        parts.append("A figure with ± is the mean and standard deviation over repetitions.")
    signatures = dict.fromkeys(pair for row in rows for pair in row.signatures.items() if pair[1])
    parts += [notes, "\n".join(f"- {heading(name)}: `{signature}`" for name, signature in signatures)]
    return "\n\n".join(filter(None, parts))


def explanation(figure: str) -> str:
    """What a figure of `evaluate` is, in a line."""
    level, _, rest = figure.partition("_")
    if level in _PARTS and figure not in _EXPLANATIONS:
        return (
            f"% of texts that {_PARTS[level]}"
            if rest == "share"
            else f"{heading(rest)} of the texts that {_PARTS[level]}"
        )
    if figure.endswith("_told_apart") and level != "contrasts":
        return "the same, for one kind of change"
    return _EXPLANATIONS.get(figure, "")


def heading(figure: str) -> str:
    *words, last = figure.split("_")
    return _HEADINGS.get(figure, " ".join([*words, _UNITS.get(last, last)]))


def markdown_table(lines: Sequence[Sequence[str]]) -> str:
    """The first line is the header."""
    cells = [[cell.replace("|", "\\|") for cell in line] for line in lines]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in cells)


def _table(rows: Sequence[Row]) -> str:
    lines = [[""], *([row.name] for row in rows)]
    for name in dict.fromkeys(name for row in rows for name in row.figures):
        digits = _DIGITS.get(name, 0 if name.endswith(("peak_mb", "per_second")) else 2)
        columns = [[heading(name), *(_summary(row.figures.get(name, ()), digits) for row in rows)]]
        if any(name in row.published for row in rows):
            published = (f"{row.published[name]:.2f}" if name in row.published else "" for row in rows)
            columns.append([rows[0].source, *published])
        for line, *cells in zip(lines, *columns, strict=True):
            line += cells
    return markdown_table(lines)


def _summary(values: Sequence[float], digits: int) -> str:
    if not values:
        return ""
    spread = f" ± {statistics.stdev(values):.2f}" if len(values) > 1 else ""
    return f"{statistics.fmean(values):.{digits}f}{spread}"
