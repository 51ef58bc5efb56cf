"""The survey: a first sum over all documents, from which the corpus's style is found."""

import functools
from collections import Counter
from collections.abc import Sequence

import pyarrow.compute as pc

from distgen.addresses import join
from distgen.learning.evidence import Evidence
from distgen.meaning.values import ACT, SUBJECT
from distgen.model.files import Files, write_json
from distgen.runtime.run import Run
from distgen.runtime.storage import store
from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.pool import on_a_worker
from distgen.systems.sentences import traits, units
from distgen.systems.sentences.learning import agreement
from distgen.systems.sentences.learning.alignment import aligned_documents
from distgen.systems.sentences.learning.contexts import CONTEXTS, contexts_table
from distgen.systems.sentences.learning.cues import FIRST_EVIDENCE, Cues
from distgen.systems.sentences.learning.kinds import learn_kinds
from distgen.systems.sentences.learning.relevance import choose_traits, weigh_traits
from distgen.systems.sentences.learning.syntax import learn_syntax
from distgen.systems.sentences.learning.tallies import Tallies, added, is_question, tally
from distgen.systems.sentences.style import COMMAS, STYLE, Style
from distgen.values.dictionary import dictionary
from distgen.values.glossary import Glossary, glossary_of

_OFTEN = 8  # texts of an act, to tell that it needs no words of its own
_FRAMED = 0.5  # of an act's texts have one word of its own, or a question, if it does need them
_NAMING = 0.1  # of an act's texts begin with a name, if it can be a statement about one thing
_BEFORE_VERB_WEIGHT = 10  # we join predicates, so a coordinator before a verb counts for more than one in a list


def survey_style(run: Run, documents: Sequence[Shard], files: Files) -> Files:
    def work(folder: str) -> None:
        tallies = run.pool.reduce(_tally_shard, documents, files, added)
        on_a_worker(run.pool, "survey", functools.partial(_conclude, folder, tallies, files))

    return Files.of(run.phase("survey", work), STYLE, CONTEXTS, FIRST_EVIDENCE)


def _tally_shard(shard: Shard, files: Files) -> Tallies:
    return tally(aligned_documents(shard, files), glossary_of(files))


def _conclude(folder: str, tallies: Tallies, files: Files) -> None:
    glossary, evidence = glossary_of(files), Evidence(tallies.cases, traits.is_ordered)
    style = Style(learn_syntax(tallies, glossary))
    if SUBJECT in glossary.known.kinds:
        style.kinds, style.subjects = learn_kinds(tallies.profiles)
    else:
        choose_traits(style, evidence, tallies, glossary)
        weigh_traits(style, evidence.scope(units.ABOUT))
    style.leads = agreement.learn_leads(evidence, tallies, style.syntax, dictionary(glossary.known.language))
    style.joints = agreement.learn_joints(tallies, style.leads)
    style.before, style.after = agreement.learn_alternations(evidence, tallies, dictionary(glossary.known.language))
    style.heard = agreement.learn_heard(tallies, style.before)
    _learn_punctuation(style, tallies, glossary)

    is_kept = pc.field("trait").isin(["", *(style.traits or ())]) & (pc.field("scope") == units.ABOUT)
    cases = tallies.cases.filter(is_kept)
    style.plain_acts = _plain_acts(tallies, Cues(cases, glossary, style), style.syntax.topics)
    write_json(join(folder, STYLE), style.to_json())
    store.write_table(join(folder, CONTEXTS), contexts_table(tallies))
    store.write_table(join(folder, FIRST_EVIDENCE), cases)


def _learn_punctuation(style: Style, tallies: Tallies, glossary: Glossary) -> None:
    """How sentences end, and what joins two predicates."""
    within, final = Counter[str](), Counter[str]()
    for (is_last, ending), count in sorted(tallies.endings.items()):
        if not is_question(ending):
            (final if is_last else within)[ending] += count
    space = "" if glossary.tokenizer.unsegmented else " "
    marked = [ending + space for ending, _ in final.most_common() if ending]
    plain = " . " if glossary.tokenizer.pretokenized else ". "
    style.stop = next(iter([*(ending for ending, _ in within.most_common() if ending), *marked]), plain)
    style.last_stop = final.most_common(1)[0][0] if final else style.stop.rstrip()

    syntax, joins = style.syntax, Counter[tuple[str, ...]]()
    for keys, count in sorted(item for item in tallies.ngrams.items() if len(item[0]) > 2):
        first, *inner, last = map(syntax.is_coordinator, keys)
        if all(inner) and not (first or last):
            joins[keys[1:-1]] += count * (_BEFORE_VERB_WEIGHT if keys[-1] in syntax.verbs else 1)
    usual = [joint for joint, _ in joins.most_common()]
    style.comma = next((joint[0] for joint in usual if len(joint) == 1 and joint[0] in COMMAS), "")
    style.conjunction = " ".join(next((joint for joint in usual if joint[-1] in syntax.conjunctions[:1]), ()))


def _plain_acts(tallies: Tallies, cues: Cues, topics: Sequence[str]) -> list[str]:
    """The acts that any statement of their slots performs: the commonest, and others without words of their own.

    An act whose texts never begin with a name has such words, even if they vary too much to be found.
    """
    counts = Counter[str]()
    for (act, _), count in sorted(tallies.acts.items()):
        counts[act] += count
    plain = []
    for rank, (act, count) in enumerate(counts.most_common()):
        is_framed = rank and (count < _OFTEN or cues.widest_share(traits.trait(traits.VALUE, ACT), act) >= _FRAMED)
        is_nameless = rank and sum(tallies.act_openings[act, topic] for topic in topics) < _NAMING * count
        if not (is_framed or is_nameless) and tallies.acts[act, True] < _FRAMED * count:
            plain.append(act)
    return sorted(plain)
