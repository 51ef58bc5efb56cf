"""The language model of format 2, which was over tokens, as one over the keys of parts."""

import functools
import re
from collections.abc import Iterator

from distgen.systems.sentences.migration.parts import PartMaker
from distgen.text.kneser_ney import escape

_OF_VALUE = "\x0e"  # in a slot's token, before the hash of a value that was frequent enough for a token of its own
_ESCAPED = re.compile("␛([0-9a-f]{4})")
_MARKERS = ("<s>", "</s>", "<unk>")


def respelled(arpa: str, maker: PartMaker) -> str:
    """The ARPA file with each token's key in its place. Of n-grams that become the same, the likeliest stays."""
    spelling = functools.cache(functools.partial(_spelling, maker))
    tables: dict[int, dict[str, tuple[str, ...]]] = {}  # by length and words: the log probability, and any backoff
    for line in arpa.split("\n"):
        if "\t" in line:
            probability, ngram, *backoff = line.split("\t")
            words = list(map(spelling, ngram.split(" ")))
            table, key = tables.setdefault(len(words), {}), " ".join(words)
            if key not in table or float(probability) > float(table[key][0]):
                table[key] = (probability, *backoff)
    return "".join(f"{line}\n" for line in _lines(tables))


def _spelling(maker: PartMaker, escaped: str) -> str:
    """A token that is not written, such as a mark of spacing, keeps its spelling."""
    token = _ESCAPED.sub(lambda found: chr(int(found[1], 16)), escaped).partition(_OF_VALUE)[0]
    keys = [] if escaped in _MARKERS else maker.keys([token])
    return escape(keys[0]) if keys else escaped


def _lines(tables: dict[int, dict[str, tuple[str, ...]]]) -> Iterator[str]:
    yield "\\data\\"
    yield from (f"ngram {length}={len(table)}" for length, table in tables.items())
    for length, table in tables.items():
        yield f"\n\\{length}-grams:"
        yield from ("\t".join((probability, ngram, *backoff)) for ngram, (probability, *backoff) in table.items())
    yield "\n\\end\\"
