"""Grammars of meaning languages in WASP's format, and parsing a meaning into their productions.

    *n:Player -> ({ ( player our { *n:Unum *n:Unum } ) }) reorder-args 0
    *n:Unum -> ({ *t:Unum })

`*t:Num` is any number, `*t:Unum` a whole one from 1, and `*t:Ident` any name. After `reorder-args N`, the
children from the Nth on may stand in any order. A category of quoted names accepts unlisted ones too.
"""

import re
from collections.abc import Callable, Iterable, Sequence

from distgen.errors import InputError
from distgen.meaning.syntax import too_deep
from distgen.meaning.trees import QUOTES, SLOT, Production, Tree, checked, is_number

_RULE = re.compile(r"\*n:(\S+)\s*->\s*\(\{(.*)\}\)(.*)")
_CLASSES: dict[str, Callable[[str], bool]] = {
    "*t:Num": is_number,
    "*t:Unum": lambda token: token.isdigit() and token != "0",
    "*t:Ident": lambda token: not is_number(token) and any(map(str.isalnum, token)),
}

_MOST_STEPS = 500_000  # children tried for one meaning


class _Chart(dict[tuple[str, int], dict[int, Tree]]):
    """By category and start: a tree for each end."""

    steps = 0

    def spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > _MOST_STEPS:
            raise InputError("the grammar reads this meaning in too many ways; split it, or add brackets to both")


class TreeGrammar:
    def __init__(self, lines: Iterable[tuple[str, str]]) -> None:
        """Each line comes with its place, for errors."""
        self.source: list[str] = []
        self.reorderable: dict[str, int] = {}  # by label
        self.names: list[Production] = []
        self._rules: dict[str, dict[Production, None]] = {}
        for place, line in lines:
            if line.strip() and not line.lstrip().startswith(("#", "//")):
                self._add(place, line.strip())
        used = {slot for rules in self._rules.values() for rule in rules for slot in rule.slots}
        if missing := used - set(self._rules) or not self._rules:
            what = "no productions" if missing is True else f"no production for {min(missing)}"
            raise InputError(f"the grammar has {what}; add one")
        self._starts = [category for category in self._rules if category not in used] or [next(iter(self._rules))]

    def productions(self) -> list[Production]:
        return [rule for rules in self._rules.values() for rule in rules]

    def parse(self, tokens: Sequence[str]) -> Tree:
        """Of several trees, the one whose productions come first in the file."""
        chart = _Chart()
        for category in self._starts:
            try:
                tree = self._trees(category, 0, tokens, chart).get(len(tokens))
            except RecursionError:  # productions can nest without brackets
                raise too_deep() from None
            if tree:
                return checked(tree)
        stuck = max(start for _, start in chart)
        raise InputError(
            f"the grammar does not allow this meaning; it gets no further than '{' '.join(tokens[stuck:][:4])}'; "
            "correct the meaning, or add a production"
        )

    def _add(self, place: str, line: str) -> None:
        match = _RULE.fullmatch(line)
        template = tuple(match[2].split()) if match else ()
        is_class = len(template) == 1 and template[0] in _CLASSES
        if not match or not template or (not is_class and "*t:" in match[2]):
            raise InputError(f"{place}: not a production; write one like *n:State -> ({{ next_to ( *n:State ) }})")
        self.source.append(line)
        rule = Production(match[1], template)
        if template[0] in QUOTES and not rule.slots:
            self.names.append(rule._replace(is_value=True))
            rule = Production(match[1], (template[0], template[0]), is_value=True)
        if reorder := re.search(r"reorder-args\s+(\d{1,9})", match[3]):
            self.reorderable[rule.label] = int(reorder[1])
        if not template[0].startswith("*^:"):  # WASP's anaphora: a rule about texts, not about meanings
            self._rules.setdefault(rule.category, {})[rule] = None

    def _trees(self, category: str, start: int, tokens: Sequence[str], chart: _Chart) -> dict[int, Tree]:
        """Going round until nothing is new lets a category begin with itself."""
        if (category, start) not in chart:
            found = chart[category, start] = {}
            rules = [
                r
                for r in self._rules[category]
                if r.template[0].startswith("*") or r.template[:1] == tuple(tokens[start : start + 1])
            ]
            while True:
                known = len(found)
                for rule in rules:
                    for end, tree in self._matches(rule, start, tokens, chart):
                        found.setdefault(end, tree)
                if len(found) == known or not any(rule.template[0].startswith(SLOT) for rule in rules):
                    break
        return chart[category, start]

    def _matches(self, rule: Production, start: int, tokens: Sequence[str], chart: _Chart) -> list[tuple[int, Tree]]:
        if rule.is_value:
            end = tokens.index(tokens[start], start + 1) + 1 if tokens[start] in tokens[start + 1 :] else 0
            return [(end, Tree(rule._replace(template=tuple(tokens[start:end])).label))] if end else []
        if accepts := _CLASSES.get(rule.template[0]):
            fits = start < len(tokens) and accepts(tokens[start])
            return [(start + 1, Tree(Production(rule.category, (tokens[start],), True).label))] if fits else []
        partial: dict[int, tuple[Tree, ...]] = {start: ()}
        for token in rule.template:
            advanced: dict[int, tuple[Tree, ...]] = {}
            for position, children in partial.items():
                if token.startswith(SLOT):
                    found = self._trees(token.removeprefix(SLOT), position, tokens, chart)
                    chart.spend(1 + len(found))
                    for end, child in found.items():
                        advanced.setdefault(end, (*children, child))
                elif position < len(tokens) and tokens[position] == token:
                    advanced[position + 1] = children
            if not (partial := advanced):
                return []
        return [(end, Tree(rule.label, children)) for end, children in partial.items()]
