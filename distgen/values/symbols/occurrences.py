"""The symbols of a logical form, each in its place; and the words of a text around its values."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from distgen.meaning.language import Language
from distgen.meaning.terms import Application, Constant, Lambda, Term, Variable
from distgen.meaning.values import Value
from distgen.values.matcher import Passage, is_free

VALUE = "\0"  # begins the symbol of a kind of value, and stands for a value among the words
_SILENT = "and"


class Occurrence(NamedTuple):
    name: str
    place: str  # the symbol above it, and which of its arguments this is
    order: str = ""  # a letter for each argument: f is a form, v a value, and x, y, … are variables from the inmost out
    is_logical: bool = False
    value: int = -1  # its number among the meaning's values
    sorts: tuple[str, ...] = ()  # of its arguments: a value's kind, a form's symbol, or what a variable is said to be

    @property
    def orders(self) -> list[list[str]]:
        return [[*self.order], [f" {own}" for own in self.sorts]] * (len(self.order) > 1)

    @property
    def setting(self) -> str:
        """Where it stands and what it applies to, if that is a single form; as an aggregate does to a column."""
        return f"{self.place} {self.sorts[0]}" if self.order == "f" and self.sorts[0] else ""

    @property
    def variant(self) -> str:
        """The symbol with its arguments in this order."""
        return f"{self.name}\t{self.order}"


def occurrences_of(language: Language, meaning: str, values: Sequence[Value]) -> list[Occurrence]:
    def numbered(value: Value, constant: Constant) -> Constant:
        return Constant(f"{VALUE}{value.record}", constant.type)

    def sort(term: Term, scope: Sequence[str]) -> str:
        if isinstance(term, Variable):
            return scope[term.index]
        head = term.function if isinstance(term, Application) else term
        name = head.name if isinstance(head, Constant) else ""
        return values[int(name[1:])].kind if name.startswith(VALUE) else name

    def visit(term: Term, place: str, scope: tuple[str, ...]) -> Iterator[Occurrence]:
        while isinstance(term, Lambda):
            scope = _predicate_of(term.body), *scope
            term = term.body
        head, arguments = (term.function, term.arguments) if isinstance(term, Application) else (term, ())
        name, commutes = head.name if isinstance(head, Constant) else "", getattr(term, "commutes", False)
        if name.startswith(VALUE):
            yield Occurrence(f"={values[int(name[1:])].name}", place, value=int(name[1:]))
        elif name and name != _SILENT:
            ordered = () if commutes else arguments
            yield Occurrence(
                name, place, _order(ordered), not head.content, sorts=tuple(sort(a, scope) for a in ordered)
            )
        for number, argument in enumerate(arguments):
            yield from visit(argument, place if name == _SILENT else f"{name}.{number * (not commutes)}", scope)

    return list(visit(language.replace_values(meaning, numbered), "", ()))


def words_around(passage: Passage, spans: Sequence[tuple[int, int]]) -> tuple[list[str], list[int]]:
    """The atoms with one `VALUE` for each span, and the place of each span among them."""
    taken = {position for span in spans for position in range(*span)}
    items = [
        (span[0], atom, -1) for atom, span in zip(passage.atoms, passage.spans, strict=True) if is_free(span, taken)
    ]
    items = sorted([*items, *((span[0], VALUE, number) for number, span in enumerate(spans))])
    places = {number: place for place, (_, _, number) in enumerate(items)}
    return [word for _, word, _ in items], [places[number] for number in range(len(spans))]


def _predicate_of(body: Term) -> str:
    """The last by name of the predicates that the body applies to its own variable alone."""
    parts = body.arguments if isinstance(body, Application) and body.commutes else (body,)
    own = (part.function for part in parts if isinstance(part, Application) and part.arguments == (Variable(0),))
    return max((head.name for head in own if isinstance(head, Constant)), default="")


def _order(arguments: Sequence[Term]) -> str:
    indices = sorted({own.index for own in arguments if isinstance(own, Variable)})

    def letter(own: Term) -> str:
        if isinstance(own, Variable):
            return "xyz"[min(2, indices.index(own.index))]
        return "v" if isinstance(own, Constant) and own.name.startswith(VALUE) else "f"

    return "".join(map(letter, arguments))
