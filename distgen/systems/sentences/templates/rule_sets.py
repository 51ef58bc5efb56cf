"""A model's rules as a file of templates, and the rule set that such a file makes.

A line that a learned rule would be written as stands for that rule, with its counts. Any other is the user's own,
and is preferred wherever it fits.
"""

from collections import defaultdict
from collections.abc import Iterator

import pyarrow as pa

from distgen.errors import InputError
from distgen.model.files import Files
from distgen.model.templates import GIVEN, Line, lines_of
from distgen.systems.sentences.discourse import DISCOURSE, Discourse
from distgen.systems.sentences.rules import (
    ATTESTED,
    GUESSED,
    RULES,
    TEMPLATE,
    Evidence,
    SentenceRule,
    rules_of,
    table_of,
)
from distgen.systems.sentences.templates.reading import LineReader
from distgen.systems.sentences.templates.writing import GUESS, field_label, is_general, line_of
from distgen.values.glossary import Glossary

Rules = list[tuple[SentenceRule, Evidence]]
_HEADER = """\
# The sentences of a distgen model, commonest first. Edit, delete and add lines; then give --templates this file.
#
#   {name} costs {price} euros.          a sentence, with a slot for each field that it says
#   [sale = true] It is on sale.         a sentence for one value of a field, or for one act
#   + has {rooms} rooms                  continues a sentence, after a conjunction
#   ? It sleeps {beds}.                  a guess: a text that uses it is flagged
#   [1 owner 2] {2} owns {1}.            a sentence for a triple
#   {price:#,##0.00}  {day:d MMMM y}  {tags:a, b or c}      renderings of your own
#
# A line that you write is used wherever it fits. Without a rendering, values are written as in training:
#
"""


def write_templates(files: Files) -> str:
    glossary, discourse, counts = (
        Glossary(files),
        Discourse.from_json(files.json(DISCOURSE)),
        defaultdict[str, float](float),
    )
    for rule, evidence in rules_of(rule_set(files, glossary, discourse)):
        if not is_general(rule):
            counts[_line(rule, evidence, glossary, discourse)] += evidence.weight + 1e9 * (
                evidence.priority == TEMPLATE
            )
    lines = sorted(counts, key=lambda line: (-counts[line], line))
    return (
        _HEADER + "".join(f"#   {own}\n" for own in _examples(glossary)) + "\n" + "".join(f"{own}\n" for own in lines)
    )


def rule_set(files: Files, glossary: Glossary, discourse: Discourse) -> pa.Table:
    """Stored templates leave the learned rules for whatever they never speak of, and those of corrected rows."""
    if (lines := lines_of(files)) is None:
        return files.table(RULES)
    learned, kept = defaultdict[str, Rules](list), Rules()
    for rule, evidence in rules_of(files.table(RULES)):
        (kept if is_general(rule) else learned[_line(rule, evidence, glossary, discourse)]).append((rule, evidence))
    reader, chosen = LineReader(glossary, discourse), Rules()
    for line in {line.text: line for line in reversed(lines)}.values():
        chosen += learned.pop(line.text, Rules()) or [_read(reader, line)]
    if not chosen:
        raise InputError("the file of templates has no template; write some, or leave out --templates")
    if GIVEN not in files:
        slotted = {fact.predicate for rule, _ in chosen for fact in rule.facts if not fact.value}
        spoken = {fact.symbol for rule, _ in chosen for fact in rule.facts}
        for rule, evidence in (pair for own in learned.values() for pair in own):
            is_new = any(fact.symbol not in spoken and fact.predicate not in slotted for fact in rule.facts)
            kept += [(rule, evidence)] * (is_new or evidence.priority > 0)
    order = {rule: n for n, (rule, _) in enumerate(rules_of(files.table(RULES)))}
    return table_of(sorted([*kept, *chosen], key=lambda pair: (pair[0].signature, order.get(pair[0], -1))))


def _read(reader: LineReader, line: Line) -> tuple[SentenceRule, Evidence]:
    is_guess = line.text.startswith(f"{GUESS} ")
    try:
        rule = reader.rule(line.text[2:] if is_guess else line.text)
    except InputError as error:
        raise error.at(line.place) from None
    return rule, Evidence(
        GUESSED if is_guess else ATTESTED, 1.0, 0.5, line.place, frozenset(), 0.0, TEMPLATE * (not is_guess)
    )


def _line(rule: SentenceRule, evidence: Evidence, glossary: Glossary, discourse: Discourse) -> str:
    return f"{GUESS} " * (evidence.support == GUESSED) + line_of(rule, glossary.tokenizer, discourse)


def _examples(glossary: Glossary) -> Iterator[str]:
    """A value of each field, as it would be written."""
    commonest = {
        kind: name for (kind, name), _ in sorted(glossary.known.values.items(), key=lambda item: item[1].count)
    }
    for kind in sorted(glossary.conventions.fields):
        name = commonest.get(kind, "1234.5")
        yield " ".join(f"{{{field_label(kind)}}}: {name} is written {glossary.rendered(kind, name)}".split())
