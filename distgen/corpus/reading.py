"""What a user can say about a file, where the file itself leaves it open."""

import codecs
from collections.abc import Sequence
from dataclasses import dataclass

from distgen.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How to read a file or a table. Whatever is left out is told from the content.

    A column is given by its heading, in any letter case, or by its number from 1.
    """

    format: str | None = None
    encoding: str | None = None  # of the files that are not Unicode, such as "cp1252"
    sheet: str | None = None  # of a workbook, the key of the array in a JSON object, or a split of SQL questions
    text_column: str | int | None = None
    meaning_column: str | int | None = None
    ignore_columns: Sequence[str | int] = ()
    category_columns: Sequence[str | int] = ()  # fields that are taken as written, whatever they look like
    decimal_mark: str | None = None  # "." or ","

    def __post_init__(self) -> None:
        for name in ("ignore_columns", "category_columns"):
            given = getattr(self, name)
            object.__setattr__(self, name, (given,) if isinstance(given, str | int) else tuple(given))
        if self.decimal_mark not in (None, ".", ","):
            raise InputError(f"the decimal mark is {self.decimal_mark!r}; give '.' or ','")
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)  # refuses the codecs that are not for text
                codecs.getincrementaldecoder(self.encoding)("replace").decode(b"")
            except (LookupError, ValueError):
                raise InputError(f"there is no encoding {self.encoding!r}; give one like cp1252 or gbk") from None


AS_FOUND = Reading()
