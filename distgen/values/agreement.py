"""Making the words of a text agree with its values, and naming those for which training gives no evidence."""

import difflib
import functools
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from distgen.meaning.values import Value
from distgen.text.tokenizer import TOUCH, bare
from distgen.values import traits
from distgen.values.glossary import Glossary
from distgen.values.knowledge import Condition
from distgen.values.slotting import is_loss, is_slot, losses, shortened
from distgen.values.traits import ANYWHERE, BEFORE, SIZE, family

LONGEST_FILLER = 4  # tokens that are exchanged at once
_MOST_TRIED = 12  # exchanges for one clash
EDGE = ""  # the token before the first and after the last
_SHORTEST_NOUN = 4  # letters; a shorter word after a number is likely to be a unit's symbol, which has no plural


class Draft(NamedTuple):
    """A text with slots, each named by its kind."""

    tokens: Sequence[str]
    slots: Sequence[tuple[Value, str]]  # the value and the wording of each
    values: Sequence[Value]  # all of the meaning's


class Clash(NamedTuple):
    """Tokens whose condition does not hold."""

    start: int
    stop: int
    trait: str
    about: str  # the wording or the fields that decide them


def holds(condition: Condition, outcome: str | None) -> bool:
    if outcome is None:
        return False
    if family(condition.trait) == SIZE:
        return float(condition.outcomes[0]) <= float(outcome) <= float(condition.outcomes[1])
    return (outcome in condition.outcomes) != condition.is_default


def items_of(tokens: Sequence[str]) -> Iterator[tuple[int, int, tuple[str, ...]]]:
    """What a trait of the whole input may decide: each word, and each pair of tokens."""
    for start, token in enumerate(tokens):
        if not is_slot(token):
            yield start, start + 1, (ANYWHERE, token)
        if start:
            yield start - 1, start + 1, (ANYWHERE, tokens[start - 1], token)


class Agreer:
    def __init__(self, glossary: Glossary) -> None:
        self._glossary, self._agreement = glossary, glossary.known.agreement
        self._conditions = self._agreement.conditions
        self._rivals = functools.lru_cache(maxsize=1 << 16)(self._list_rivals)
        self._is_global = any(site[0] == ANYWHERE for site in self._conditions)

    def clashes(self, draft: Draft) -> list[Clash]:
        return [*self._local_clashes(draft), *self._global_clashes(draft)]

    def corrected(self, draft: Draft) -> tuple[Draft, list[Clash]]:
        """The draft with the words that training had in the same place for such values, and the clashes left."""
        clashes = self.clashes(draft)
        for _ in range(2 * len(clashes)):
            tried = (draft._replace(tokens=own) for clash in clashes for own in self._variants(draft.tokens, clash))
            judged = ((own, self.clashes(own)) for own in tried)
            better = next((pair for pair in judged if len(pair[1]) < len(clashes)), None)
            if better is None:
                break
            draft, clashes = better
        return draft, clashes

    def doubts(self, draft: Draft, clashes: Sequence[Clash]) -> list[str]:
        """The parts of the text that rest on no evidence, in words for its reader."""
        found = {clash.about: clash for clash in reversed(clashes)}
        named = [f"'{self._words(draft.tokens[own.start : own.stop])}' with {own.about}" for own in found.values()]
        return [*named, *self._unmet(draft)]

    def _local_clashes(self, draft: Draft) -> Iterator[Clash]:
        positions = (position for position, token in enumerate(draft.tokens) if is_slot(token))
        for position, (value, wording) in zip(positions, draft.slots, strict=True):
            lost = losses(draft.tokens, position)
            if any(lost) and shortened(wording, lost) is None:
                place = position - 1 if lost[0] else position + 1
                yield Clash(place, place + 1, "", wording)
            for side, place, is_next in traits.neighbours(draft.tokens, position) if self._conditions else ():
                condition = self._conditions.get((side, draft.tokens[place]))
                if condition and (is_next or family(condition.trait) == traits.PLURAL):
                    kind = self._glossary.kind(value)
                    outcome = traits.local_outcome(condition.trait, value, wording, kind, self._agreement)
                    if outcome is not None and not holds(condition, outcome):
                        yield Clash(place, place + 1, condition.trait, wording)

    def _global_clashes(self, draft: Draft) -> Iterator[Clash]:
        """A kind that the meaning has several times decides nothing."""
        outcomes: Mapping[str, str] | None = None
        for start, stop, site in items_of(draft.tokens) if self._is_global else ():
            if condition := self._conditions.get(site):
                outcomes = outcomes or traits.global_outcomes(draft.values, self._glossary.known.kinds)
                kinds = condition.trait.split("\t")[1:]
                own = [value for value in draft.values if value.kind in kinds]
                if not holds(condition, outcomes.get(condition.trait)) and len(own) <= len(kinds):
                    about = " and ".join(value.name for value in own) or f"no {kinds[0].rpartition('.')[2]}"
                    yield Clash(start, stop, condition.trait, about)

    def _unmet(self, draft: Draft) -> Iterator[str]:
        """Cases that no training text shows: a first negative number, a first singular, a first vowel after "a"."""
        positions = (position for position, token in enumerate(draft.tokens) if is_slot(token))
        for position, (value, wording) in zip(positions, draft.slots, strict=True):
            signs, amount = self._glossary.kind(value).signs, traits.amount_of(value)
            after = "".join(draft.tokens[position + 1 : position + 2])
            if signs and amount is not None and amount < 0 and "-" not in signs:
                yield f"the wording of a negative {value.kind.rpartition('.')[2].rstrip('#')}"
            if signs and wording == "1" and "1" not in signs and after.isalpha() and len(after) >= _SHORTEST_NOUN:
                yield f"'{after}' with 1"

    def _variants(self, tokens: Sequence[str], clash: Clash) -> Iterator[list[str]]:
        """The likest first."""
        padded, found = [EDGE, *tokens, EDGE], []
        for start in range(max(0, clash.stop - LONGEST_FILLER - 1), clash.stop + 1):
            for stop in range(max(start, clash.start), min(len(tokens), start + LONGEST_FILLER) + 1):
                if any(map(is_slot, tokens[start:stop])):
                    break
                found += [(*own, start, stop) for own in self._rivals(tuple(padded[start : stop + 2]), clash.trait)]
        return ([*tokens[:start], *filler, *tokens[stop:]] for _, _, filler, start, stop in sorted(found)[:_MOST_TRIED])

    def _list_rivals(self, window: tuple[str, ...], trait: str) -> list[tuple[float, int, tuple[str, ...]]]:
        """The fillers that training had between the window's ends; then, for a word's form, those it had anywhere."""
        own, here = window[1:-1], self._agreement.fillers.get((window[0], window[-1]), [])
        return [
            (-_likeness(own, filler), rank, filler)
            for rank, filler in enumerate([*here, *self._forms.get(own, []) * (family(trait) in _FORMS)])
            if filler != own and self._is_decided(window, (window[0], *filler, window[-1]), trait)
        ]

    def _is_decided(self, old: Sequence[str], new: Sequence[str], trait: str) -> bool:
        """Whether all that changes is words that the trait decides, so that the text says nothing else."""

        def free(tokens: Sequence[str]) -> list[str]:
            decided = {
                position
                for start, stop, site in items_of(tokens)
                if (own := self._conditions.get(site)) and own.trait == trait
                for position in range(start, stop)
            }
            words = (token for n, token in enumerate(tokens) if n not in decided and bare(token)[:1].isalnum())
            return [token for token in words if not (family(trait) in _FORMS and token in self._inflected)]

        return all(token in new for token in free(old)) and all(token in old for token in free(new))

    @functools.cached_property
    def _inflected(self) -> set[str]:
        return {site[1] for site in self._conditions if site[0] != ANYWHERE}

    @functools.cached_property
    def _forms(self) -> dict[tuple[str, ...], list[tuple[str, ...]]]:
        """Fillers that are forms of one word: they stood in one place, and look alike."""
        found: dict[tuple[str, ...], list[tuple[str, ...]]] = {}
        for fillers in self._agreement.fillers.values():
            forms = [own for own in fillers if own and all(t in self._inflected or not bare(t).isalpha() for t in own)]
            for one, other in ((one, other) for one in forms for other in forms if one != other):
                if _likeness(one, other) >= 0.5 and other not in found.setdefault(one, []):
                    found[one].append(other)
        return found

    def _words(self, tokens: Sequence[str]) -> str:
        return self._glossary.tokenizer.join_name(t.strip(TOUCH) for t in tokens if not (is_slot(t) or is_loss(t)))


_FORMS = (
    "",
    traits.PLURAL,
    *traits.SOUNDS[BEFORE],
    traits.CODA,
    traits.VOWEL,
)  # they decide a word's form, not its sense


def _likeness(one: Sequence[str], other: Sequence[str]) -> float:
    return difflib.SequenceMatcher(None, " ".join(one), " ".join(other)).ratio()
