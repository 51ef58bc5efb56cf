"""WASP⁻¹ (Wong and Mooney 2007a, section 3.3): the noisy channel Pr(text) · Pr(meaning | text).

The search leaves out the parser's normaliser, which depends on the text; the k best are then divided by it.
The language model sees the parser's tokens, in which names and numbers are classes.
"""

import dataclasses
import functools
import math
from collections.abc import Iterator

import numpy as np

from distgen.generation.generator import Generator, SearchSpace
from distgen.generation.language_models import train_language_model
from distgen.generation.readings import read_template
from distgen.hypergraph.builder import Builder
from distgen.hypergraph.graph import Rules
from distgen.meaning.terms import Constant
from distgen.meaning.trees import SLOT, Production, production
from distgen.meaning.types import ENTITY
from distgen.model.derivation import GLUE, LEARNED, Gloss
from distgen.model.files import Files
from distgen.model.interface import Data, Output
from distgen.ragged import ragged
from distgen.runtime.run import Run
from distgen.runtime.storage.store import Shard
from distgen.systems.wasp import training
from distgen.systems.wasp.extraction import COPY
from distgen.systems.wasp.forms import Node, as_nodes, bind_variables, fragments
from distgen.systems.wasp.grammar import FIRST_RULE
from distgen.systems.wasp.parser import WaspParser
from distgen.systems.wasp.settings import InverseSettings
from distgen.values.lexicon import Names
from distgen.values.name_classes import (
    Mentions,
    categories_of,
    class_token,
    generic,
    is_class,
    mentions_of,
    training_pairs,
)

WEIGHTS = {"derivation": 1.0, "glue": 10.0, "language_model": math.log(10)}

_Builder = Builder[tuple[tuple[str, ...], str, str]]  # a rule's side, the value that it copies, and its origin


@dataclasses.dataclass(frozen=True)
class _Tokens:
    files: Files

    def __call__(self, shard: Shard) -> Iterator[list[str]]:
        sentences = (mentions_of(self.files).read(words) for _, _, words in training_pairs(shard, self.files))
        return ([_as_word(token) for token in sentence.tokens] for sentence in sentences)


def train(run: Run, data: Data, settings: InverseSettings) -> Files:
    files = training.train(run, data, settings)
    return files | train_language_model(run, data.train, _Tokens(files), settings)


class InverseWasp:
    def __init__(self, files: Files, settings: InverseSettings) -> None:
        self._parser, self._settings, self._language = WaspParser(files, settings), settings, files.language()
        self._vocabulary, self._mentions, self._tokenizer = files.vocabulary(), Mentions(files), files.tokenizer()
        self._names, self._fillers = Names(files, self._vocabulary), files.json(training.FILLERS)
        self._classes = sorted(filter(is_class, self._parser.grammar.tokens.words))
        self._generator = Generator(self, files, self._vocabulary, WEIGHTS, settings.beam)

    def answer(self, line: str, k: int, derive: bool = False) -> list[Output]:
        outputs = []
        for output in self._generator.answer(line, max(k, self._settings.kbest), derive):
            sentence, _ = self._mentions.read(self._tokenizer.split(output.text)).known_to(self._parser.grammar.tokens)
            normaliser = min(self._parser.log_partition(sentence), WEIGHTS["glue"] + output.features["derivation"] + 20)
            features = {**output.features, "normaliser": normaliser}
            outputs.append(dataclasses.replace(output, score=output.score - normaliser, features=features))
        return sorted(outputs, key=lambda output: -output.score)[:k]

    def search_space(self, meaning: str) -> SearchSpace:
        root = as_nodes(self._language.tree(meaning), False)
        builder = _Builder(Rules(ragged([]), np.zeros((0, 2))))
        for node in root.preorder():
            if node.production.is_value and self._is_copied(node.production):
                node.value, node.production = node.production.value, production(generic(node.production))
            elif node.production.is_value and self._is_overridden(node.production.value):
                node.value = node.production.value  # which keeps it out of other nodes' rules
        sizes = {size for gaps in self._parser.grammar.gaps for size in gaps if size}
        gaps, warnings = {size: self._gap(builder, size) for size in sorted(sizes)}, list[str]()
        nodes: dict[Node, int] = {}
        for node in reversed(list(bind_variables(root).preorder())):
            if not self._apply_rules(builder, node, nodes, gaps):
                self._glue(builder, node, nodes)
                warnings += [f"no rule has {node.production.symbol or node.production.value} alone; it is glued"]
            nodes[node] = builder.close()
        return SearchSpace(*builder.finish(), functools.partial(_gloss, builder), tuple(warnings))

    def _is_copied(self, leaf: Production) -> bool:
        return (f"{leaf.category}/0", *production(generic(leaf)).template) in self._parser.grammar.by_side

    def _class_of(self, category: str) -> str:
        """The narrowest that texts had. They may know a state only as a name that is also an abbreviation's."""
        known = (own for own in self._classes if category in categories_of(own))
        return min(known, key=lambda own: len(categories_of(own)), default=class_token([category]))

    def _is_overridden(self, name: str) -> bool:
        return self._names.is_overridden(Constant(name, ENTITY))

    def _gap(self, builder: _Builder, size: int) -> int:
        for words in [[], *(words for words in self._fillers if len(words) <= size)]:
            score = self._parser.weights[self._parser.grammar.word_features(words)].sum()
            builder.add(self._vocabulary.encode(words), [], (score, 0.0), label=(("", "…"), "", "filler of a word gap"))
        return builder.close()

    def _apply_rules(self, builder: _Builder, node: Node, nodes: dict[Node, int], gaps: dict[int, int]) -> bool:
        grammar, applied = self._parser.grammar, False
        for side, holes in fragments(node, self._settings.rule_size):
            for number in grammar.by_side.get(side, ()):
                pattern, features = grammar.rules[number].pattern, (self._parser.weights[FIRST_RULE + number], 0.0)
                label = side, node.value, LEARNED
                if pattern == (COPY,):
                    token = self._vocabulary.id(_as_word(self._class_of(node.production.category)))
                    builder.add([token], [], features, self._names.spellings(Constant(node.value, ENTITY))[0], label)
                elif self._is_overridden(node.value) or any(is_class(str(item)) for item in pattern):
                    continue  # it has the wrong wording, or a name that the meaning lacks
                else:
                    target, tails = list[int](), list[int]()
                    for size, item in zip(grammar.gaps[number], (*pattern, None), strict=True):
                        for tail in [gaps[size]] if size else []:
                            target, tails = [*target, ~len(tails)], [*tails, tail]
                        if isinstance(item, int):
                            target, tails = [*target, ~len(tails)], [*tails, nodes[holes[item]]]
                        elif item:
                            target.append(self._vocabulary.id(item))
                    builder.add(target, tails, features, label=label)
                applied = True
        return applied

    def _glue(self, builder: _Builder, node: Node, nodes: dict[Node, int]) -> None:
        """A production without a rule: its children in order, or else a leaf's own words."""
        own, tails = node.production, [nodes[child] for child in node.children]
        name = (
            own.value
            if own.is_value
            else " ".join(t for t in own.template if t[0].isalnum() and not t.startswith(SLOT))
        )
        words = [] if tails else self._names.spellings(Constant(name, ENTITY))[0]
        builder.add(
            [*words, *(~k for k in range(len(tails)))], tails, (0.0, -1.0), label=(("", *own.template), "", GLUE)
        )


def _gloss(builder: _Builder, edge: int) -> Gloss | None:
    if (label := builder.label(edge)[0]) is None:
        return None
    (_, *template), value, origin = label
    return Gloss(*read_template([value] if value else template), origin)


def _as_word(token: str) -> str:
    return token.replace(" ", "")
