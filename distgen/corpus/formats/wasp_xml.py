"""WASP's XML: each `<example>` holds `<nl>` texts and `<mrl>` meanings in one or more languages.

All other elements are gold annotation, such as `<syn>` and `<augsyn>`, and are never read.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

from distgen.corpus.example import Row, make_row, tidy
from distgen.corpus.formats.xml_syntax import SafeXml
from distgen.corpus.limits import MAX_LINE_LENGTH
from distgen.corpus.lines import Lines
from distgen.errors import InputError


def read_wasp_xml(
    lines: Lines,
    name: str,
    text_language: str | None = None,
    meaning_language: str | None = None,
    subset_language: str | None = None,
) -> Iterator[Row]:
    """A language that is not given is the first one in the file. Only examples in `subset_language` are read."""
    chosen = {"nl": text_language, "mrl": meaning_language}
    for example in _Parser(name).parse(lines):
        if subset_language is not None and not example.has_text_in(subset_language):
            continue
        for element in example.elements:
            if chosen[element.tag] is None:
                chosen[element.tag] = element.language
        try:
            texts, meanings = example.contents("nl", chosen["nl"]), example.contents("mrl", chosen["mrl"])
            if len(meanings) > 1:
                raise InputError("the example has several <mrl> in one language; keep one")
            yield make_row(meanings[0], map(tidy, texts), example.place, example.id)  # line breaks are layout
        except InputError as error:
            yield error.at(example.place)


@dataclass
class _Element:
    tag: str
    language: str
    content: str = ""


@dataclass
class _Example:
    place: str
    id: str
    elements: list[_Element] = field(default_factory=list)

    def has_text_in(self, language: str) -> bool:
        return any(element.tag == "nl" and element.language == language for element in self.elements)

    def contents(self, tag: str, language: str | None) -> list[str]:
        tagged = [element for element in self.elements if element.tag == tag]
        if not tagged:
            raise InputError(f"the example has no <{tag}>; add one or remove the example")
        if contents := [element.content for element in tagged if element.language == language]:
            return contents
        present = ", ".join(repr(element.language) for element in tagged)
        raise InputError(f"the example has no <{tag}> in {language!r}; add one or choose from {present}")


class _Parser(SafeXml):
    """Turns Expat's events into examples, holding only the one being read."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._finished: list[_Example] = []
        self._example: _Example | None = None
        self._element: _Element | None = None
        self._held = 0  # characters since the last example ended
        self.expat.StartElementHandler = self._start
        self.expat.EndElementHandler = self._end
        self.expat.CharacterDataHandler = self._characters

    def parse(self, lines: Lines) -> Iterator[_Example]:
        for _, line in lines:
            self.feed(line + "\n")
            self._held += len(line) + 1
            if self._held > 2 * MAX_LINE_LENGTH:
                self.fail(f"no <example> ends within {2 * MAX_LINE_LENGTH:,} characters; close or split it")
            yield from self._finished
            self._finished.clear()
        self.feed("", is_last=True)
        yield from self._finished

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self.descend()
        if tag == "example":
            if self._example:
                self.fail("an <example> begins inside another; close the first with </example>")
            self._example = _Example(self.place(), attributes.get("id", ""))
        elif self._element:
            self.fail(f"<{tag}> is inside <{self._element.tag}>, which holds only text; write < as &lt;")
        elif tag in ("nl", "mrl"):
            if not self._example:
                self.fail(f"<{tag}> is outside any <example>; move it into one")
            self._element = _Element(tag, attributes.get("lang", ""))
            self._example.elements.append(self._element)

    def _end(self, tag: str) -> None:
        self._element, self.depth = None, self.depth - 1
        if tag == "example" and self._example:
            self._finished.append(self._example)
            self._example, self._held = None, 0

    def _characters(self, text: str) -> None:
        if self._element:
            self._element.content += text
            if len(self._element.content) > MAX_LINE_LENGTH:
                self.fail(f"<{self._element.tag}> has more than {MAX_LINE_LENGTH:,} characters; shorten it")
