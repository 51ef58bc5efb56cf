"""What writers do with the values that can be found: which they state, in what words, and what else they write."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from distgen.meaning.values import Value
from distgen.values import traits
from distgen.values.faithfulness import Checker
from distgen.values.finding import Mention, mention_key
from distgen.values.glossary import Glossary
from distgen.values.knowledge import Entry, Kind, Knowledge, sides
from distgen.values.matcher import Context, Index, Key, Passage, Span

_OWN_CONTEXT_MENTIONS = 8  # mentions after which a value is judged by its own contexts
_CONTEXT_RATIO = 4  # a context may be so many times as common for one value as for the others
_DISTINCTIVE_SHARE = 0.6  # of a wording's occurrences must state its value, for it to be flagged without that value
_FIXED_NUMBER_SHARE = 0.8  # of the numbers in a context must be one and the same, for it to be part of the phrase
_FOUND_SHARE = 0.8  # of its texts must be seen to state a field, or we may be failing to find it
_CUE_TEXTS = 8  # that a word must occur in, to be a cue
_CUE_ADJACENCY = 0.98  # of a word's texts must have it beside a field, for the word to speak of it
_CUE_COOCCURRENCE = 0.98  # of a word's texts must have a field, for the word to speak of it
_MANY_INPUTS = 3  # that a number or a name must be seen with, to belong to the wording and not to an input
_FEWEST_FOR_RARITY = 10  # inputs; with fewer, every word is rare
_OMITTED_SHARE = 0.1  # of its texts have a field that writers are said to leave out


class Pair(NamedTuple):
    place: str
    meaning: str
    passage: Passage
    values: Sequence[Value]
    mentions: Sequence[Mention]

    def said(self) -> set[tuple[str, str]]:
        return {self.values[mention.value].identity for mention in self.mentions}

    def without_derived(self, known: Knowledge) -> "Pair":
        """The pair with only the values of its meaning, which come first."""
        values = [value for value in self.values if value.kind in known.kinds]
        return self._replace(values=values, mentions=[own for own in self.mentions if own.value < len(values)])

    def taken(self) -> set[int]:
        return {position for mention in self.mentions for position in range(*mention[:2])}

    def free_atoms(self) -> list[tuple[str, tuple[int, int]]]:
        taken, passage = self.taken(), self.passage
        return [(atom, span) for atom, span in zip(passage.atoms, passage.spans, strict=True) if span[0] not in taken]


def learn_habits(glossary: Glossary, pairs: Sequence[Pair]) -> None:
    known, inputs, capitalised = glossary.known, defaultdict[str, set[str]](set), set[str]()
    for pair in pairs:
        for atom, span in pair.free_atoms():
            inputs[atom].add(pair.meaning)
            if atom[-1].isdigit() and (code := pair.passage.code(Span(*span))):
                inputs[code].add(pair.meaning)
                capitalised.add(code)
            elif not pair.passage.text[slice(*span)].islower() and not atom[-1].isdigit():
                capitalised.add(atom)
    needed = _enough(pairs)
    known.common = {atom for atom in capitalised if len(inputs[atom]) >= needed}
    known.fixed = fixed_numbers(pairs)
    pairs = [pair.without_derived(known) for pair in pairs]
    _count(glossary, pairs)
    _compare_contexts(known, pairs)
    known.implicit, known.distinctive = _implicit(known, pairs), _distinctive(pairs)
    if known.is_for_sentences:  # it finds for itself which words speak of a field, and which fields go unsaid
        return
    known.cues = _cues(pairs) if glossary.conventions.fields else {}
    is_large = len({pair.meaning for pair in pairs}) >= _FEWEST_FOR_RARITY
    _tell_unfound(glossary, pairs, {atom for atom, own in inputs.items() if len(own) < needed and is_large})


def fixed_numbers(pairs: Sequence[Pair]) -> set[tuple[str, str, str]]:
    """The numbers that state no value and are usually the one in their context, as 5 is in "3 out of 5"."""
    inputs, same, everything = defaultdict[tuple[str, str, str], set[str]](set), Counter[object](), Counter[Context]()
    for pair in pairs:
        taken = pair.taken()
        for atom, span in zip(pair.passage.atoms, pair.passage.spans, strict=True):
            if atom[-1].isdigit():
                for context in sides(pair.passage.context(*span)):
                    everything[context] += 1
                    same[atom, *context] += 1
                    inputs[atom, *context].update([pair.meaning] * (span[0] not in taken))
    needed = _enough(pairs)
    return {
        key
        for key, own in inputs.items()
        if len(own) >= max(2, needed) and same[key] >= _FIXED_NUMBER_SHARE * everything[key[1], key[2]]
    }


def _enough(pairs: Sequence[Pair]) -> int:
    """The inputs that count as many; in a tiny corpus, fewer do."""
    return min(_MANY_INPUTS, len({pair.meaning for pair in pairs}) // 4 + 1)


def _count(glossary: Glossary, pairs: Sequence[Pair]) -> None:
    """A number field is counted as a kind only: 7 is said no differently from 8. So is a list, but for its wordings."""
    known, wordings, regular = glossary.known, defaultdict[tuple[str, str], Counter[str]](Counter), set[str]()
    known.values = {identity: Entry() for identity in known.values if known.kinds[identity[0]].is_category}
    for pair in pairs:
        said = pair.said()
        for identity, value in {value.identity: value for value in pair.values}.items():
            own = [] if value.amount is not None or value.items else [known.values.setdefault(identity, Entry())]
            counted: list[Kind | Entry] = [known.kinds[value.kind], *own]
            for entry in counted:
                entry.count, entry.said = entry.count + 1, entry.said + (identity in said)
        for mention in pair.mentions:
            value, wording = pair.values[mention.value], mention.wording
            regular.update([value.kind] * (not mention.is_learned))
            if mention.is_learned and pair.passage.opens_sentence(mention.start):
                wording = glossary.tokenizer.join_name(glossary.tokenizer.split(pair.passage.text[slice(*mention[:2])]))
            elif mention.is_learned:
                wording = pair.passage.text[slice(*mention[:2])]
            if value.amount is None and not value.items:
                wordings[value.identity][wording] += 1
            if (amount := traits.amount_of(value)) is not None:
                signs = known.kinds[value.kind].signs
                signs += sorted({"-" if amount < 0 else "+", *["1"] * (amount == 1)} - set(signs))
    for identity, counts in wordings.items():
        known.values[identity].wordings = [wording for wording, _ in counts.most_common()]
    for name, kind in known.kinds.items():
        kind.is_substitutable = name in regular


def _compare_contexts(known: Knowledge, pairs: Sequence[Pair]) -> None:
    """A familiar value is substitutable if, on each side, half of its context words also stand beside others."""
    beside: dict[tuple[object, int], Counter[str]] = defaultdict(Counter)
    for pair in pairs:
        for mention in pair.mentions:
            for side, word in enumerate(pair.passage.context(*mention[:2])):
                beside[pair.values[mention.value].identity, side][word] += 1
                beside[pair.values[mention.value].kind, side][word] += 1

    def overlap(own: Counter[str], overall: Counter[str]) -> float:
        mine, others = own.total(), max(1, overall.total() - own.total())
        return sum(min(n / mine, _CONTEXT_RATIO * (overall[word] - n) / others) for word, n in own.items())

    regular = Counter(p.values[m.value].identity for p in pairs for m in p.mentions if not m.is_learned)
    for identity, entry in known.values.items():
        kind = known.kinds[identity[0]]
        if regular[identity] >= entry.count > 0 and kind.is_category:
            entry.is_substitutable = True
        elif entry.said >= _OWN_CONTEXT_MENTIONS:
            entry.is_substitutable = (
                min(overlap(beside[identity, side], beside[identity[0], side]) for side in range(2)) >= 0.5
            )
        else:
            entry.is_substitutable = (
                kind.is_substitutable and (entry.said + 1) / (entry.count + 1) >= kind.said / kind.count / 3
            )


def _implicit(known: Knowledge, pairs: Sequence[Pair]) -> set[tuple[str, str, str]]:
    """Values that texts state far less often in some role than others of their kind, as 0 in "within 5 metres"."""
    counts, unsaid = Counter[tuple[str, str, str]](), Counter[tuple[str, str, str]]()
    for pair in pairs:
        said = pair.said()
        counts.update(value[:3] for value in pair.values)
        unsaid.update(value[:3] for value in pair.values if value.identity not in said)
    usual = {name: 1 - kind.said / kind.count for name, kind in known.kinds.items()}
    return {key for key, count in unsaid.items() if count >= 3 and count / counts[key] > usual[key[0]] + 1 / 3}


def _distinctive(pairs: Sequence[Pair]) -> set[Key]:
    """The wordings that, where no longer one holds them, usually state a value. A list's items count singly."""
    stating = Counter[Key]()
    for pair in pairs:
        for mention in pair.mentions:
            items = pair.values[mention.value].items if mention.joining else ()
            stating.update([Passage(item).atoms for item in items] or [mention_key(mention, pair.passage)])
    index, idle = Index(stating), Counter[Key]()
    for pair in pairs:
        for span, key in index.find(pair.passage):
            idle[key] += not any(own.start <= span.start and span.stop <= own.stop for own in pair.mentions)
    usual = (key for key, count in stating.items() if key and count >= _DISTINCTIVE_SHARE * (count + idle[key]))
    return {key for key in usual if len(key) > 1 or not key[0][-1].isdigit()}


def _cues(pairs: Sequence[Pair]) -> dict[str, list[str]]:
    """Words that speak of a field: they come only with it, and either stand beside its value or it is often missing."""
    texts, together, beside = Counter[str](), Counter[tuple[str, str]](), Counter[tuple[str, str]]()
    pairs_with = Counter(kind for pair in pairs for kind in {value.kind for value in pair.values})
    for pair in pairs:
        atoms = {atom for atom, _ in pair.free_atoms()}
        texts.update(atoms)
        beside.update(
            {
                (atom, pair.values[m.value].kind)
                for m in pair.mentions
                for atom in atoms.intersection(pair.passage.context(*m[:2]))
            }
        )
        together.update(itertools.product(atoms, {v.kind for v in pair.values if 2 * pairs_with[v.kind] < len(pairs)}))
    found, needed = defaultdict[str, list[str]](list), math.log(len(texts) * len(pairs_with) + 1)
    for atom, kind in sorted({*together, *beside}):
        is_loyal = (
            together[atom, kind] >= _CUE_COOCCURRENCE * texts[atom]
            and -texts[atom] * math.log(pairs_with[kind] / len(pairs)) > needed
        )
        if texts[atom] >= _CUE_TEXTS and (is_loyal or beside[atom, kind] >= _CUE_ADJACENCY * texts[atom]):
            found[atom].append(kind)
    return dict(found)


def _tell_unfound(glossary: Glossary, pairs: Sequence[Pair], rare: set[str]) -> None:
    """Writers leave a field out only if the texts without it have nothing that might state it.

    That is a number, a name or a rare word that no other value accounts for.
    """
    checker, lacking = Checker(glossary), defaultdict[str, list[tuple[bool, str]]](list)
    for pair in pairs if not glossary.known.is_loose() else ():
        has_strays = any(checker.strays(pair.passage, pair.taken())) or any(
            atom in rare for atom, _ in pair.free_atoms()
        )
        for value in pair.values:
            if value.is_literal and value.identity not in pair.said() and value[:3] not in glossary.known.implicit:
                lacking[value.kind].append((has_strays, f"{pair.place} ({value.name[:60]})"))
    for name, rows in lacking.items():
        kind = glossary.known.kinds[name]
        kind.is_unfound = kind.said < _FOUND_SHARE * kind.count and 2 * sum(own for own, _ in rows) >= len(rows)
        if kind.is_unfound or kind.said < _OMITTED_SHARE * kind.count:
            kind.missed = max(rows, key=lambda row: row[0])[1]
