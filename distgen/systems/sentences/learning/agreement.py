"""Finding the words that go with a value: the leads of each field, its list joints, and the words that alternate."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np
import regex

from distgen.learning.evidence import Evidence, Scope, log_factor
from distgen.systems.sentences import traits, units
from distgen.systems.sentences.alternations import AFTER_TRAITS, BEFORE_TRAITS, FIRST_LETTER
from distgen.systems.sentences.leads import LONGEST_LEAD, split_gap
from distgen.systems.sentences.learning.tallies import SOUNDS_AFTER, SOUNDS_BEFORE, Tallies
from distgen.systems.sentences.priors import neighbour_prior, own_traits
from distgen.systems.sentences.rivals import Rivals
from distgen.systems.sentences.rules import is_slot_key
from distgen.systems.sentences.style import Alternation, Syntax
from distgen.values.dictionary import Dictionary
from distgen.values.folding import shared_start
from distgen.values.traits import LETTER, onset_of

_WORD = regex.compile(r"\p{L}+['’]?")
_LONGEST_LEAD_WORD = 5  # letters
_FEWEST_USES = 3  # of a lead anywhere in the corpus, so that it is a function word
_OTHER_TRAIT = 0.1  # the prior that something else explains a word before a value, as a title goes by the sex
_GAP_SHARE = 0.05  # of the gaps between a field's items have a word that is their lead
_LED_SHARE = 0.2  # and so many have any such word
_RIVAL_MARGIN = 0.5  # nats by which another trait may explain the choice between rivals better, and they be leads still
_STRONG = 4.0  # nats, with which one lead must depend on its values for its field to have any
_ALTERNATES = 2.5  # nats, with which two forms of a word must exclude each other
_ALTERNATES_UNLIKE = 8.0  # likewise, for two words that do not look alike
_SLIPS = 0.1  # of a form's uses may have an outcome that belongs to another form
_SHORTEST_STEM = 3  # letters that two forms of a noun share
_LONGEST_PARTICLE = 3  # letters


def learn_leads(evidence: Evidence, tallies: Tallies, syntax: Syntax, dictionary: Dictionary) -> dict[str, list[str]]:
    """For each field, the short words before its values that the values choose, and those before its lists' items."""
    leads = defaultdict[str, set[str]](set)
    for name in (name for name in evidence.scopes if units.sort_of(name) == units.SLOT):
        field, scope = units.keys_of(name)[0], evidence.scope(name)
        leads[field].update(_chosen_words(scope, field, tallies, syntax, Rivals(scope, dictionary)))
    in_gaps = Counter[tuple[str, str]]()
    for (field, _, _, gap), count in tallies.gaps.items():
        for word in _WORD.findall(gap.lower())[-LONGEST_LEAD:]:
            if word not in (*syntax.conjunctions, *syntax.verbs) and split_gap(gap, {word})[1]:
                in_gaps[field, word] += count
    for (field, word), count in in_gaps.items():
        gaps = sum(times for (other, *_), times in tallies.gaps.items() if other == field)
        led = sum(times for (other, _), times in in_gaps.items() if other == field)
        if count >= max(2, _GAP_SHARE * gaps) and led >= _LED_SHARE * gaps and tallies.ngrams[word, f"{{{field}}}"]:
            leads[field].add(word)
    for field, word in sorted(in_gaps):
        if any(dictionary.are_forms(word, lead) or _is_elided(word, lead) for lead in leads[field]):
            leads[field].add(word)
    return {field: sorted(_function_words(words)) for field, words in sorted(leads.items()) if _function_words(words)}


def _function_words(words: set[str]) -> list[str]:
    """The very short words, and the longer ones that are forms of one word, as "einem" and "einer" are."""
    return [
        word
        for word in words
        if len(word.rstrip("'’")) <= _LONGEST_PARTICLE
        or any(shared_start(word, other) >= _SHORTEST_STEM for other in words - {word})
    ]


def learn_joints(tallies: Tallies, leads: Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
    """For each field, what usually stands between its items, and between the last two. Longer lists show more."""
    between, last = defaultdict[str, Counter[str]](Counter), defaultdict[str, Counter[str]](Counter)
    for (field, is_last, items, gap), count in sorted(tallies.gaps.items()):
        (last if is_last else between)[field][split_gap(gap, leads.get(field, ()))[0]] += count * items**2
    joints = {}
    for field, counts in last.items():
        joint = counts.most_common(1)[0][0]
        with_comma = f",{joint}" if counts[f",{joint}"] else joint
        unseen = ", " if any(map(str.isalpha, joint)) and " " in joint else joint
        joints[field] = [between[field].most_common(1)[0][0] if between[field] else unseen, with_comma]
    return joints


def learn_alternations(
    evidence: Evidence, tallies: Tallies, dictionary: Dictionary
) -> tuple[list[Alternation], list[Alternation]]:
    """Those of the words before a value, and those of the words after one."""
    joints = {word for _, is_last, _, gap in tallies.gaps if is_last for word in _WORD.findall(gap.lower())[:1]}
    after_slot = defaultdict[str, set[str]](set)
    for keys in (keys for keys in tallies.ngrams if len(keys) == 2 and is_slot_key(keys[0])):
        after_slot[keys[1]].add(keys[0])

    def needed_before(one: str, other: str, trait: str) -> float:
        if one in joints and other in joints:
            return _ALTERNATES
        short, long = sorted((one, other), key=lambda word: (len(word), word[-1] not in "'’"))
        if trait != traits.ONSET:
            return math.inf
        if _is_elided(short, long) or _is_elided(long, short):
            return _ALTERNATES
        if long[:-1] != short or (dictionary.exists and not dictionary.has_form(long, short)):
            return math.inf
        return _ALTERNATES if len(short) == 1 and dictionary.exists else _ALTERNATES_UNLIKE

    def needed_after(one: str, other: str, trait: str) -> float:
        stem, (shorter, longer) = shared_start(one, other), sorted((len(one), len(other)))
        if after_slot[one].isdisjoint(after_slot[other]):
            return math.inf
        if trait == traits.PLURAL:
            return _ALTERNATES if stem >= max(_SHORTEST_STEM, shorter - 2) else math.inf
        if one[0] in "'’" and stem and (shorter == longer or shorter == 1):
            return _ALTERNATES
        return _ALTERNATES_UNLIKE if shorter == longer <= _LONGEST_PARTICLE else math.inf

    return (
        list(_alternations(evidence.scope(SOUNDS_AFTER), BEFORE_TRAITS, needed_before)),
        list(_alternations(evidence.scope(SOUNDS_BEFORE), AFTER_TRAITS, needed_after)),
    )


def learn_heard(tallies: Tallies, alternations: Sequence[Alternation]) -> dict[str, str]:
    """How the first words of values sound, where the word before them shows what their spelling does not."""
    onsets = {
        form: outcomes[0]
        for alternation in alternations
        for form, outcomes in alternation.forms.items()
        if alternation.trait == traits.ONSET and len(outcomes) == 1
    }
    votes = defaultdict[str, Counter[str]](Counter)
    for (before, word), count in sorted(tallies.onsets.items()):
        if before in onsets:
            votes[word][onsets[before]] += count
    spelled_first = {word: sorted(counts, key=lambda onset: onset != onset_of(word)) for word, counts in votes.items()}
    return {word: max(spelled_first[word], key=votes[word].__getitem__) for word in sorted(votes)}


def _chosen_words(scope: Scope, field: str, tallies: Tallies, syntax: Syntax, rivals: Rivals) -> list[str]:
    """A field has leads only if some word depends on its very values. Those that depend on their sound are then too."""
    is_own = np.isin(scope.traits, own_traits(scope, field))
    is_onset = np.array([traits.family(name) == traits.ONSET for name in scope.traits], np.bool_)
    priors = np.where(is_own | is_onset, neighbour_prior(scope, field, units.LEFT) / 2, _OTHER_TRAIT)
    words, is_proven = [], False
    for name in (name for name in scope.units if units.sort_of(name) == units.LEFT) if is_own.any() else ():
        word = units.keys_of(name)[0]
        is_small = _WORD.fullmatch(word) and len(word) <= _LONGEST_LEAD_WORD
        is_frequent = tallies.ngrams[word,] >= _FEWEST_USES or word[-1:] in "'’"
        if (
            not (is_small and is_frequent)
            or _has_other_cause(scope, name, field)
            or word in (*syntax.conjunctions, *syntax.verbs)
        ):
            continue
        posteriors, log_factors = scope.posteriors(name, priors), scope.finding(name).log_factors
        if posteriors[is_own | is_onset].sum() > 0.5:
            words.append(word)
            is_proven = is_proven or (log_factors[is_own].max() > _STRONG and posteriors[is_own].sum() > 0.9)
        others = rivals.of(name)
        among_rivals = scope.finding(name, others).log_factors
        by_value = among_rivals[is_own].max()
        if others and by_value > max(0.0, among_rivals[~(is_own | is_onset)].max(initial=0.0) - _RIVAL_MARGIN):
            words.append(word)
            is_proven = is_proven or by_value > among_rivals[is_onset].max(initial=0.0)
    return words if is_proven else []


def _has_other_cause(scope: Scope, name: str, field: str) -> bool:
    """Whether another field explains a word well, as the sex does a title before a name."""
    log_factors = scope.finding(name).log_factors
    is_other = [traits.family(own) == traits.VALUE and field not in traits.fields_of(own) for own in scope.traits]
    return bool(log_factors[is_other].max(initial=0.0) > max(_STRONG, log_factors.max() - _STRONG))


def _is_elided(elided: str, whole: str) -> bool:
    """Whether one word is another with an apostrophe for its end: "d'" and "de", or "dell'" and "del"."""
    return elided[-1] in "'’" and whole[-1] not in "'’" and elided[:-1] in (whole[:-1], whole, whole + whole[-1])


def _alternations(
    scope: Scope, names: Sequence[str], needed: Callable[[str, str, str], float]
) -> Iterator[Alternation]:
    """Families of words that exclude each other by one trait. A word joins the family of its first such trait."""
    pairs, settled = list(_pairs(scope.units)), set[str]()
    for name in names:
        families: dict[str, dict[str, list[str]]] = {}
        for one, other in pairs:
            if one in settled or other in settled or (least := needed(one, other, name)) == math.inf:
                continue
            if forms := _exclusive({word: scope.counts(word, name) for word in (one, other)}, least):
                family = families.get(one, {}) | families.get(other, {}) | forms
                families |= dict.fromkeys(family, family)
        for word, family in sorted(families.items()):
            if word == min(family):
                widest = max(sorted(family), key=lambda form: len(family[form]))
                has_default = name in (FIRST_LETTER, LETTER) and len(family[widest]) > 2
                yield Alternation(name, dict(sorted(family.items())), widest if has_default else "")
        settled |= families.keys()


def _pairs(words: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Words that begin alike, and any two short ones."""
    for _, alike in itertools.groupby(words, key=lambda word: word[:1]):
        yield from itertools.combinations(alike, 2)
    short = [word for word in words if len(word) <= _LONGEST_PARTICLE]
    yield from ((one, other) for one, other in itertools.combinations(short, 2) if one[0] != other[0])


def _exclusive(counts: Mapping[str, Mapping[str, int]], needed: float) -> dict[str, list[str]]:
    """The outcomes of each of two forms, if they have none in common but for slips, and that is no accident."""
    first, second = counts.values()
    totals = Counter(first) + Counter(second)
    forms = {
        word: sorted(outcome for outcome, count in own.items() if 2 * count > totals[outcome])
        for word, own in counts.items()
    }
    for word, own in counts.items():
        if not forms[word] or sum(own[outcome] for outcome in forms[word]) < (1 - _SLIPS) * sum(own.values()):
            return {}
    return forms if max(log_factor(first, totals), log_factor(second, totals)) >= needed else {}
