"""Lists of example ids, one to a line, which define splits and folds."""

from collections.abc import Iterable, Iterator

from distgen.corpus.example import Example
from distgen.corpus.source import Source
from distgen.errors import InputError


def listed_examples(examples: Iterable[Example], ids: Source) -> Iterator[Example]:
    """The examples that `ids` lists, in the corpus's order. Every id must be found."""
    line_of = {line.strip(): number for number, line in ids if line.strip()}
    unseen = dict(line_of)
    for example in examples:
        if example.id in line_of:
            unseen.pop(example.id, None)
            yield example
    if unseen:
        id, number = next(iter(unseen.items()))
        raise InputError(f"{ids.name}:{number}: no example has the id {id!r}; remove it, or use this list's own corpus")


def hold_out(examples: list[Example], test_ids: Source) -> tuple[list[Example], list[Example]]:
    """The examples to train on, and the listed ones to test on."""
    test = list(listed_examples(examples, test_ids))
    held_out = {example.id for example in test}
    return [example for example in examples if example.id not in held_out], test
