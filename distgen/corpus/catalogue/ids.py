"""Lists of example ids or positions, which define splits and folds."""

import json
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


def at_positions(examples: Iterable[Example], address: str, key: str) -> list[Example]:
    """Those whose positions a JSON object lists under the key."""
    wanted, numbered = json.loads("".join(line for _, line in Source(address))).get(key), dict(enumerate(examples))
    if not isinstance(wanted, list) or not numbered.keys() >= set(wanted):
        raise InputError(f"{address}: {key!r} lists no positions below {len(numbered)}; use this list's own corpus")
    return [numbered[position] for position in sorted(wanted)]


def hold_out(examples: list[Example], test_ids: Source) -> tuple[list[Example], list[Example]]:
    """The examples to train on, and the listed ones to test on."""
    test = list(listed_examples(examples, test_ids))
    held_out = {example.id for example in test}
    return [example for example in examples if example.id not in held_out], test
