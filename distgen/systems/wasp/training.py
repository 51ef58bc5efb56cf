"""Training WASP and λ-WASP: align, extract rules from the k best alignments, then weigh them by maximum entropy."""

import functools
import json
import logging
from collections import Counter
from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from distgen.addresses import join, redact
from distgen.corpus.lines import read_lines
from distgen.generation.rule_table import RULES, tally
from distgen.learning import examples, maxent
from distgen.learning.alignment import Aligner, train_aligner
from distgen.learning.hmm import UNALIGNED
from distgen.meaning.trees import production
from distgen.model.files import Files, write_json
from distgen.model.interface import Data
from distgen.runtime.run import Run
from distgen.runtime.storage import store
from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.pool import cached
from distgen.systems.wasp import signatures
from distgen.systems.wasp.extraction import WaspRule, extract, remove_bad_links
from distgen.systems.wasp.forms import Node, as_nodes, bind_variables, mark_anaphors
from distgen.systems.wasp.grammar import Grammar, gold_readings, readings, rules_from_arrow, rules_to_arrow
from distgen.systems.wasp.regrouping import group_conjuncts, is_conjunction
from distgen.systems.wasp.settings import WaspSettings
from distgen.values.name_classes import (
    MAX_TOKENS,
    Sentence,
    abstract_corpus,
    abstract_values,
    mentions_of,
    survey_mentions,
    tokens_of,
)

MAXENT, FILLERS, SIGNATURES = "maxent.arrow", "fillers.json", "signatures.json"
SKIPPED = "skipped.json"
log = logging.getLogger(__name__)

_MOST_EDGES, _FEWEST_EDGES = 24_000_000, 10_000  # of all forests together, at 36 bytes each; and what any may have
_CAUSES = {"underived": "its rules cannot derive", "too_large": "have too many derivations"}
_MOST_FILLERS = 60

Aligners = tuple[Aligner, Aligner]  # of words given symbols, and of symbols given words
_Shared = tuple[str, Files, Aligners, WaspSettings]


def train(run: Run, data: Data, settings: WaspSettings) -> Files:
    return train_grammar(run, data, survey_mentions(run, data), settings)


def train_grammar(run: Run, data: Data, files: Files, settings: WaspSettings) -> Files:
    """`files` are those of `survey_mentions`."""
    corpus = abstract_corpus(run, data, files, functools.partial(_symbols_as_json, files, settings))
    align = functools.partial(train_aligner, run, corpus, json.loads, settings.alignment_iterations, settings.smoothing)
    aligners = align(hmm_iterations=settings.hmm_iterations), align(reverse=True)

    def collect_rules(folder: str) -> None:
        rules, fillers, tokens = dict[WaspRule, list[int]](), Counter[tuple[str, ...]](), Counter[str]()
        for address, own_fillers, own_tokens in run.pool.map(
            _extract, data.train, (folder, files, aligners, settings), "rules"
        ):
            fillers, tokens = fillers + own_fillers, tokens + own_tokens
            for rule, figures in rules_from_arrow(store.read_table(address)).items():
                tally(rules, rule, figures)
        skips = Counter(word for words in fillers.elements() for word in words)
        plain = sorted((words for words in fillers if " " not in "".join(words)), key=lambda w: (-fillers[w], w))
        store.write_table(join(folder, RULES), rules_to_arrow(rules))
        write_json(join(folder, FILLERS), plain[:_MOST_FILLERS])
        write_json(join(folder, SKIPPED), {t: (skips[t] + 0.1) / (count + 1) for t, count in sorted(tokens.items())})

    def weigh(folder: str) -> None:
        mean = Grammar(files, settings).prior_mean(files.json(SKIPPED)) * settings.informed_prior
        weights = maxent.train_maxent(run, forests, mean, settings.prior_variance, settings.iterations)
        used = np.flatnonzero(weights)
        store.write_table(join(folder, MAXENT), pa.table({"feature": used, "weight": weights[used]}))

    def parse_corpus(folder: str) -> list[Shard]:
        most = max(_FEWEST_EDGES, _MOST_EDGES // sum(shard.rows for shard in data.train))
        parts = list(run.pool.map(_parse, data.train, ((folder, files, aligners, settings), most), "forests"))
        lost = sum((own for _, own in parts), Counter[str]())
        run.metrics({f"forests/{cause}": lost[cause] for cause in _CAUSES})
        for cause, count in sorted(lost.items()):
            log.log(
                logging.INFO if run.is_part else logging.WARNING,
                "WASP does not weigh %d pair(s) that %s",
                count,
                _CAUSES[cause],
            )
        return [shard for shard, _ in parts]

    files |= Files.of(run.phase("rules", collect_rules), RULES, FILLERS, SKIPPED)
    forests = run.phase("forests", parse_corpus).shards
    files |= Files.of(run.phase("maxent", weigh), MAXENT)
    return files | _signatures(run, data, settings) if settings.type_checking else files


def aligned_parses(
    files: Files, aligners: Aligners, settings: WaspSettings, meaning: str, sentence: Sentence
) -> Iterator[Node]:
    """The meaning's parse under each of the best alignments. A copied value is linked to one of its mentions."""
    nodes = _alignable(_as_nodes(files, settings, meaning, sentence))
    words = np.array(tokens_of(files).encode(sentence.tokens), np.int64)
    (aligner, reverse), symbols = aligners, [node.symbol for node in nodes]
    emissions, backward = aligner.emissions(symbols, words), reverse.posteriors(symbols, words)[:-1].T
    emissions[:-1] *= (backward / backward.max(axis=1, keepdims=True)) ** settings.agreement
    mentioned = np.array([[node.value in values.values() for values in sentence.values] for node in nodes])
    copies = np.array([bool(node.value) for node in nodes])
    emissions[:-1] = np.where(copies[:, None], mentioned, emissions[:-1] * ~mentioned.any(axis=0))
    for alignment in aligner.best(emissions, settings.alignments):
        root = _as_nodes(files, settings, meaning, sentence)
        _link(_alignable(root), alignment.tolist(), mentioned.tolist())
        root = group_conjuncts(root, settings.regroup) if files.language().has_variables else root
        remove_bad_links(root)
        yield bind_variables(root)


def _link(nodes: list[Node], alignment: list[int], mentioned: list[list[bool]]) -> None:
    for position, source in enumerate(alignment):
        if source != UNALIGNED and not (nodes[source].value and nodes[source].words):
            nodes[source].words |= 1 << position
    for node, places in zip(nodes, mentioned, strict=True):
        taken = sum(other.words for other in nodes)
        if node.value and not node.words:
            node.words = next((1 << p for p, found in enumerate(places) if found and not taken >> p & 1), 0)
        if node.value and not node.words:  # another leaf has its only mention
            node.production, node.value = production(node.value), ""


def _as_nodes(files: Files, settings: WaspSettings, meaning: str, sentence: Sentence) -> Node:
    language = files.language()
    root = as_nodes(abstract_values(language.tree(meaning), sentence)[0], language.has_variables)
    mentions = Counter(label for values in sentence.values for label in values.values())
    return mark_anaphors(root, mentions) if settings.anaphora else root


def _alignable(root: Node) -> list[Node]:
    has_variables = any(node.variables for node in root.preorder())
    return [node for node in root.preorder() if not (has_variables and is_conjunction(node))]


def _symbols_as_json(files: Files, settings: WaspSettings, meaning: str, sentence: Sentence) -> str:
    return json.dumps([node.symbol for node in _alignable(_as_nodes(files, settings, meaning, sentence))])


def _parses(shard: Shard, shared: _Shared) -> list[tuple[str, Sentence, list[Node]]]:
    _, files, aligners, settings = shared

    def align() -> list[tuple[str, Sentence, list[Node]]]:
        vocabulary = files.vocabulary()
        sentences = ((p, mentions_of(files).read(vocabulary.decode(p.words.tolist()))) for p in examples.pairs(shard))
        return [(p.place, s, list(aligned_parses(files, aligners, settings, p.meaning, s))) for p, s in sentences]

    return cached((aligners, shard, Node), align)


def _extract(shard: Shard, shared: _Shared) -> tuple[str, Counter[tuple[str, ...]], Counter[str]]:
    """Write the shard's rules; return their address, what filled their gaps, and how often each token was aligned."""
    rules, fillers, tokens = dict[WaspRule, list[int]](), Counter[tuple[str, ...]](), Counter[str]()
    for _, sentence, parses in _parses(shard, shared):
        tokens.update(sentence.tokens * len(parses))
        for rule, skipped in (
            found for parse in parses for found in extract(parse, sentence.tokens, shared[3].rule_size)
        ):
            tally(rules, rule, [1, *map(len, skipped)])
            fillers.update(filter(None, skipped))
    store.write_table(address := join(shared[0], f"{shard.name}.arrow"), rules_to_arrow(rules))
    return address, fillers, tokens


def _parse(shard: Shard, given: tuple[_Shared, int]) -> tuple[Shard, Counter[str]]:
    """The forests, and for each cause the number of pairs that have none and so take no part in the weighing."""
    (folder, files, _, settings), most_edges = given
    grammar, rows, lost = cached((files, Grammar), lambda: Grammar(files, settings)), [], Counter[str]()
    for place, sentence, parses in _parses(shard, given[0]):
        words = grammar.word_features(sentence.tokens)
        if len(words) > MAX_TOKENS:
            lost["too_large"] += 1
        elif not (gold := grammar.gold_chart(sentence, parses).forest(list(gold_readings(sentence)), words)):
            lost["underived"] += 1
        elif every := grammar.parsing_chart(sentence).forest(readings(sentence), words, most_edges):
            rows.append((place, (gold, every)))
        else:
            lost["too_large"] += 1
    return maxent.write_forests(join(folder, f"{shard.name}.arrow"), rows), lost


def _signatures(run: Run, data: Data, settings: WaspSettings) -> Files:
    def work(folder: str) -> None:
        if address := settings.signatures:
            table = signatures.read_signatures((f"{redact(address)}:{n}", line) for n, line in read_lines(address))
        else:
            table = signatures.induce_signatures(sorted(set().union(*run.pool.map(_literals, data.train, data.files))))
        write_json(join(folder, SIGNATURES), {name: sorted(rows) for name, rows in sorted(table.items())})

    return Files.of(run.phase("signatures", work), SIGNATURES)


def _literals(shard: Shard, files: Files) -> set[tuple[signatures.Literal, ...]]:
    return {tuple(signatures.literals(files.language().tree(row.meaning))) for row in examples.rows(shard)}
