"""`auto` on logical forms: slots are numbered within each kind, and candidates come from grammars."""

import itertools
from collections import Counter
from collections.abc import Mapping, Sequence

from distgen.meaning.language import Language
from distgen.meaning.terms import Application, Constant, Lambda, Term, constants, from_key
from distgen.meaning.values import Value
from distgen.systems.auto.modes.protocol import MARK, Mode
from distgen.values.finding import Mention
from distgen.values.glossary import Glossary

REPEATED = "r"  # ends the token of a value that the form has had before
_MOST_SLOTS = 16  # of a kind in one form; further values stay as they are


class FormMode(Mode):
    sources, has_sentences = ("forest", "phrases"), False

    def wants_parser(self, language: Language, is_asked: bool) -> bool:
        return True

    def slot_tokens(self, classes: Sequence[str]) -> list[str]:
        numbered = [f"{own}{MARK}{n}{again}" for own in classes for n in range(_MOST_SLOTS) for again in ("", REPEATED)]
        return [*classes, *numbered]

    def assign_slots(self, glossary: Glossary, classes: Mapping[str, str], values: Sequence[Value]) -> list[str]:
        tokens, numbers, counts = list[str](), dict[tuple[str, str], int](), Counter[str]()
        for value in values:
            again, is_slot = REPEATED * (value.identity in numbers), glossary.is_slot(value)
            if not again and is_slot and counts[value.kind] < _MOST_SLOTS:
                numbers[value.identity], counts[value.kind] = counts[value.kind], counts[value.kind] + 1
            number = numbers.get(value.identity) if is_slot else None
            tokens.append("" if number is None else f"{classes[value.kind]}{MARK}{number}{again}")
        return tokens

    def delexicalise(self, glossary: Glossary, meaning: str, mentions: Sequence[Mention], tokens: Sequence[str]) -> str:
        def replace(value: Value, constant: Constant) -> Constant:
            token, kind = tokens[value.record], glossary.values(meaning)[value.record].kind
            return Constant(token, kind.rstrip("#")) if token else constant

        return glossary.language.replace_values(meaning, replace).key

    def unslotted_symbols(self, glossary: Glossary, meaning: str, tokens: Sequence[str]) -> list[str]:
        term = from_key(self.delexicalise(glossary, meaning, (), tokens))
        return [constant.key for constant in constants(term) if MARK not in constant.key]

    def structure_features(self, glossary: Glossary, meaning: str) -> Counter[str]:
        values, found = glossary.values(meaning), Counter[str]()

        def abstract(value: Value, constant: Constant) -> Constant:
            value = values[value.record]
            return Constant(value.kind, constant.type) if glossary.is_slot(value) else constant

        _add_term(glossary.language.replace_values(meaning, abstract), ("", ""), found)
        return found

    def matching_key(self, value: Value) -> tuple[str, tuple[object, ...]]:
        return value.kind, (value.role,)

    def copy_source(self, meaning: str) -> str:
        return meaning


def _add_term(term: Term, above: tuple[str, str], found: Counter[str]) -> str:
    """Each symbol, alone and under its parent and grandparent, and each pair of conjuncts. Returns its symbol."""
    while isinstance(term, Lambda):
        term = term.body
    if isinstance(term, Application) and term.commutes:
        symbols = sorted(_add_term(conjunct, above, found) for conjunct in term.arguments)
        pairs = list(itertools.combinations(symbols, 2))
        for pair in pairs:
            found[f"{term.function.key} {' '.join(pair)}"] += min(1, len(symbols) / len(pairs))  # type: ignore[assignment]
        return term.function.key
    head, arguments = (term.function, term.arguments) if isinstance(term, Application) else (term, ())
    if not isinstance(head, Constant):
        return ""
    symbol = head.name + "".join("." if argument.content else "x" for argument in arguments)
    found.update((symbol, f"{above[1]} {symbol}", f"{above[0]} {above[1]} {symbol}"))
    for number, argument in enumerate(arguments):
        _add_term(argument, (above[1], f"{symbol}{number}"), found)
    return symbol
