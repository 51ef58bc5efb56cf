"""A model's rules as a file of templates, and the rule set that such a file makes.

A line that a learned rule would be written as stands for that rule, with its counts. Any other is the user's own,
and is preferred wherever it fits.
"""

import functools
import logging
import math
from collections import defaultdict
from collections.abc import Collection, Iterator

import pyarrow as pa

from distgen.errors import InputError
from distgen.model.files import Files
from distgen.model.templates import GIVEN, Line, lines_of
from distgen.systems.sentences.discourse import DISCOURSE, Discourse
from distgen.systems.sentences.rules import (
    ATTESTED,
    COMPOSED,
    FLAGGED,
    GUESSED,
    RULES,
    TEMPLATE,
    History,
    Risk,
    SentenceRule,
    cost_of,
    rules_of,
    table_of,
)
from distgen.systems.sentences.style import STYLE, Style
from distgen.systems.sentences.templates.reading import Endings, LineReader
from distgen.systems.sentences.templates.writing import GUESS, is_general, line_of
from distgen.systems.sentences.traits import field_label
from distgen.values.glossary import Glossary

log = logging.getLogger(__name__)

Rules = list[tuple[SentenceRule, History]]
ByLine = dict[str, tuple[SentenceRule, History]]
_FOREIGN = Risk(0.25, "a template that seems to be a rule of another model")
_MANY_LINES = 10  # of a model's own, and of others, in a file that some model wrote
_FOREIGN_SHARE = 0.25  # of a file's lines: more than a user edits, and more than a trial model lacks of the final one's
_HEADER = """\
# The sentences of a distgen model, commonest first. Edit, delete and add lines; then give --templates this file.
#
#   {name} costs {price} euros.          a sentence, with a slot for each field that it says
#   [sale = true] It is on sale.         a sentence for one value of a field, or for one act
#   [price < old price] It is reduced.   a sentence for one order of two numbers: <, > or ==
#   + has {rooms} rooms                  continues a sentence, after a conjunction
#   ? It sleeps {beds}.                  a guess: a text that uses it is flagged
#   [1 owner 2] {2} owns {1}.            a sentence for a triple
#   {price:#,##0.00}  {day:d MMMM y}  {tags:a, b or c}      renderings of your own
#
# A line that you write is used wherever it fits. Without a rendering, values are written as in training:
#
"""


def write_templates(files: Files) -> str:
    glossary, style = Glossary(files), Style.from_json(files.json(STYLE))
    counts, given = defaultdict[str, float](float), set[str]()
    for rule, history in rules_of(rule_set(files, glossary, style, Discourse.from_json(files.json(DISCOURSE)))):
        if not is_general(rule):
            line = marked_line(rule, history, glossary, style)
            counts[line] += history.weight
            if history.priority == TEMPLATE:
                given.add(line)
    lines = sorted(counts, key=lambda line: (line not in given, -counts[line], line))
    examples = "".join(f"#   {example}\n" for example in _examples(glossary))
    return f"{_HEADER}{examples}\n" + "".join(f"{line}\n" for line in lines)


def rule_set(files: Files, glossary: Glossary, style: Style, discourse: Discourse) -> pa.Table:
    """Stored templates leave the learned rules for whatever they never speak of, and those of corrected rows."""
    if (lines := lines_of(files)) is None:
        return files.table(RULES)
    stored = list(rules_of(files.table(RULES)))
    learned, kept = defaultdict[str, Rules](list), Rules()
    for rule, history in stored:
        (kept if is_general(rule) else learned[marked_line(rule, history, glossary, style)]).append((rule, history))
    distinct = {line.text: line for line in reversed(lines)}
    _add_lines_without_comparisons(learned, distinct.keys(), glossary, style)
    reader, chosen = LineReader(glossary, style, discourse, _endings(stored)), Rules()
    written = {text: _read(reader, line) for text, line in distinct.items() if text not in learned}
    written |= _of_another_model(written, stored, len(distinct))
    for text in distinct:
        chosen += learned.pop(text, Rules()) or [written[text]]
    if not chosen:
        raise InputError("the file of templates has no template; write some, or leave out --templates")
    if GIVEN not in files:
        slotted = {fact.predicate for rule, _ in chosen for fact in rule.facts if not fact.value}
        spoken = {fact.symbol for rule, _ in chosen for fact in rule.facts}
        for rule, history in (pair for pairs in learned.values() for pair in pairs):
            is_new = any(fact.symbol not in spoken and fact.predicate not in slotted for fact in rule.facts)
            if is_new or history.priority > 0:
                kept.append((rule, history))
    order = {rule: number for number, (rule, _) in enumerate(stored)}
    return table_of(sorted([*kept, *chosen], key=lambda pair: (pair[0].signature, order.get(pair[0], -1))))


def _add_lines_without_comparisons(
    learned: defaultdict[str, Rules], lines: Collection[str], glossary: Glossary, style: Style
) -> None:
    """File each rule that compares numbers under its line without the comparison, if the file has only such lines.

    Earlier releases wrote no comparisons. Taken as the user's own, their "up from {Last week}" would serve for a fall.
    """
    comparing = [line for line, rules in learned.items() if rules[0][0].conditions]
    if any(line in lines for line in comparing):
        return
    for line in comparing:
        rule, history = learned[line][0]
        if (plain := marked_line(rule._replace(conditions=()), history, glossary, style)) in lines:
            learned[plain] += learned.pop(line)


def _of_another_model(written: ByLine, stored: Rules, lines: int) -> ByLine:
    """Find the lines that seem to be another model's rules, and make guesses of them.

    A user's edits are few, or bring new words. Another model of the corpus has many lines of the corpus's words, beside
    many that this model has too.
    """
    keys = {part.key for rule, _ in stored for part in rule.parts}
    foreign = {
        text: (rule, history._replace(support=COMPOSED, priority=0, risks=(_FOREIGN,)))
        for text, (rule, history) in written.items()
        if history.priority == TEMPLATE and all(part.key in keys for part in rule.parts)
    }
    if min(len(foreign), lines - len(written)) < _MANY_LINES or len(foreign) < _FOREIGN_SHARE * lines:
        return {}
    _warn_of_origin(next(iter(foreign.values()))[1].place.rpartition(":")[0])
    return foreign


@functools.cache
def _warn_of_origin(file: str) -> None:
    log.warning(
        "%s seems to come from another model. Its lines that have only the corpus's words, and are not this model's, "
        "count as guesses; to be rid of them, run `distgen templates` on this model and repeat your edits there",
        file,
    )


def _endings(rules: Rules) -> Endings:
    endings = defaultdict[str, set[str]](set)
    for slot in (slot for rule, _ in rules for slot in rule.slots if slot.form.added_end):
        endings[slot.text].add(slot.form.added_end)
    return endings


def _read(reader: LineReader, line: Line) -> tuple[SentenceRule, History]:
    is_guess = line.text.startswith(f"{GUESS} ")
    try:
        rule = reader.rule(line.text[2:] if is_guess else line.text)
    except InputError as error:
        raise error.at(line.place) from None
    if is_guess:
        return rule, History(GUESSED, 1.0, 0.5, line.place)
    return rule, History(ATTESTED, 1.0, 0.5, line.place, priority=TEMPLATE)


def marked_line(rule: SentenceRule, history: History, glossary: Glossary, style: Style) -> str:
    """A rule whose texts would be flagged for any input is marked as a guess."""
    line = line_of(rule, glossary.tokenizer, style)
    is_guess = history.support == GUESSED or -math.expm1(-cost_of(history.risks)) > FLAGGED
    return f"{GUESS} {line}" if is_guess else line


def _examples(glossary: Glossary) -> Iterator[str]:
    """A value of each field, as it would be written."""
    commonest = {
        kind: name for (kind, name), _ in sorted(glossary.known.values.items(), key=lambda item: item[1].count)
    }
    for kind in sorted(glossary.conventions.fields):
        name = commonest.get(kind, "1234.5")
        yield " ".join(f"{{{field_label(kind)}}}: {name} is written {glossary.rendered(kind, name)}".split())
