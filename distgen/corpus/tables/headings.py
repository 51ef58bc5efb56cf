"""The headings by which a column of texts or of meanings is known."""

import functools
import re
import unicodedata

TEXTS = frozenset(
    {"text", "texts", "sentence", "utterance", "question", "nl", "natural language", "words", "wording", "wordings"}
    | {"ref", "refs", "reference", "references", "description", "summary", "caption"}
)
MEANINGS = frozenset({"meaning", "meanings", "mr", "mrl", "logical form", "meaning representation"})
MAYBE_MEANINGS = frozenset({"form", "lf", "constant", "query", "program", "parse", "formula", "funql", "prolog"})
"""A field or a text may have one of these too."""


@functools.lru_cache(maxsize=4096)
def folded(heading: str) -> str:
    """The same for headings that differ in letter case, width, spacing or underscores."""
    return " ".join(re.split(r"[\s_]+", unicodedata.normalize("NFKC", heading).casefold())).strip()


def numbered(index: int) -> str:
    """What a column without a heading is called."""
    return f"column {index + 1}"
