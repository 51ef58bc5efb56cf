"""An XML parser that expands no entity and bounds the nesting, and whose errors name the line."""

from typing import NoReturn
from xml.parsers import expat

from distgen.corpus.limits import MAX_NESTING
from distgen.errors import InputError


class SafeXml:
    """A format's reader sets the handlers of `expat`, and calls `descend` at each start tag."""

    def __init__(self, name: str) -> None:
        self.name, self.depth = name, 0
        self.expat = expat.ParserCreate("UTF-8")
        self.expat.EntityDeclHandler = self.expat.SkippedEntityHandler = self._refuse_entity

    def feed(self, text: str, is_last: bool = False) -> None:
        try:
            self.expat.Parse(text, is_last)
        except expat.ExpatError as error:
            self.fail(f"invalid XML ({expat.ErrorString(error.code)}); mend it, writing &amp; and &lt; in text")

    def descend(self) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING:
            self.fail(f"the XML is nested over {MAX_NESTING} deep; close each element")

    def fail(self, message: str) -> NoReturn:
        raise InputError(message).at(self.place()) from None

    def place(self) -> str:
        return f"{self.name}:{self.expat.CurrentLineNumber}"

    def _refuse_entity(self, entity: str, *_: object) -> NoReturn:
        self.fail(f"the entity {entity!r} is not expanded; remove it and write its text in place")
