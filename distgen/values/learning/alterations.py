"""Learning how a kind's values meet the words around them: what they touch, what they lose, and what stands beside."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from distgen.meaning.values import Value
from distgen.values.finding import neighbour_class
from distgen.values.knowledge import Entry, Kind, Knowledge
from distgen.values.learning.habits import Pair
from distgen.values.matcher import Span, key_of
from distgen.values.renderings.lists import Joining

_INFLECTED = 0.2  # of a kind's mentions must have some ending, for endings to pass from one name to another
_STRAY = 0.02  # of a kind's mentions may touch some letters by chance
_TYPICAL = 1 / 3  # of a kind's mentions make an alteration its own, however few values have it


class _Met(NamedTuple):
    value: Value
    word: str  # the mention with all that it touches
    lost_start: str
    affix: tuple[str, str, str]  # as `Kind.affixes` has them


def learn_alterations(known: Knowledge, pairs: Sequence[Pair]) -> None:
    """The pairs' mentions are from a finder that explores."""
    met, joinings = defaultdict[str, list[_Met]](list), defaultdict[str, Counter[Joining]](Counter)
    negatives = Counter(value.kind for pair in pairs for value in pair.values if value.name[0] == "-")
    for pair in pairs:
        for mention in (mention for mention in pair.mentions if pair.values[mention.value].kind in known.kinds):
            value, (before, after) = pair.values[mention.value], pair.passage.touching(Span(*mention[:2]))
            word = pair.passage.text[mention.start - len(before) : mention.stop + len(after)]
            met[value.kind].append(
                _Met(value, word, mention.lost[0], (before, "".join(key_of(mention.lost[1])), after))
            )
            if mention.joining:
                joinings[value.kind][mention.joining] += len(value.items) ** 2  # longer lists show more
            if sum(other.name == value.name for other in pair.values) == 1:
                sides = known.kinds[value.kind].neighbours
                for side, atom in zip(sides, map(neighbour_class, pair.passage.context(*mention[:2])), strict=True):
                    side[atom] = side.get(atom, 0) + 1
    for name, own in met.items():
        _learn_losses(known.kinds[name], own, negatives[name])
        _learn_affixes(known, known.kinds[name], own)
        known.kinds[name].joining = next((joining for joining, _ in joinings[name].most_common(1)), Joining())


def _learn_losses(kind: Kind, met: Sequence[_Met], negatives: int) -> None:
    for lost, count in sorted(Counter(own.lost_start for own in met if own.lost_start).items()):
        if lost == "-":
            kind.signs += ["|"] * (count >= _TYPICAL * negatives)
        else:
            kind.merged += [lost.strip()] * (count > sum(own.word.lower().startswith(lost) for own in met))


def _learn_affixes(known: Knowledge, kind: Kind, met: Sequence[_Met]) -> None:
    """A name's ending that is not its kind's makes a wording of its own."""
    is_inflected = sum(bool(own.affix[2]) for own in met) >= _INFLECTED * len(met)
    for affix in sorted({own.affix for own in met if any(own.affix)}):
        affixed = [own for own in met if own.affix == affix]
        is_number = all(own.value.name[-1].isdigit() for own in affixed)
        is_shared = len({own.value.name for own in affixed}) > 1 and len(affixed) >= _STRAY * len(met)
        if (is_shared and (is_number or is_inflected)) or len(affixed) >= _TYPICAL * len(met):
            kind.affixes.append(list(affix))
        elif not is_number:
            for value, word, *_ in (own for own in affixed if len(own.value.name) > 3 and not own.value.items):
                wordings = known.values.setdefault(value.identity, Entry()).wordings
                wordings += [word] * (word not in wordings)
