"""Learning what decides a word: the trait with whose outcomes it occurs far more narrowly than chance would have it.

The evidence for a condition is a log-likelihood ratio, less the cost of stating it. It has to exceed the logarithm
of the number of words tested, so that a whole corpus is unlikely to have one by chance.
"""

import bisect
import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from distgen.meaning.values import SUBJECT
from distgen.values import locales, traits
from distgen.values.agreement import EDGE, LONGEST_FILLER, Draft, holds, items_of
from distgen.values.knowledge import Agreement, Condition, Kind
from distgen.values.learning.sandhi import alternating_forms
from distgen.values.slotting import is_loss, is_slot
from distgen.values.traits import ANYWHERE, LETTER, ONSET, PLURALS, SIZE, SOUNDS, UNKNOWN, VALUE, VOWEL, family

Site = tuple[str, ...]  # a side, and tokens
Scored = tuple[float, Condition]
_LOCAL_MARGIN = 1.0  # nats of evidence beyond chance, for a condition on the value next to a word
_GLOBAL_MARGIN = 1.0  # the same, for a condition on the whole meaning
_RARE = {True: 0.3, False: 0.08}  # of its expected count, for an outcome to be a writer's slip: in form, and in sense
_COSTS = {traits.CODA: 0.1, VOWEL: 1.0, LETTER: 1.5, traits.ORDER: 0.3, SIZE: 3.0, VALUE: 2.0}
_ACCOMPANIES = 0.95  # of a word's texts must have a kind, for the word to be compared only with texts that have it
_FEW_VALUES = 2
_MOST_FILLERS = 12  # of one place


def learn_agreement(
    drafts: Sequence[Draft], kinds: dict[str, Kind], words: Mapping[str, int], fields: Collection[str]
) -> Agreement:
    """Without fields a kind has many roles, so only a word's neighbour and the sign of a number can decide it."""
    agreement = Agreement()
    local, seen = _local(drafts, kinds, agreement)
    if any(condition.trait in (ONSET, traits.CODA) for _, condition in local.values()):
        agreement.language = locales.best_fit(locales.spelling_languages(), words)
    outcomes = [traits.global_outcomes(draft.values, kinds) for draft in drafts]
    if not fields:
        outcomes = [{trait: own for trait, own in row.items() if family(trait) == traits.SIGN} for row in outcomes]
    rows: dict[Site, set[int]] = defaultdict(set)
    first = {tuple(draft.values): row for row, draft in reversed(list(enumerate(drafts)))}
    for draft in drafts:  # the texts of one meaning are one piece of evidence
        for _, _, site in items_of(draft.tokens):
            rows[site].add(first[tuple(draft.values)])
    found = _simplest(local, _global({row: drafts[row] for row in first.values()}, outcomes, rows))
    fillers = _fillers(drafts, found)
    agreement.conditions = _alternating(_rivals(fillers, found, seen, rows, outcomes) | found, fillers)
    decided = {token for site in agreement.conditions for token in site[1:]}
    agreement.fillers = {place: own for place, own in fillers.items() if _has_decided(own, decided)}
    for forms in alternating_forms(drafts):
        agreement.language = agreement.language or locales.best_fit(locales.spelling_languages(), words)
        agreement.conditions |= {(traits.BEFORE, word): Condition(ONSET, (onset,)) for word, onset in forms.items()}
        agreement.fillers[min(forms), max(forms)] = [(word,) for word in forms]  # in no context, but known as forms
    agreement.onsets = _irregular_onsets(drafts, kinds, agreement)
    return agreement


def _beside(drafts: Sequence[Draft]) -> Iterator[tuple[Draft, int, list[tuple[Site, bool]]]]:
    """Each slot, with the sites near it and whether they are next to it."""
    for draft in drafts:
        for slot, position in enumerate(n for n, token in enumerate(draft.tokens) if is_slot(token)):
            near = traits.neighbours(draft.tokens, position)
            yield draft, slot, [((side, draft.tokens[place]), is_next) for side, place, is_next in near]


def _local(
    drafts: Sequence[Draft], kinds: dict[str, Kind], agreement: Agreement
) -> tuple[dict[Site, Scored], dict[tuple[Site, str], Counter[str]]]:
    """The conditions of words beside a slot, and the outcomes that each such word was met with."""
    usual: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    met: dict[tuple[Site, str], Counter[tuple[str, str]]] = defaultdict(Counter)
    known: dict[tuple[str, str, str], dict[str, str]] = {}
    counted: set[tuple[object, str]] = set()
    for draft, slot, sites in _beside(drafts):
        value, wording = draft.slots[slot]
        if SUBJECT in kinds and (tuple(sites[:1]), wording) in counted:  # an entity recurs with the same words
            continue
        counted.add((tuple(sites[:1]), wording))
        if (own := known.get((*value.identity, wording))) is None:
            every = dict.fromkeys((*PLURALS, *(trait for side in SOUNDS.values() for trait in side)))
            pairs = ((t, traits.local_outcome(t, value, wording, kinds[value.kind], agreement)) for t in every)
            own = known[*value.identity, wording] = {t: o for t, o in pairs if o not in (None, UNKNOWN) and o}
        for trait, outcome in own.items():
            usual[value.kind, trait][outcome] += 1
            for site, is_next in sites:
                if trait in PLURALS or (is_next and trait in SOUNDS[site[0]]):
                    met[site, trait][value.kind, outcome] += 1
    found, seen = dict[Site, Scored](), dict[tuple[Site, str], Counter[str]]()
    needed = math.log(len({site for site, _ in met}) + 1) + _LOCAL_MARGIN
    for (site, trait), counts in met.items():
        observed, expected = seen.setdefault((site, trait), Counter()), defaultdict[str, float](float)
        for (kind, outcome), count in counts.items():
            observed[outcome] += count
            for other, times in usual[kind, trait].items():
                expected[other] += count * times / usual[kind, trait].total()
        score, condition = _split(trait, observed, expected, is_form=True)
        if trait == LETTER and len(expected) < 3 and site[0] == traits.BEFORE:
            continue
        if score > max(needed, found.get(site, (0.0,))[0] + 1e-6):
            is_default = trait == LETTER and 2 * len(condition.outcomes) > len(expected)
            others = tuple(sorted(expected.keys() - set(condition.outcomes)))
            found[site] = score, Condition(trait, others, True) if is_default else condition
    return found, seen


def _split(trait: str, observed: Mapping[str, int], expected: Mapping[str, float], is_form: bool) -> Scored:
    """The outcomes that a word occurs with, and the evidence that it avoids the others."""
    allowed = sorted(own for own, count in observed.items() if count > _RARE[is_form] * expected[own])
    total, inside = sum(observed.values()), sum(observed[own] for own in allowed)
    share = sum(expected[own] for own in allowed) / total
    if share > 1 - 1e-9 or not inside:
        return 0.0, Condition(trait, ())
    score = inside * math.log(inside / total / share)
    score += (total - inside) * math.log((total - inside) / total / (1 - share)) if inside < total else 0.0
    choices = math.log(math.comb(len(expected), len(allowed)) / 2)
    return score - choices - _COSTS.get(family(trait), 0.0), Condition(trait, tuple(allowed))


def _irregular_onsets(drafts: Sequence[Draft], kinds: dict[str, Kind], agreement: Agreement) -> dict[str, str]:
    """How words begin whose spelling misleads or says nothing, going by the words before them: "an hour", "a 1"."""
    votes: dict[str, Counter[str]] = defaultdict(Counter)
    spelled = {}
    for draft, slot, sites in _beside(drafts):
        value, wording = draft.slots[slot]
        for condition in filter(None, (agreement.conditions.get(site) for site, is_next in sites if is_next)):
            if condition.trait == ONSET and len(condition.outcomes) == 1:
                first = traits.first_word(wording, agreement.language)
                votes[first][condition.outcomes[0]] += 1
                spelled[first] = traits.local_outcome(ONSET, value, wording, kinds[value.kind], agreement)
    heard = {first: own.most_common(1)[0][0] for first, own in sorted(votes.items())}
    return {first: onset for first, onset in heard.items() if not votes[first][spelled[first] or ""]}


def _global(
    drafts: Mapping[int, Draft], outcomes: Sequence[Mapping[str, str]], rows: Mapping[Site, set[int]]
) -> dict[Site, Scored]:
    """A word is compared with the texts that have the fields which it comes with."""
    rows_with: dict[str, set[int]] = defaultdict(set)
    for row, draft in drafts.items():
        for value in draft.values:
            rows_with[value.kind].add(row)
    tested = {site: own for site, own in rows.items() if 1 < len(own) < len(drafts)}
    needed, found = math.log(len(tested) + 1) + _GLOBAL_MARGIN, {}
    usual: dict[tuple[frozenset[str], str], Counter[str]] = {}
    for site, own in tested.items():
        some = sorted(own)[:3]
        common = (kind for kind in {value.kind for row in some for value in drafts[row].values})
        company = frozenset(kind for kind in common if len(own & rows_with[kind]) >= _ACCOMPANIES * len(own))
        best: Scored = needed, Condition("", ())
        for trait in sorted(
            {trait for row in some for trait in outcomes[row] if company.issuperset(trait.split("\t")[1:])}
        ):
            if (company, trait) not in usual:
                population = set.intersection(*(rows_with[kind] for kind in company))
                usual[company, trait] = Counter(outcomes[row][trait] for row in population if trait in outcomes[row])
            base = usual[company, trait]
            observed = Counter(outcomes[row][trait] for row in own if outcomes[row].get(trait) in base)
            if len(base) > 1 and observed.total() >= _ACCOMPANIES * len(own):
                expected = {outcome: count * observed.total() / base.total() for outcome, count in base.items()}
                scored = (
                    _threshold(trait, observed, base)
                    if family(trait) == SIZE
                    else _split(trait, observed, expected, False)
                )
                best = max(best, scored, key=lambda pair: pair[0])
        if best[1].trait:
            found[site] = best
    return found


def _threshold(trait: str, observed: Mapping[str, int], base: Counter[str]) -> Scored:
    """The sizes from some number up, or down, or between two."""
    sizes, own = sorted(map(float, base.elements())), list(map(float, observed))
    options = []
    for low, high, cost in ((min(own), math.inf, 0), (-math.inf, max(own), 0), (min(own), max(own), _COSTS[SIZE])):
        share = (bisect.bisect_right(sizes, high) - bisect.bisect_left(sizes, low)) / len(sizes)
        score = -(sum(observed.values()) - 1) * math.log(share) - _COSTS[SIZE] - cost
        options.append((score, Condition(trait, (repr(low), repr(high)))))
    return max(options, key=lambda pair: pair[0])


def _simplest(local: Mapping[Site, Scored], distant: Mapping[Site, Scored]) -> dict[Site, Condition]:
    """A word has one reason. That "an" goes with a vowel explains why it goes with oak and elm."""

    def near(token: str) -> float:
        return max(local.get((side, token), (0.0,))[0] for side in SOUNDS)

    def far(token: str) -> float:
        return distant.get((ANYWHERE, token), (0.0,))[0]

    found = {site: condition for site, (score, condition) in local.items() if score >= 0.6 * far(site[1])}
    for site, (score, condition) in distant.items():
        alone = [distant[own] for token in site[1:] if len(site) > 2 and (own := (ANYWHERE, token)) in distant]
        is_explained = any(own.trait != condition.trait and other >= 0.6 * score for other, own in alone)
        if not is_explained and all(near(token) < 0.6 * score for token in site[1:]):
            found[site] = condition
    return found


def _fillers(
    drafts: Sequence[Draft], conditions: Mapping[Site, Condition]
) -> dict[tuple[str, str], list[tuple[str, ...]]]:
    """For each pair of tokens that have had a conditioned word between them, all their fillers, commonest first."""
    decided = {token for site in conditions for token in site[1:] if not is_slot(token)}
    counts: dict[tuple[str, str], Counter[tuple[str, ...]]] = defaultdict(Counter)
    for tokens in ((EDGE, *draft.tokens, EDGE) for draft in drafts if conditions):
        for start in range(1, len(tokens)):
            for stop in range(start, min(len(tokens), start + LONGEST_FILLER + 1)):
                counts[tokens[start - 1], tokens[stop]][tokens[start:stop]] += 1
                if is_slot(tokens[stop]):
                    break
    return {
        place: [filler for filler, _ in own.most_common(_MOST_FILLERS)]
        for place, own in counts.items()
        if len(own) > 1 and _has_decided(own, decided)
    }


def _has_decided(fillers: Iterable[tuple[str, ...]], decided: set[str]) -> bool:
    return any(filler and filler[0] in decided and filler[-1] in decided for filler in fillers)


def _alternating(
    conditions: Mapping[Site, Condition], fillers: Mapping[tuple[str, str], list[tuple[str, ...]]]
) -> dict[Site, Condition]:
    """Some conditions are believed only of a word that has a rival, which stands in its place for the other outcomes.

    They are those on a sound, and those that list many values of a category: both are easily met by chance.
    """
    paired: set[Site] = set()
    for own, side in itertools.product(fillers.values(), (*SOUNDS, ANYWHERE)):
        sites = [[(side, token) for token in filler if (side, token) in conditions] for filler in own]
        whole = [(filler, ones) for filler, ones in zip(own, sites, strict=True) if 0 < len(filler) == len(ones)]
        for (filler, ones), (rival, others) in itertools.permutations(whole, 2):
            pairs = ((conditions[one], conditions[other]) for one in ones for other in others)
            if any(_exclude(*pair) for pair in pairs) and (side == ANYWHERE or _are_forms(filler, rival)):
                paired.update(ones)

    def is_doubtful(site: Site, own: Condition) -> bool:
        is_list = family(own.trait) == VALUE and len(own.outcomes) > _FEW_VALUES
        return is_list or (site[0] != ANYWHERE and own.trait not in PLURALS)

    return {site: own for site, own in conditions.items() if site in paired or not is_doubtful(site, own)}


def _exclude(one: Condition, other: Condition) -> bool:
    is_apart = set(one.outcomes).isdisjoint(other.outcomes)
    return one.trait == other.trait and is_apart == (one.is_default == other.is_default)


def _are_forms(one: Sequence[str], other: Sequence[str]) -> bool:
    words = ["".join(filter(str.isalpha, "".join(t for t in own if not is_loss(t)))) for own in (one, other)]
    return words[0][:1] == words[1][:1] or max(map(len, words)) <= 3


def _rivals(
    fillers: Mapping[tuple[str, str], list[tuple[str, ...]]],
    conditions: Mapping[Site, Condition],
    seen: Mapping[tuple[Site, str], Counter[str]],
    rows: Mapping[Site, set[int]],
    outcomes: Sequence[Mapping[str, str]],
) -> dict[Site, Condition]:
    """A word that stands in a conditioned word's place just when that one may not has the same reason.

    So "drew" has one beside "beat", however rare it is, and "bedrooms" beside "bedroom", however common.
    """
    found: dict[Site, Condition] = {}
    for own in (own for own in fillers.values() if len(own) < _MOST_FILLERS):
        for side in (*SOUNDS, ANYWHERE):
            decided = [conditions[side, filler[0]] for filler in own if filler and (side, filler[0]) in conditions]
            for trait in sorted({condition.trait for condition in decided if family(condition.trait) != SIZE}):
                for site in ((side, filler[0]) for filler in own if filler and (side, filler[0]) not in conditions):
                    met = (
                        {outcomes[row].get(trait) for row in rows[site]}
                        if side == ANYWHERE
                        else set(seen.get((site, trait), ()))
                    )
                    rivals = [condition for condition in decided if condition.trait == trait]
                    if (
                        met
                        and None not in met
                        and not any(holds(rival, outcome) for rival in rivals for outcome in met)
                    ):
                        found[site] = _opposite(trait, {str(outcome) for outcome in met}, rivals)
    return found


def _opposite(trait: str, met: set[str], rivals: Sequence[Condition]) -> Condition:
    if trait == LETTER and len(met) > 1 and not any(rival.is_default for rival in rivals):
        return Condition(trait, tuple(sorted({outcome for rival in rivals for outcome in rival.outcomes})), True)
    return Condition(trait, tuple(sorted(met)))
