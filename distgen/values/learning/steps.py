"""Learning how a corpus writes its values: renderings, then wordings of single values, then what decides a word."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from distgen.meaning.notations.protocol import LOGICAL_FORMS
from distgen.meaning.values import ACT, NUMERIC, SUBJECT, Value
from distgen.model.files import Files
from distgen.text.sentences import Region, Splitter, learn_splitter
from distgen.values import locales
from distgen.values.conventions import Conventions, are_truths, category_key
from distgen.values.dictionary import dictionary
from distgen.values.faithfulness import draft_of, statement_of
from distgen.values.finding import Finder, Mention
from distgen.values.glossary import Glossary
from distgen.values.knowledge import Entry, Kind, Knowledge
from distgen.values.learning import habits
from distgen.values.learning.accounting import learn_accounts
from distgen.values.learning.alterations import learn_alterations
from distgen.values.learning.approximations import number_contexts
from distgen.values.learning.columns import band_edges, is_stated
from distgen.values.learning.conditions import learn_agreement
from distgen.values.learning.derivations import learn_derivations
from distgen.values.learning.habits import Pair
from distgen.values.learning.wordings import learn_wordings
from distgen.values.matcher import Passage, pattern_of
from distgen.values.renderings import fitting
from distgen.values.renderings.lists import SEPARATORS, split_items
from distgen.values.renderings.numbers import Digits
from distgen.values.renderings.strings import Text

_SEPARATOR_SAMPLES = 400  # values of a field that its list separator is chosen on
_RENDERING_SAMPLES = 400  # samples of a kind that its renderings are chosen on
_CATEGORY_REPEATS = 3  # times that the values of a category occur, on average
_SHORT_WORD = 3  # letters of a word that may be part of a meaning by accident
_MOST_CATEGORIES = 200
_QUERY_SHARE, _QUERY_COMBINATIONS = 0.8, 10  # of the pairs have one sentence for several records; sets of their types


class Example(NamedTuple):
    place: str
    meaning: str
    passage: Passage


def learn_knowledge(files: Files, sample: Sequence[Example], wants_sentences: bool) -> Knowledge:
    """Each step finds the values again, with what the earlier ones have learned.

    With `wants_sentences` the glossary is for the sentence grammar, if the corpus turns out to suit that.
    """
    words = Counter(atom for example in sample for atom in example.passage.atoms)
    is_records = files.language().structure not in LOGICAL_FORMS
    known = Knowledge(language=_language(sample, words, is_checked=wants_sentences and is_records))

    def read(explores: bool = False, finds: bool = True) -> list[Pair]:
        glossary = Glossary(files, known)
        finder, pairs = Finder(glossary, explores), []
        for place, meaning, passage in sample:
            values = glossary.with_derived(glossary.values(meaning))
            pairs.append(Pair(place, meaning, passage, values, finder.find(values, passage) if finds else []))
        return pairs

    unread = read(finds=False)
    known.kinds = {value.kind: Kind() for pair in unread for value in pair.values}
    known.is_query = _is_query(unread, Glossary(files, known))
    known.is_for_sentences = wants_sentences and is_records and not known.is_query
    _learn_separators(known, unread, Glossary(files, known).conventions)
    unread = read(finds=False)
    _learn_renderings(known, unread, Glossary(files, known), words)
    if known.is_for_sentences:
        _learn_columns(unread, Glossary(files, known))
    pairs = read(explores=True)
    if known.is_for_sentences and Glossary(files, known).conventions.fields:
        known.derived = dict(learn_derivations(Glossary(files, known), pairs, words))
        pairs = read(explores=True) if known.derived else pairs
    finder = Finder(Glossary(files, known))
    numbers = [(pair.values, list(_numbers(pair, finder))) for pair in pairs if SUBJECT not in known.kinds]
    known.numbers = number_contexts(numbers)
    if known.is_for_sentences and known.is_loose():
        return learn_knowledge(files, sample, wants_sentences=False)
    learn_alterations(known, pairs)
    _learn_categories(known, pairs, Glossary(files, known).conventions)

    pairs = read()
    known.fixed = habits.fixed_numbers(pairs)
    for identity, keys in learn_wordings([_sayable(pair, known) for pair in pairs]).items():
        known.values.setdefault(identity, Entry()).wordings += [" ".join(key) for key in keys]
    pairs, glossary = read(), Glossary(files, known)
    habits.learn_habits(glossary, pairs)
    known.splitter = _learn_splitter(pairs, glossary)
    glossary = Glossary(files, known)
    if not is_records:
        statements = [statement_of(glossary, pair.meaning, pair.passage, pair.mentions) for pair in pairs]
        known.accounts = learn_accounts(statements)
    if not (known.is_for_sentences or known.is_loose()):
        drafts = [draft_of(glossary, pair.values, pair.passage, pair.mentions) for pair in pairs]
        known.agreement = learn_agreement(drafts, known.kinds, words, glossary.conventions.fields)
    return known


def _language(sample: Sequence[Example], words: Counter[str], is_checked: bool) -> str:
    """Dictionaries take a second to read, so only a corpus that will need one has its language checked by them."""
    guess = locales.ranked_languages(words)
    if not is_checked:
        return guess[0]
    ordinary = Counter[str]()
    for _, meaning, passage in sample:
        written = (passage.text[start:stop].lower() for start, stop in passage.spans)
        ordinary.update(word for word in written if word not in meaning.lower() or len(word) <= _SHORT_WORD)
    return locales.checked_language(guess, ordinary)


def _learn_columns(pairs: Sequence[Pair], glossary: Glossary) -> None:
    """Which fields texts state, which hold lists, and how large their numbers are."""
    finder = Finder(glossary, explores=True)
    for name, met in _by_kind(pairs).items():
        if name in glossary.conventions.fields and met[0][0].is_literal:
            kind = glossary.known.kinds[name]
            kind.is_stated = is_stated(met, finder)
            kind.is_list = any(value.items for value, _ in met)
            kind.edges = band_edges([value.amount for value, _ in met if value.amount is not None])


def _sayable(pair: Pair, known: Knowledge) -> tuple[Sequence[Value], Passage, Sequence[Mention]]:
    """A pair as wordings are learned from it. The words for a field that is never stated take stronger evidence."""
    values = [value if known.kind(value.kind).is_stated else value._replace(is_literal=False) for value in pair.values]
    return values, pair.passage, pair.mentions


def _learn_splitter(pairs: Sequence[Pair], glossary: Glossary) -> Splitter:
    texts = [
        (pair.passage.text, [Region(own.start, own.stop, pair.values[own.value].kind) for own in pair.mentions])
        for pair in pairs
    ]
    language = glossary.known.language
    words = dictionary(language if glossary.known.is_for_sentences else "")
    return learn_splitter(
        texts, glossary.tokenizer.sentence_case, locales.has_ordinal_dots(language), words.may_be_word
    )


def _is_query(pairs: Sequence[Pair], glossary: Glossary) -> bool:
    if not glossary.conventions.fields or {ACT, SUBJECT} & glossary.known.kinds.keys():
        return False
    several = [pair for pair in pairs if len({value.record for value in pair.values}) > 1]
    single = sum(len(Splitter(is_cased=False).split(pair.passage.text)) <= 1 for pair in several)
    combinations = {frozenset(value.role for value in pair.values) for pair in several}
    return single >= _QUERY_SHARE * len(pairs) and len(combinations) >= _QUERY_COMBINATIONS


def _by_kind(pairs: Sequence[Pair]) -> dict[str, list[tuple[Value, Passage]]]:
    found = defaultdict(list)
    for pair in pairs:
        for value in pair.values:
            found[value.kind].append((value, pair.passage))
    return found


def _learn_separators(known: Knowledge, pairs: Sequence[Pair], conventions: Conventions) -> None:
    """A cell holds a list if texts have its items more often apart than as the cell has them."""
    for name, met in _by_kind(pairs).items():
        kind, leads = known.kinds[name], Counter[str]()
        for value, passage in met[:_SEPARATOR_SAMPLES] if name in conventions.fields else ():
            for separator in (own for own in SEPARATORS if own in value.name and not value.items):
                items = split_items(value.name, separator)
                if pattern_of(value.name).key and passage.find(pattern_of(value.name)):
                    leads[separator] -= value.name.casefold() in passage.text.casefold()
                elif len(items) > 1:
                    leads[separator] += all(passage.find(pattern_of(item)) and not item.isdigit() for item in items)
        kind.separator = next((separator for separator, lead in leads.most_common(1) if lead > 0), "")


def _learn_renderings(known: Knowledge, pairs: Sequence[Pair], glossary: Glossary, words: Counter[str]) -> None:
    """In a corpus without capitals, a name has none."""
    is_lower = all(pair.passage.text == pair.passage.text.lower() for pair in pairs)
    plain = Text(glossary.plain_text.opening, "lower" * (is_lower and any(p.passage.text.islower() for p in pairs)))
    for name, met in _by_kind(pairs).items():
        some = met[:: len(met) // _RENDERING_SAMPLES + 1]
        items = [
            (value._replace(name=item), passage) for value, passage in some for item in value.items or [value.name]
        ]
        samples = [(glossary.given(value)[0], passage) for value, passage in items]
        is_number = name.endswith(NUMERIC) or all(value.amount is not None for value, _ in some)
        usages = fitting.fit(samples, None if is_number else plain, glossary.plain_digits, words, known.language)
        is_truth = name in glossary.conventions.fields and are_truths({value.name for value, _ in met})
        is_literal = 4 * sum(bool(passage.find(pattern_of(own))) for own, passage in samples) >= 3 * len(samples)
        known.kinds[name].usages = usages if is_literal or not is_truth else []


def _numbers(pair: Pair, finder: Finder) -> Iterator[tuple[tuple[str, str], float]]:
    """The numbers of a text, each as the value has it, but none that is part of a name or a date."""
    for span, amount in finder.amounts(pair.passage).items():
        around = [pair.values[own.value] for own in pair.mentions if own.start <= span.start and span.stop <= own.stop]
        if not around or around[0].amount == amount:
            yield pair.passage.context(*span), amount


def _learn_categories(known: Knowledge, pairs: Sequence[Pair], conventions: Conventions) -> None:
    """Each spelling of a category becomes its commonest. A number is one only if texts do not give it as a number."""
    found = Counter(pair.values[mention.value].kind for pair in pairs for mention in pair.mentions)
    for name, met in _by_kind(pairs).items():
        if name not in conventions.fields:
            continue
        counts = Counter(item for value, _ in met for item in value.items or [value.name])
        is_truth, is_number = are_truths(set(counts)), any(value.amount is not None for value, _ in met)
        spellings = {category_key(own, is_truth): own for own, _ in reversed(counts.most_common())}
        recurs = len(spellings) <= _MOST_CATEGORIES and counts.total() >= _CATEGORY_REPEATS * len(spellings)
        is_written = any(isinstance(usage.rendering, Digits) for usage in known.kinds[name].usages) and is_number
        is_said = 2 * found[name] >= len(met) or (is_written and 10 * found[name] >= len(met))
        is_near = any(kind == name for kind, _ in known.numbers.values())
        if (is_truth or recurs) and not (is_number and (is_said or is_near or known.is_loose())):
            known.kinds[name].is_category = True
            entries = {(name, own): known.values.get((name, own), Entry()) for own in spellings.values()}
            known.values = {key: entry for key, entry in known.values.items() if key[0] != name} | entries
