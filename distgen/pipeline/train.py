"""A training run from end to end: check the inputs, shard them, train a system, store its model."""

import functools
import hashlib
import json
import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from distgen.addresses import absolute, join, redact
from distgen.corpus.example import Corpus, Example
from distgen.corpus.loading.pieces import Piece, pieces_of
from distgen.errors import InputError
from distgen.learning.table import check_size
from distgen.meaning.language import Language
from distgen.model import files
from distgen.model.files import Files, Lexicon
from distgen.model.interface import Data
from distgen.model.settings import FILE_SETTINGS, Settings
from distgen.model.templates import CORRECTIONS, GIVEN, STORED, template_lines, with_templates
from distgen.model.trial import trial_of, without_trial
from distgen.pipeline.corrections import Joined
from distgen.pipeline.infer import Request, open_answerer
from distgen.pipeline.publish import publish
from distgen.pipeline.report import report_training
from distgen.pipeline.shard import Census, take_census, write_shards
from distgen.pipeline.spread import IN_PIECES, Spread, take_spread_census
from distgen.pipeline.validate import MAX_WORDS, check_lengths, open_language, without_bad_rows
from distgen.pipeline.verdict import VERDICT, judge
from distgen.runtime.run import Run, check_run, open_run
from distgen.runtime.storage import manifest, store
from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.launch import open_pool
from distgen.runtime.workers.pool import InlinePool, Pool, on_a_worker
from distgen.systems import registry
from distgen.text.language_model import LanguageModel
from distgen.text.survey import TextSurvey
from distgen.text.tokenizer import Tokenizer
from distgen.text.vocabulary import Vocabulary
from distgen.values.copying.database import DATABASE_NAMES, stored_names
from distgen.values.learning.survey import survey_values

log = logging.getLogger(__name__)

_MOST_INLINE = 300  # examples; Ray takes longer to start than it would save


@dataclass(frozen=True)
class Plan:
    """A run whose inputs have all been read once and found good."""

    out: str
    system: str
    settings: Settings
    corpora: Mapping[str, tuple[Corpus, Census]]  # "train", and maybe "dev"
    lexicon: Lexicon
    tokenizer: Tokenizer
    language: Language
    inputs: Mapping[str, str]  # content hashes
    extras: Mapping[str, bytes]  # further files of the model: templates, corrections and names
    templates: str  # where those came from
    spreads: Mapping[str, Spread]  # of the corpora that workers read

    def recorded_settings(self) -> dict[str, Any]:
        values = self.settings.recorded().items()
        recorded = {name: redact(value) if isinstance(value, str) else value for name, value in values}
        return recorded | {name: self.inputs[name] for name in FILE_SETTINGS if name in self.inputs}  # not where it lay

    def identity(self) -> dict[str, Any]:
        return {"system": self.system, **self.recorded_settings()}


def plan(
    out: str,
    train: Corpus,
    dev: Corpus | None,
    lexicon: Lexicon,
    system: str,
    values: Mapping[str, Any],
    grammar: str | None = None,
    skip_bad: bool = False,
    templates: str | None = None,
    corrections: Sequence[Example] = (),
    database: str | None = None,
    readers: Callable[[], Pool] = InlinePool,
) -> Plan:
    """Raises for whatever is wrong with the inputs, before any file is written.

    `readers` gives the pool that reads a large corpus. For any other it is not called, so no worker has to start.
    With `skip_bad`, bad rows are left out and counted, and the run is that of the corpora without them.
    """
    parts, notation = {"train": train} | ({} if dev is None else {"dev": dev}), str(values.get("notation", "auto"))
    if skip_bad:
        parts = without_bad_rows(parts, notation, grammar)
    language = open_language(parts["train"], notation, grammar)
    chosen = registry.system(system)
    settings = chosen.settings.parse(values)
    language.require(chosen.structures, system)
    survey = TextSurvey()
    pieces = {part: _pieces(out, part, own) for part, own in parts.items()}
    spreads = {part: take_spread_census(own, readers(), language, survey) for part, own in pieces.items() if own}
    corpora = {
        part: (own, spreads[part].census if part in spreads else take_census(own, language.learn, survey))
        for part, own in parts.items()
    }
    for wordings in lexicon.values():
        for wording in wordings:
            survey.add_name(wording)
    tokenizer = survey.tokenizer(settings.is_tokenized())
    log.info(
        "the meanings are read as %s%s",
        language.notation,
        "; --set notation=NAME overrides that" * (notation == "auto"),
    )
    log.info("the texts are read as %s", _describe(tokenizer, settings.is_tokenized() is None))
    for part, (corpus, census) in corpora.items():
        if part in spreads:
            spreads[part].check_lengths(readers(), tokenizer)
        elif census.longest > MAX_WORDS:
            check_lengths(corpus, tokenizer)
    inputs = {part: census.digest for part, (_, census) in corpora.items()}
    if lexicon:
        inputs["lexicon"] = hashlib.sha256(json.dumps(dict(lexicon)).encode()).hexdigest()
    if language.grammar:
        inputs["grammar"] = hashlib.sha256(json.dumps(language.grammar.source).encode()).hexdigest()
    inputs |= {key: _check_file(key, address) for key in FILE_SETTINGS if (address := getattr(settings, key, ""))}
    extras = _extras(system, templates, corrections)
    if database and language.notation != "sql":
        raise InputError(f"a database gives names to SQL, and these meanings are {language.notation}; use --lexicon")
    extras |= {DATABASE_NAMES: stored_names(database)} if database else {}
    inputs |= {name: hashlib.sha256(content).hexdigest() for name, content in extras.items()}
    planned = Plan(
        absolute(out),
        system,
        settings,
        corpora,
        lexicon,
        tokenizer,
        language,
        inputs,
        extras,
        redact(templates or ""),
        spreads,
    )
    check_run(planned.out, planned.identity(), inputs)
    return planned


def _pieces(out: str, part: str, corpus: Corpus) -> list[Piece]:
    """None if a run in this folder has the corpus's digest as the driver alone takes it."""
    is_several = isinstance(corpus, Joined) and not (corpus.left_out or corpus.last)
    pieces = pieces_of(corpus.parts if isinstance(corpus, Joined) and is_several else [corpus])
    earlier = manifest.read_manifest(out) if pieces and not store.is_file(out) else None
    return pieces if not earlier or earlier.inputs.get(part, IN_PIECES).startswith(IN_PIECES) else []


def _extras(system: str, templates: str | None, corrections: Sequence[Example]) -> dict[str, bytes]:
    """Templates keep their line numbers."""
    rows = [(redact(own.place), own.meaning, own.texts[0]) for own in corrections]
    found = {CORRECTIONS: json.dumps(rows, ensure_ascii=False, indent=1).encode()} if rows else {}
    if templates and not registry.system(system).templates:
        raise InputError(f"a {system} model has no templates; leave out --templates, or use --system auto")
    if templates:
        lines = {
            int(own.place.rpartition(":")[2]): own.text
            for own in template_lines(with_templates(Files(), templates)[GIVEN])
        }
        found[STORED] = "".join(f"{lines.get(n, '')}\n" for n in range(1, max(lines, default=0) + 1)).encode()
    return found


@contextmanager
def planned_on_pool(
    planning: Callable[[Callable[[], Pool]], Plan], workers: int | None, address: str | None
) -> Iterator[tuple[Plan, Pool]]:
    """The pool starts when it is first needed. Unless workers are asked for, a small corpus gets none."""
    with ExitStack() as cleanup:
        start = functools.cache(lambda: cleanup.enter_context(open_pool(workers, address)))
        planned = planning(start)
        is_small = workers is None and not address and planned.corpora["train"][1].examples <= _MOST_INLINE
        yield planned, cleanup.enter_context(open_pool(0)) if is_small and not planned.spreads else start()


@contextmanager
def carry_out(
    planned: Plan, pool: Pool, tracking: bool = True, name: str | None = None, workers: int | None = None
) -> Iterator[Run]:
    """Train, or resume, until the run folder has its model; then lend the run, still open, for scoring.

    The corpus is cut into enough shards for so many `workers`, by default all of the pool's.
    """
    settings, inputs = planned.identity(), planned.inputs
    with open_run(planned.out, settings=settings, inputs=inputs, pool=pool, tracking=tracking, name=name) as run:
        trained = Files() if _is_complete(run) else _train(run, planned, workers or pool.size)
        model = run.phase("model", lambda folder: files.save(trained, folder))
        publish(run, model.address)
        report_training(run)
        yield run


def _is_complete(run: Run) -> bool:
    """Whether it is a finished run of an earlier format, whose phases need not be today's."""
    return run.manifest.format < manifest.FORMAT and run.is_finished("model")


def _train(run: Run, planned: Plan, workers: int) -> Files:
    system = registry.system(planned.system)
    if run.manifest.format < manifest.FORMAT:
        run.upgrade(system.keeps_phase)
    data = _store_corpus(run, planned, workers)
    needs_glossary = system.generator and not system.rests_on_values
    trained, glossary = run.side_by_side(
        lambda: system.train(run, data, planned.settings),
        lambda: survey_values(run, data) if needs_glossary else Files(),
    )
    trained, trial = without_trial(trained) | glossary, trial_of(trained)
    if STORED in planned.extras:
        _check_templates(trained, planned)
    if trial:
        judging = functools.partial(on_a_worker, run.pool, "verdict", functools.partial(judge, *trial, trained))
        trained |= Files.of(run.phase("verdict", lambda to: files.write_json(join(to, VERDICT), judging())), VERDICT)
    return trained


def _check_templates(trained: Files, planned: Plan) -> None:
    """Only a trained model can tell a field that it lacks. The error names the user's file, and not its copy."""
    try:
        open_answerer(Request(trained))
    except InputError as error:
        raise InputError(str(error).replace(redact(trained[STORED]), planned.templates)) from None


def _describe(tokenizer: Tokenizer, is_found: bool) -> str:
    if tokenizer.pretokenized:
        return "already tokenised, and split at spaces only" + "; --set tokenized=false overrides that" * is_found
    kind = "a script without spaces" if tokenizer.unsegmented else "ordinary writing, with punctuation split off"
    return kind + "; --set tokenized=true splits them at spaces only" * is_found


def _store_corpus(run: Run, planned: Plan, workers: int) -> Data:
    def write(folder: str) -> list[Shard]:
        vocabulary, shards = Vocabulary(), []

        def encode(text: str) -> list[int]:
            return vocabulary.encode(planned.tokenizer.split(text))

        for part, (corpus, census) in planned.corpora.items():
            if spread := planned.spreads.get(part):
                shards += spread.write_shards(
                    run.pool, join(folder, part), planned.tokenizer, vocabulary, planned.settings.seed
                )
            else:
                shards += write_shards(join(folder, part), corpus, census, encode, workers, planned.settings.seed)
        check_size("words", len(vocabulary))
        store.write_table(join(folder, files.WORDS), pa.table({"word": vocabulary.words}))
        files.write_lexicon(join(folder, files.LEXICON), planned.lexicon)
        files.write_json(join(folder, files.LANGUAGE), planned.language.to_json())
        for name, content in planned.extras.items():
            store.write_bytes(join(folder, name), content)
        header = {"format": files.FORMAT, "system": planned.system, "settings": planned.recorded_settings()}
        files.write_json(join(folder, files.HEADER), header | {"tokenizer": planned.tokenizer.to_json()})
        return shards

    phase = run.phase("corpus", write)
    train, dev = (
        tuple(shard for shard in phase.shards if shard.address == join(phase.address, part, f"{shard.name}.arrow"))
        for part in ("train", "dev")
    )
    return Data(train, dev, Files.of(phase, files.HEADER, files.WORDS, files.LEXICON, files.LANGUAGE, *planned.extras))


def _check_file(setting: str, address: str) -> str:
    """Its hash."""
    if not store.is_file(address):
        raise InputError(f"{redact(address)}: no such file; check the setting {setting}")
    path = store.local_path(address)
    if setting == "language_model":
        LanguageModel(path, Vocabulary())
    with path.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()
