"""The headings by which a column of texts or of meanings is known."""

import functools
import re
import unicodedata
from collections.abc import Mapping, Sequence

TEXTS = frozenset(
    {"text", "texts", "sentence", "utterance", "question", "nl", "natural language", "words", "wording", "wordings"}
    | {"ref", "refs", "reference", "references", "description", "summary", "caption"}
)
MEANINGS = frozenset({"meaning", "meanings", "mr", "mrl", "logical form", "meaning representation"})
MAYBE_MEANINGS = frozenset({"form", "lf", "constant", "query", "program", "parse", "formula", "funql", "prolog", "sql"})
"""A field or a text may have one of these too."""

TEXT, SUPPORT, FLAGS = "text", "support", "flags"  # the columns that `generate` adds to a table
OURS, GIVEN = "distgen ", " (given)"  # before the last two, and after the input's own `text`, where a name is taken
LEVELS = ("attested", "composed", "guessed")


@functools.lru_cache(maxsize=4096)
def folded(heading: str) -> str:
    """The same for headings that differ in letter case, width, spacing or underscores."""
    return " ".join(re.split(r"[\s_]+", unicodedata.normalize("NFKC", heading).casefold())).strip()


def is_generated(content: Mapping[str, Sequence[object]]) -> list[str]:
    """The headings of the columns that `generate` added, by the filled cells of each column. Empty if it added none."""
    headings = {folded(own): own for own in content}
    for names in ([TEXT, prefix + SUPPORT, prefix + FLAGS] for prefix in (OURS, "")):
        if all(own in headings for own in names):
            levels = [str(own).lower() in LEVELS for own in content[headings[names[1]]]]
            return [headings[own] for own in names] if any(levels) or not levels else []
    return []


def numbered(index: int) -> str:
    """What a column without a heading is called."""
    return f"column {index + 1}"
