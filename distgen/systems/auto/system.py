"""Training `auto`: learn the values; then a sentence grammar, or the parts that a reranker chooses between."""

import functools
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
from distgen.systems.auto import listing, retrieval, rewording, slots
from distgen.systems.auto.generator import AutoGenerator, sources_of
from distgen.systems.auto.grammars import learn_grammar
from distgen.systems.auto.migration import with_sentence_grammar
from distgen.systems.auto.modes.choice import mode_of, suits_sentence_grammar
from distgen.systems.auto.neighbours.exemplars import store_exemplars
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
    parser = _train_parser(run.within(_PARSER), data, settings).named(_PARSER) if settings.parser else Files()
    data = Data(data.train, (), data.files | survey_values(run, data))
    if suits_sentence_grammar(data.files):
        return sentences.train(run, data, settings.seed, settings.folds > 1, settings.obligatory) | parser
    slotted = slots.delexicalise_corpus(run, data)
    return _tune(run, data, slotted, settings) | _learn(run, data, slotted, settings) | parser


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
    for name in sources_of(mode_of(data.files.language()), settings):
        files |= learn_grammar(name, run, Data(slotted.train, (), slotted.files | shared))
    return files | shared.named("slots") | learn_adequacy(run, slotted)


def _tune(run: Run, data: Data, slotted: Data, settings: AutoSettings) -> Files:
    """Folds are held out in turn, until enough examples have been; a large corpus needs only part of one."""
    size = sum(shard.rows for shard in data.train)
    if settings.folds < 2 or size < FEWEST_FOR_TRIAL:
        return Files()
    share, lists = min(1 / settings.folds, _ENOUGH_TO_TUNE / size), list[Shard]()
    sources, tuned = sources_of(mode_of(data.files.language()), settings), Files()
    trial: tuple[Files, Sequence[Shard]] | None = None
    for fold in range(min(settings.folds, round(_ENOUGH_TO_TUNE / size / share))):
        part, bounds = run.within(f"fold-{fold}"), (fold * share, (fold + 1) * share)
        rest, held_out = hold_out(part, data, *bounds)
        if not (rest.train and held_out):
            continue
        files = _learn(part, rest, hold_out(part.within("slots"), slotted, *bounds)[0], settings)
        trial = trial or (files, held_out)
        if size < _FEWEST_TO_TUNE:
            return as_trial(*trial)
        for name in sources if settings.grammar_iterations and not fold else ():
            tuned |= tune_grammar(name, part.within(name), held_out, files, settings)
        lists += list_candidates(part, held_out, files | tuned, settings)
    tuned |= tune_weights(run, lists, starting_weights(sources, settings), settings.seed) if lists else Files()
    return tuned | as_trial(trial[0] | tuned, trial[1]) if trial else tuned


def _classes(files: Files, shard: Shard) -> Iterator[list[str]]:
    return (list(map(slots.class_of, words)) for words in texts_of(files, shard))


def _current(files: Files, settings: AutoSettings) -> Files:
    is_old = RULES not in files and suits_sentence_grammar(files)
    own = with_sentence_grammar(files, settings.seed, settings.folds > 1) if is_old else files
    return own if RULES in own else files


def _open_generator(files: Files, settings: AutoSettings) -> Answerer:
    files = _current(files, settings)
    return SentenceGenerator(files, settings.obligatory) if RULES in files else AutoGenerator(files, settings)


def _write_templates(files: Files, settings: AutoSettings) -> str:
    files = _current(files, settings)
    return rule_sets.write_templates(files) if RULES in files else rewording.write_templates(files)


def _list_rules(files: Files, settings: AutoSettings) -> Iterator[Rule]:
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
