"""A document's sentences as pieces: the parts of a rule to be, each with the fact that it says."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from distgen.meaning.values import SUBJECT
from distgen.systems.sentences.forms import change_of
from distgen.systems.sentences.leads import split_gap
from distgen.systems.sentences.rules import Form, Part, PartKind, Risk, word
from distgen.systems.sentences.style import Style
from distgen.systems.sentences.units import UnitNamer
from distgen.values.document import NO_MENTION, Document, Sentence, Token, TokenKind
from distgen.values.finding import Mention
from distgen.values.folding import shared_start
from distgen.values.glossary import Glossary

NO_FACT = -1


class Item(NamedTuple):
    """A value in a slot, or one item of a list there."""

    mention: Mention
    gap: str = ""  # between it and the item before


class Piece(NamedTuple):
    part: Part  # a slot's node is its value's place in the document
    fact: int = NO_FACT  # that it says: a slot by its value, and a word as a cue
    aligned: int = NO_FACT  # the fact that most likely gave it
    is_stray: bool = False
    items: tuple[Item, ...] = ()  # of a slot

    @property
    def is_anchor(self) -> bool:
        """Whether it says something of the input."""
        return self.part.is_slot or self.fact != NO_FACT


Pieces = tuple[Piece, ...]


class Reading(NamedTuple):
    """One sentence."""

    pieces: Pieces
    ending: str
    whole: tuple[int, ...] = ()  # the facts that it says as a whole, and by no piece in particular
    risks: tuple[tuple[int, Risk], ...] = ()  # that it does not really say a fact

    @property
    def facts(self) -> list[int]:
        return [*facts_of(self.pieces), *self.whole]


def facts_of(pieces: Iterable[Piece]) -> list[int]:
    """The facts that these pieces say, in their order."""
    return list(dict.fromkeys(piece.fact for piece in pieces if piece.fact != NO_FACT))


def keys_of(pieces: Iterable[Piece]) -> list[str]:
    return [piece.part.key for piece in pieces]


class Reader:
    def __init__(self, glossary: Glossary, style: Style) -> None:
        self._glossary, self._style = glossary, style
        self._namer = UnitNamer(style, glossary.tokenizer.unsegmented)

    def read(self, document: Document, aligned: Sequence[int]) -> list[Reading]:
        """`aligned` has a fact for each token. Only values and their own wordings say facts as yet."""
        sentences = [self._pieces(document, sentence, aligned) for sentence in document.sentences]
        if document.is_triples:
            _place_triples(document, sentences)
        return [
            Reading(tuple(pieces), sentence.ending)
            for pieces, sentence in zip(sentences, document.sentences, strict=True)
        ]

    def base(self, document: Document, mention: Mention) -> str:
        """The wording that a mention is a form of."""
        value = document.values[mention.value]
        if document.is_triples:
            return self._glossary.rendered(SUBJECT, value.name)
        return self._glossary.in_slot(value._replace(name=mention.item, items=()) if mention.item else value)

    def shown(self, document: Document, mention: Mention) -> str:
        """An inflected mention as it would stand within a sentence; empty for any other."""
        if not mention.is_inflected:
            return ""
        base, written = self.base(document, mention), document.text[mention.start : mention.stop]
        stem = shared_start(base.lower(), written.lower())
        return base[:stem] + written[stem:]

    def _pieces(self, document: Document, sentence: Sentence, aligned: Sequence[int]) -> list[Piece]:
        pieces: list[Piece] = []
        for position in range(sentence.first, sentence.stop):
            token = document.tokens[position]
            space = document.text[document.tokens[position - 1].stop : token.start] if pieces else ""
            mention = document.mentions[token.mention] if token.mention != NO_MENTION else None
            if mention and mention.continues_list and any(piece.part.is_slot for piece in pieces):
                while not pieces[-1].part.is_slot:
                    pieces.pop()
                pieces[-1] = self._with_item(document, pieces[-1], mention)
            else:
                pieces.append(self._piece(document, token, space, aligned[position]))
        return pieces

    def _piece(self, document: Document, token: Token, space: str, aligned: int) -> Piece:
        if token.mention == NO_MENTION:
            return Piece(word(document.written(token), space), NO_FACT, aligned, token.kind is TokenKind.STRAY)
        mention = document.mentions[token.mention]
        fact = mention.value if not document.is_triples and mention.value < len(document.facts) else NO_FACT
        if token.kind is not TokenKind.VALUE:
            part = word(document.written(token), space)._replace(node=mention.value)
            return Piece(part, fact, aligned, is_stray=fact == NO_FACT and not document.is_triples)
        shown = self.shown(document, mention)
        lost, added = change_of(self.base(document, mention), shown) if shown else ("", "")
        form = Form(lost_start=mention.lost[0], lost_end=lost, added_end=added)
        part = Part(PartKind.SLOT, document.values[mention.value].kind, space, mention.value, form)
        return Piece(part, fact, aligned, items=(Item(mention),))

    def _with_item(self, document: Document, piece: Piece, mention: Mention) -> Piece:
        """A list's slot with a further item, and with its joints unless they are the field's usual ones."""
        items = (*piece.items, Item(mention, document.text[piece.items[-1].mention.stop : mention.start]))
        field = piece.part.text
        joints = [split_gap(item.gap, self._style.leads.get(field, ()))[0] for item in items[1:]]
        between, last = self._style.joints.get(field, ("", ""))
        is_usual = self._joint_key(joints[-1]) == self._joint_key(last) and set(joints[:-1]) <= {between}
        if is_usual:
            form = piece.part.form._replace(between="", last="")
        else:
            has_word = any(map(str.isalpha, joints[-1]))
            form = piece.part.form._replace(between=between if has_word and len(joints) == 1 else joints[0])
            form = form._replace(last=joints[-1])
        return piece._replace(part=piece.part._replace(form=form), items=items)

    def _joint_key(self, joint: str) -> str:
        """The same for "and" and ", and", and for the forms of one conjunction."""
        return self._namer.key(word(joint.strip(", ") or joint))


def _place_triples(document: Document, sentences: list[list[Piece]]) -> None:
    """A triple is said by its object: in the first sentence that has its subject too, or else in the first.

    Every other slot is a subject's, and the words of an entity that says no triple are strays.
    """
    stated = [{piece.part.node for piece in pieces} for pieces in sentences]
    for number, fact in enumerate(document.facts):
        having = [place for place, values in enumerate(stated) if fact.value in values]
        if not having:
            continue
        pieces = sentences[next((place for place in having if fact.subject in stated[place]), having[0])]
        free = [n for n, piece in enumerate(pieces) if piece.part.node == fact.value and piece.fact == NO_FACT]
        if not free:  # one mention for two triples: nothing shows which of them the words are for
            pieces[0] = pieces[0]._replace(is_stray=True)
        elif pieces[free[0]].part.is_slot:
            slot = pieces[free[0]]
            pieces[free[0]] = slot._replace(part=slot.part._replace(text=fact.predicate), fact=number)
        else:
            for position in (position for position in free if not pieces[position].part.is_slot):
                pieces[position] = pieces[position]._replace(fact=number)
    for pieces in sentences:
        for position, piece in enumerate(pieces):
            if piece.fact == NO_FACT and piece.part.is_slot:
                pieces[position] = piece._replace(part=piece.part._replace(text=SUBJECT))
            elif piece.fact == NO_FACT and piece.part.node >= 0:
                pieces[position] = piece._replace(is_stray=True)
