"""What a user can say about a file, where the file itself leaves it open."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How to read a file or a table. Whatever is left out is told from the content."""

    format: str | None = None
