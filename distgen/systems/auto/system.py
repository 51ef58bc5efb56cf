"""Training `auto`: learn the values; then a sentence grammar, or the parts that a reranker chooses between."""

import functools
import operator
from collections.abc import Iterator, Sequence

from distgen.generation.hold_out import hold_out, pool_parts
from distgen.generation.language_models import texts_of, train_language_model, train_word_model
from distgen.meaning.notations.protocol import ANY_STRUCTURE, Structure
from distgen.model.files import LANGUAGE, WORDS, Files
from distgen.model.interface import Answerer, Data, Rule, System
from distgen.model.settings import GeneratorSettings, Settings
from distgen.model.trial import FEWEST_FOR_TRIAL, as_trial
from distgen.runtime.run import Run
from distgen.runtime.storage.store import Shard
from distgen.systems.auto import listing, migration, retrieval, rewording, slots
from distgen.systems.auto.generator import AutoGenerator, sources_of
from distgen.systems.auto.grammars import learn_grammar
from distgen.systems.auto.modes.choice import mode_of, suits_sentence_grammar
from distgen.systems.auto.neighbours.exemplars import exemplar_share, store_exemplars
from distgen.systems.auto.parsing.parser import AutoParser, train_parser
from distgen.systems.auto.ranking import RANKER
from distgen.systems.auto.reranking.adequacy import learn_adequacy
from distgen.systems.auto.reranking.features import starting_weights
from distgen.systems.auto.settings import AutoSettings
from distgen.systems.auto.spans.parser import FRAMES, SpanParser
from distgen.systems.auto.spans.training import train_span_parser
from distgen.systems.auto.tuning import list_candidates, tune_grammar, tune_weights
from distgen.systems.sentences import training as sentences
from distgen.systems.sentences.listing import list_rules as list_sentences
from distgen.systems.sentences.rules import RULES
from distgen.systems.sentences.templates import rule_sets
from distgen.systems.sentences.writing.generator import SentenceGenerator
from distgen.values.learning.survey import survey_values

_PARSER = "parser"
_FEWEST_TO_TUNE, _ENOUGH_TO_TUNE = 100, 250
_LANGUAGE_MODELS = GeneratorSettings(lm_order=4)


def train(run: Run, data: Data, settings: AutoSettings) -> Files:
    data = pool_parts(run, data)
    generator, parser = run.side_by_side(
        lambda: _train_generator(run, data, settings),
        lambda: _train_parser(run.within(_PARSER), data, settings).named(_PARSER) if settings.parser else Files(),
    )
    return generator | parser


def _train_generator(run: Run, data: Data, settings: AutoSettings) -> Files:
    data = Data(data.train, (), data.files | survey_values(run, data, wants_sentences=True))
    if suits_sentence_grammar(data.files):
        return sentences.train(run, data, settings.seed, settings.folds > 1, settings.obligatory)
    has_grammars = bool(sources_of(mode_of(data.files.language()), settings))  # only they gain from every example
    slotted = slots.delexicalise_corpus(run, data, 1.0 if has_grammars else exemplar_share(data))
    tuned, learned = run.side_by_side(
        *(functools.partial(own, run, data, slotted, settings) for own in (_tune, _learn))
    )
    return tuned | learned


def _train_parser(run: Run, data: Data, settings: AutoSettings) -> Files:
    language = data.files.language()
    if language.structure in (Structure.TERM, Structure.GOALS):
        return train_parser(run, data)
    is_wanted = mode_of(language).wants_parser(language, settings.parse_records)
    return train_span_parser(run.within("spans"), data, settings.seed) if is_wanted else Files()


def _learn(run: Run, data: Data, slotted: Data, settings: AutoSettings) -> Files:
    files = data.files | store_exemplars(run, data) | train_word_model(run, data, _LANGUAGE_MODELS)
    texts = functools.partial(_classes, slotted.files)
    classes = train_language_model(run.within("classes"), slotted.train, texts, _LANGUAGE_MODELS)
    shared = slotted.files.only(WORDS, LANGUAGE) | classes
    names, given = sources_of(mode_of(data.files.language()), settings), Data(slotted.train, (), slotted.files | shared)
    grammars = (functools.partial(learn_grammar, name, run, given) for name in names)
    parts = run.side_by_side(*grammars, lambda: learn_adequacy(run, slotted))
    return functools.reduce(operator.or_, parts, files | shared.named("slots"))


def _tune(run: Run, data: Data, slotted: Data, settings: AutoSettings) -> Files:
    """Folds are held out until enough examples have been; a large corpus needs only part of one."""
    size = sum(shard.rows for shard in data.train)
    if settings.folds < 2 or size < FEWEST_FOR_TRIAL:
        return Files()
    share, sources = (
        min(1 / settings.folds, _ENOUGH_TO_TUNE / size),
        sources_of(mode_of(data.files.language()), settings),
    )

    def learn(fold: int) -> list[tuple[Run, Files, Sequence[Shard]]]:
        part, bounds = run.within(f"fold-{fold}"), (fold * share, (fold + 1) * share)
        rest, held_out = hold_out(part, data, *bounds)
        if not (rest.train and held_out):
            return []
        return [(part, _learn(part, rest, hold_out(part.within("slots"), slotted, *bounds)[0], settings), held_out)]

    count = 1 if size < _FEWEST_TO_TUNE else min(settings.folds, round(_ENOUGH_TO_TUNE / size / share))
    if not (
        folds := [
            own for found in run.side_by_side(*(functools.partial(learn, n) for n in range(count))) for own in found
        ]
    ):
        return Files()
    (first, trial, rows), tuned = folds[0], Files()
    if size < _FEWEST_TO_TUNE:
        return as_trial(trial, rows)
    for name in sources if settings.grammar_iterations else ():
        tuned |= tune_grammar(name, first.within(name), rows, trial, settings)
    searches = (
        functools.partial(list_candidates, part, held_out, files | tuned, settings) for part, files, held_out in folds
    )
    lists = [shard for own in run.side_by_side(*searches) for shard in own]
    tuned |= tune_weights(run, lists, starting_weights(sources, settings), settings.seed)
    return tuned | as_trial(trial | tuned, rows)


def _classes(files: Files, shard: Shard) -> Iterator[list[str]]:
    return (list(map(slots.class_of, words)) for words in texts_of(files, shard))


def _current(files: Files, settings: AutoSettings) -> Files:
    return migration.current(files, settings.seed, settings.folds > 1)


def _open_generator(files: Files, settings: AutoSettings) -> Answerer:
    files = _current(files, settings)
    return SentenceGenerator(files, settings.obligatory) if RULES in files else AutoGenerator(files, settings)


def _write_templates(files: Files, settings: AutoSettings) -> str:
    files = _current(files, settings)
    return rule_sets.write_templates(files) if RULES in files else rewording.write_templates(files)


def _list_rules(files: Files, settings: AutoSettings) -> Iterator[Rule]:
    files = _current(files, settings)
    return list_sentences(files) if RULES in files else listing.list_rules(files, settings)


def _open_parser(files: Files, _: AutoSettings) -> Answerer:
    own = files.part(_PARSER)
    return SpanParser(own) if FRAMES in own else AutoParser(own)


def _has_parser(files: Files) -> bool:
    return f"{_PARSER}.{RANKER}" in files


AUTO = System(
    AutoSettings,
    ANY_STRUCTURE,
    train,
    _list_rules,
    _open_generator,
    _open_parser,
    _has_parser,
    rests_on_values=True,
    templates=_write_templates,
)
RETRIEVAL = System(
    Settings, ANY_STRUCTURE, retrieval.train, listing.list_examples, retrieval.Retrieval, rests_on_values=True
)
