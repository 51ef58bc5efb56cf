"""Search spaces over a linearised meaning: a chart for rules with holes, a lattice of coverages for phrases.

A symbol that no rule covers alone can be glued: a name is spelled out, and anything else is left unsaid.
"""

import functools
import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from distgen.generation import rule_table
from distgen.generation.generator import SearchSpace
from distgen.generation.rule_table import RULES
from distgen.hypergraph.builder import Builder
from distgen.hypergraph.graph import FIRST_TAIL, SECOND_TAIL
from distgen.learning.alignment import SYMBOLS, read_symbols
from distgen.model.derivation import GLUE, LEARNED, Gloss
from distgen.model.files import Files
from distgen.model.interface import Rule
from distgen.systems.phrase.extraction import LEXICAL, STAND_INS, Shape, source_side
from distgen.systems.phrase.linearise import Linear, Span, Symbol, linearise, readable
from distgen.systems.phrase.settings import PhraseSettings
from distgen.text.vocabulary import Vocabulary
from distgen.values.lexicon import Names, as_known

WEIGHTS = {
    "p_target": 0.6,
    "p_source": 0.4,
    "lexical_target": 0.1,
    "lexical_source": 0.2,
    "word_penalty": -0.8,
    "glue": 3.0,
    "joins": 0.3,  # of phrases set side by side
    "distortion": 0.2,
    "language_model": 1.4,
}
_COVERAGES = 12  # kept for each number of symbols covered
_SPELLINGS = 4

_Use = tuple[Span, Sequence[Span]]  # the symbols that a rule covers, and its holes


class _Features(NamedTuple):
    p_target: float = 0.0
    p_source: float = 0.0
    lexical_target: float = 0.0
    lexical_source: float = 0.0
    word_penalty: float = 0.0
    glue: float = 0.0
    joins: float = 0.0
    distortion: float = 0.0


class PhraseGrammar:
    def __init__(self, shape: Shape, files: Files, settings: PhraseSettings, vocabulary: Vocabulary) -> None:
        self._shape, self._settings, self._language = shape, settings, files.language()
        self._names = Names(files, vocabulary)
        self._table, self._rows = rule_table.load(files.table(RULES), ("log_p_target", "log_p_source", *LEXICAL), 3)
        self._known = read_symbols(files[SYMBOLS])
        self._stand_ins = {} if settings.language_model else files.json(STAND_INS)
        self._trained_words = set(self._table.targets.values.tolist())
        self._estimates = self._table.features[:, :2].sum(axis=1).tolist()

    def search_space(self, meaning: str) -> SearchSpace:
        linear = linearise(self._language, meaning, self._shape.order(self._settings))
        builder, keys, nodes = Builder[_Use](self._table), list(map(self._key, linear.symbols)), dict[Span, int]()
        for span in self._shape.spans(linear, self._settings):
            matches = (
                (holes, self._rows.get(source_side(keys, span, holes)))
                for holes in self._shape.holes_in(span, list(nodes), self._settings)
            )
            found = [(holes, rows) for holes, rows in matches if rows]
            for holes, rows in found:
                builder.add_learned(rows, [nodes[hole] for hole in holes], (span, holes))
            if not found and (self._shape.subtrees or span[1] - span[0] == 1):
                children = linear.subtrees[span] if self._shape.subtrees else []
                self._glue(builder, linear.symbols[span[0]], [nodes[child] for child in children], (span, children))
            elif not found:
                continue
            nodes[span] = builder.close()
        if not self._shape.subtrees:
            self._join(builder, nodes, keys)
        unseen = (s.constant for s in linear.symbols if s.constant and s.key not in self._known)
        warnings = tuple(dict.fromkeys(map(self._names.warning, unseen)))
        return SearchSpace(*builder.finish(), functools.partial(_gloss, builder, linear), warnings)

    def _key(self, symbol: Symbol) -> str:
        """No rule has that of a name whose wording is overridden."""
        return "" if symbol.constant and self._names.is_overridden(symbol.constant) else symbol.key

    def _glue(self, builder: Builder[_Use], symbol: Symbol, tails: list[int], use: _Use) -> None:
        constant, holes = symbol.constant, [~k for k in range(len(tails))]
        spellings = self._names.spellings(constant)[:_SPELLINGS] if constant else []
        is_said = constant is not None and bool(
            symbol.key not in self._known or symbol.kind or self._names.listed(constant)
        )
        for rank, words in enumerate(spellings if is_said else [[]]):
            stand_in = self._stand_ins.get(symbol.kind)
            scored = words if stand_in is None else as_known(words, self._trained_words, stand_in)
            features = _Features(p_target=-rank, word_penalty=-len(words), glue=-1)
            for order in itertools.permutations(holes):
                builder.add([*scored, *order], tails, features, [*words, *order], use)

    def _join(self, builder: Builder[_Use], phrases: dict[Span, int], keys: list[str]) -> None:
        """A node for each coverage and last position. Only monotone where rules do the reordering."""
        size, limit = len(keys), 0 if self._shape.holes else self._settings.distortion_limit
        gains = {
            span: self._estimates[rows[0]] if (rows := self._rows.get(source_side(keys, span, ()))) else -6.0
            for span in phrases
        }
        stacks: list[dict[tuple[int, int], list[tuple[float, int, Span, int]]]] = [{} for _ in range(size + 1)]
        outlook = _outlook(gains, size) if limit else lambda *_: 0.0
        for covered in range(size):
            ranked = sorted(stacks[covered].items(), key=lambda item: -max(item[1])[0] - outlook(*item[0]))[:_COVERAGES]
            for (coverage, last), arrivals in ranked if covered else [((0, 0), [])]:
                node = self._arrive(builder, arrivals, phrases) if covered else -1
                best = max(arrivals)[0] if covered else 0.0
                for span, bits in _continuations(coverage, phrases, limit):
                    jump, state = abs(span[0] - last), (coverage | bits, span[1])
                    arrival = best + gains[span] - WEIGHTS["distortion"] * jump - 1, node, span, jump
                    stacks[covered + span[1] - span[0]].setdefault(state, []).append(arrival)
        self._arrive(builder, list(itertools.chain(*stacks[size].values())), phrases)

    def _arrive(
        self, builder: Builder[_Use], arrivals: list[tuple[float, int, Span, int]], phrases: dict[Span, int]
    ) -> int:
        for _, before, span, jump in arrivals:
            tails = [phrases[span]] if before < 0 else [before, phrases[span]]
            builder.add([FIRST_TAIL, SECOND_TAIL][: len(tails)], tails, _Features(joins=-1, distortion=-jump))
        return builder.close()


def list_rules(files: Files, _: object) -> Iterator[Rule]:
    return rule_table.listing(files, readable)


def _gloss(builder: Builder[_Use], linear: Linear, edge: int) -> Gloss | None:
    use, is_learned = builder.label(edge)
    if use is None:
        return None
    span, holes = use
    own = (linear.symbols[n] for n in range(*span) if not any(start <= n < stop for start, stop in holes))
    source = readable(source_side([symbol.key for symbol in linear.symbols], span, holes))
    names = (symbol.constant.name if symbol.constant else readable(symbol.key) for symbol in own)
    return Gloss(
        source, tuple(name for name in names if name not in ("and", *"(){}[],")), LEARNED if is_learned else GLUE
    )


def _outlook(gains: dict[Span, float], size: int) -> Callable[[int, int], float]:
    """Koehn's future cost: the best score that the rest of a coverage can have, with the jump to its first gap."""
    starting: list[list[tuple[int, float]]] = [[] for _ in range(size)]
    for (start, stop), gain in gains.items():
        starting[start].append((stop, gain - 1))

    @functools.cache
    def until(stop: int) -> list[float]:
        best = [0.0] * (stop + 1)
        for start in reversed(range(stop)):
            best[start] = max(gain + best[end] for end, gain in starting[start] if end <= stop)
        return best

    def outlook(coverage: int, last: int) -> float:
        gaps = [gap.span() for gap in re.finditer("0+", f"{coverage:0{size}b}"[::-1])]
        return sum(until(stop)[start] for start, stop in gaps) - WEIGHTS["distortion"] * abs(gaps[0][0] - last)

    return outlook


def _continuations(coverage: int, phrases: dict[Span, int], limit: int) -> Iterator[tuple[Span, int]]:
    """Uncovered spans that start within the limit of the first gap, so that the gap can still be filled."""
    gap = (~coverage & (coverage + 1)).bit_length() - 1
    for start, stop in phrases:
        if gap <= start <= gap + limit and not coverage & (bits := (1 << stop) - (1 << start)):
            yield (start, stop), bits
