"""A learned synchronous grammar, its features, and the charts that it makes for parsing and for training.

Features are numbered: none, SKIP's place, the rules, the tokens (when skipped), then pairs of rule sides.
"""

import functools
import json
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence

import numpy as np
import pyarrow as pa

from distgen.compiled import Floats, Ints
from distgen.generation.rule_table import RULES
from distgen.hypergraph.span_parsing import SILENT
from distgen.model.files import Files
from distgen.runtime.storage import store
from distgen.systems.wasp.chart import Chart, Choices, Rewrite
from distgen.systems.wasp.extraction import COPY, WaspRule
from distgen.systems.wasp.forms import START, Node, fragments, slots
from distgen.systems.wasp.settings import WaspSettings
from distgen.values.name_classes import Sentence, read_tokens

FIRST_RULE = 2
SCHEMA = pa.schema(
    [
        ("side", pa.list_(pa.string())),  # a category, then a template
        ("pattern", pa.string()),  # JSON: tokens, numbers of slots, and "" for a copied value
        ("count", pa.int64()),
        ("gaps", pa.list_(pa.int32())),
    ]
)


def rules_to_arrow(found: Mapping[WaspRule, Sequence[int]]) -> pa.Table:
    """A rule's figures are its count, then the largest size of each of its gaps."""
    rows = ((side, json.dumps(pattern, ensure_ascii=False), n, gaps) for (side, pattern), (n, *gaps) in found.items())
    return store.table_of(sorted(rows), SCHEMA)


def rules_from_arrow(table: pa.Table) -> dict[WaspRule, list[int]]:
    rows = zip(*table.to_pydict().values(), strict=True)
    return {WaspRule(tuple(side), tuple(json.loads(pattern))): [count, *gaps] for side, pattern, count, gaps in rows}


def readings(sentence: Sentence) -> list[list[str]]:
    return [[token, *values] for token, values in zip(*sentence, strict=True)]


class Grammar:
    def __init__(self, files: Files, settings: WaspSettings) -> None:
        self._settings, self.tokens = settings, read_tokens(files)
        found = rules_from_arrow(files.table(RULES))
        self.rules = _without_cycles(list(found))
        self._counts = [found[rule][0] for rule in self.rules]
        self.gaps = [self._widened(rule, found[rule][1:]) for rule in self.rules]
        self.by_side: dict[tuple[str, ...], list[int]] = {}
        for number, rule in enumerate(self.rules):
            self.by_side.setdefault(rule.side, []).append(number)
        self._side_ids = {side: number for number, side in enumerate(self.by_side)}
        self.first_word = FIRST_RULE + len(self.rules)
        self._first_pair = self.first_word + len(self.tokens) + 1
        self.features = self._first_pair + len(self.by_side) ** 2 * settings.two_level_rules

    def prior_mean(self, skipped: Mapping[str, float]) -> Floats:
        """From the alignments: log p(side | pattern) for a rule, and log p(unlinked) for a token."""
        totals, mean = Counter[Hashable](), np.zeros(self.features)
        for rule, count in zip(self.rules, self._counts, strict=True):
            totals[rule.pattern] += count
        shares = [
            count / (totals[rule.pattern] + self._settings.alignments)
            for rule, count in zip(self.rules, self._counts, strict=True)
        ]
        mean[FIRST_RULE : self._first_pair - 1] = np.log([*shares, *(skipped[token] for token in self.tokens.words)])
        mean[self._first_pair - 1] = mean[self.first_word : self._first_pair - 1].min()  # an unknown class of names
        return mean

    def word_features(self, tokens: Sequence[str]) -> Ints:
        """All unknown words have one feature."""
        ids = [self.tokens.id(token) if token in self.tokens else len(self.tokens) for token in tokens]
        return self.first_word + np.array(ids, np.int64)

    def parsing_chart(self, sentence: Sentence) -> Chart:
        """Of the rules that the sentence has the words for."""
        present = {name for names in readings(sentence) for name in names}
        usable = sorted(
            n for name in (None, *present) for n in self._by_rarest.get(name, ()) if self._needs[n] <= present
        )
        uses = [(n, self.rules[n].side[0], slots(self.rules[n].side)) for n in usable]
        return self._chart(uses, f"{START}/0")

    def gold_chart(self, sentence: Sentence, parses: Sequence[Node]) -> Chart:
        """Of the rules that fit one of the meaning's parses. A node is known by what lies under it."""

        def name(node: Node) -> Hashable:
            return frozenset(below.number for below in node.preorder()), node.bound

        present, copies = {name for names in readings(sentence) for name in names}, {}
        uses: dict[tuple[int, Hashable, Sequence[Hashable]], None] = {}
        for node in (node for parse in parses for node in parse.preorder()):
            for side, holes in fragments(node, self._settings.rule_size):
                for number in self.by_side.get(side, ()):
                    if self._needs[number] <= present:
                        uses[number, name(node), tuple(map(name, holes))] = None
            copies[name(node)] = node.value
        return self._chart(uses, name(parses[0]), copies)

    def _chart(
        self,
        uses: Iterable[tuple[int, Hashable, Sequence[Hashable]]],
        root: Hashable,
        copies: Mapping[Hashable, str] | None = None,
    ) -> Chart:
        """Each use is a rule with the names of its head and of its slots. `copies` are the values to be copied."""
        rewrites, filled, wanted = [], dict[Hashable, dict[int, None]](), {root: {SILENT: None}}
        for number, head, below in uses:
            (side, pattern), own = self.rules[number], self._side_ids[self.rules[number].side]
            context = own if self._settings.two_level_rules else SILENT
            leaf = copies[head] if copies else generic_label(side)
            body = [(context, below[item]) if isinstance(item, int) else item or leaf for item in pattern]
            rewrites.append(Rewrite(("rule", context, head), body, self.gaps[number], FIRST_RULE + number))
            filled.setdefault(head, {})[context] = None
            for name in below:
                wanted.setdefault(name, {})[context] = None
        choices = (self._choices(name, list(own), list(filled[name])) for name, own in wanted.items() if name in filled)
        return Chart(rewrites, choices, (SILENT, root))

    def _choices(self, name: Hashable, parents: list[int], children: list[int]) -> Choices:
        """The rules that can fill a slot, with a feature for each pair of a parent's side and a child's."""
        above, below = np.array(parents)[:, None], np.array(children)
        pairs = self._first_pair + above * len(self._side_ids) + below
        return Choices(
            [(parent, name) for parent in parents],
            [("rule", child, name) for child in children],
            np.where((above == SILENT) | (below == SILENT), SILENT, pairs),
        )

    def _widened(self, rule: WaspRule, gaps: list[int]) -> list[int]:
        """Only a sentence has gaps at its ends."""
        ends = (0, len(gaps) - 1) if not rule.side[0].startswith(f"{START}/") else ()
        return [size if place in ends else size + self._settings.gap_slack for place, size in enumerate(gaps)]

    @functools.cached_property
    def _needs(self) -> list[frozenset[str]]:
        return [
            frozenset(item or generic_label(side) for item in pattern if isinstance(item, str))
            for side, pattern in self.rules
        ]

    @functools.cached_property
    def _by_rarest(self) -> dict[str | None, list[int]]:
        """Each rule under one of the tokens that it needs; the longest is a fair guess at the rarest."""
        index: dict[str | None, list[int]] = {}
        for number, needed in enumerate(self._needs):
            index.setdefault(max(sorted(needed), key=len, default=None), []).append(number)
        return index


def gold_readings(sentence: Sentence) -> Iterator[list[str]]:
    return ([token, *values.values()] for token, values in zip(*sentence, strict=True))


def generic_label(side: tuple[str, ...]) -> str:
    return " ".join((side[0].rpartition("/")[0], "=>", *side[1:]))


def _without_cycles(rules: list[WaspRule]) -> list[WaspRule]:
    """A rule that is one slot alone has a value there; it goes if that value's category has such a rule too."""
    unary = {rule.side[0] for rule in rules if rule.pattern == (0,)}
    kept = (r for r in rules if r.pattern != (0,) or r.side[0].startswith(f"{START}/") or slots(r.side)[0] not in unary)
    return [rule for rule in kept if COPY not in rule.pattern or rule.pattern == (COPY,)]
