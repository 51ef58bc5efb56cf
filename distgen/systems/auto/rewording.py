"""Templates for logical forms: a user sets the words of a symbol, or forbids some."""

import difflib
import re
from collections.abc import Iterator, Sequence

from distgen.errors import InputError
from distgen.model.files import Files
from distgen.model.templates import Line, lines_of
from distgen.values.glossary import Glossary
from distgen.values.matcher import key_of
from distgen.values.renderings.strings import name_as_words
from distgen.values.symbols.accounts import Accounts

_LINE = re.compile(r"(.+?) (!?=) (.+)")
_NONE = "a model of queries, of loose records or of format 1 has no templates; correct its rows, and train again"
_HEADER = """\
# The words of each symbol in a distgen model. Add lines of these two kinds; then give --templates this file.
#
#   argmax = greatest        these words take the place of the symbol's learned ones
#   argmax != biggest        no text for a form with this symbol has these words
#
# What training has learned:
#
"""


class Rewording:
    def __init__(self, files: Files, glossary: Glossary) -> None:
        self._glossary, self._wordings = glossary, (glossary.known.accounts or Accounts()).wordings
        self._set, self._forbidden = dict[str, list[str]](), dict[str, list[tuple[str, ...]]]()
        for line in lines_of(files) or ():
            if not glossary.known.accounts:
                raise InputError(_NONE)
            self._read(line)

    def forbidden(self, meaning: str) -> list[tuple[str, ...]]:
        symbols = self._glossary.language.reader.symbols(meaning) if self._forbidden else ()
        return [words for symbol in symbols for words in self._forbidden.get(symbol, ())]

    def violations(self, meaning: str, text: str) -> list[str]:
        phrases = [" ".join(words) for words in self.forbidden(meaning)]
        return [own for own in phrases if f" {own} " in f" {' '.join(key_of(text))} "]

    def reworded(self, meaning: str, tokens: Sequence[str]) -> tuple[list[str], set[str]]:
        """With the symbols whose words were exchanged. A symbol's name is its wording where it has no other."""
        found, done = list(tokens), set[str]()
        for symbol in (
            (own for own in self._glossary.language.reader.symbols(meaning) if own in self._set) if self._set else ()
        ):
            phrases = [own.split(" ") for own in self._wordings.get(symbol, ())] + [
                [*key_of(name_as_words(symbol))],
                [symbol],
            ]
            for words in sorted(filter(None, phrases), key=len, reverse=True):
                for start in reversed(list(_places([token.lower() for token in found], words))):
                    found[start : start + len(words)] = [f"\0{symbol}"]
                    done.add(symbol)
        return [word for token in found for word in (self._set[token[1:]] if token[0] == "\0" else [token])], done

    def missed(self, meaning: str, done: set[str]) -> tuple[str, ...]:
        """A warning for each symbol whose words could not be set."""
        symbols = self._glossary.language.reader.symbols(meaning) if self._set else ()
        return tuple(
            f"no word of the text stands for '{own}', so its template was not used"
            for own in symbols
            if own in self._set.keys() - done
        )

    def _read(self, line: Line) -> None:
        if not (found := _LINE.fullmatch(line.text)):
            raise InputError(f"{line.place}: cannot read this line; write `symbol = words` or `symbol != words`")
        symbol, known = found[1], self._glossary.known.symbols or set()
        near = [] if symbol in known else difflib.get_close_matches(symbol, sorted(known), 1, 0.8)
        if near or (symbol not in known and found[2] == "!="):
            remedy = f"did you mean '{near[0]}'?" if near else "`distgen templates` lists those that it had"
            raise InputError(f"{line.place}: training had no symbol '{symbol}'; {remedy}")
        if found[2] == "!=":
            self._forbidden.setdefault(symbol, []).append(key_of(found[3]))
        elif self._set.setdefault(symbol, words := self._glossary.tokenizer.split_phrase(found[3])) != words:
            raise InputError(f"{line.place}: an earlier line gives '{symbol}' other words; keep one of the two")


def write_templates(files: Files) -> str:
    glossary = Glossary(files)
    if not (accounts := glossary.known.accounts):
        raise InputError(_NONE)
    symbols = sorted(accounts.wordings.keys() & (glossary.known.symbols or set()))
    learned = (f"#   {own}: {', '.join(w for w in accounts.wordings[own] if w.isprintable())}\n" for own in symbols)
    return _HEADER + "".join(learned) + "\n" + "".join(f"{own.text}\n" for own in lines_of(files) or ())


def _places(tokens: Sequence[str], words: Sequence[str]) -> Iterator[int]:
    return (n for n in range(len(tokens)) if list(tokens[n : n + len(words)]) == list(words))
