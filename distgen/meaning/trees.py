"""Variable-free meanings as trees of productions (Lu et al. 2008, section 3).

A label spells a production: `State -> next_to ( *n:State )`. A leaf that holds a value, such as a name or a
number, has another arrow: `StateName => ' new york '`. A tree's tokens are its labels' with the slots filled.
"""

import functools
import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from urllib import parse

from distgen.errors import InputError
from distgen.meaning.syntax import MAX_NESTING, MAX_TOKENS, check_width, matches, too_deep, too_long, unescaped

SLOT = "*n:"
QUOTES = ("'", '"')
OPENING, CLOSING = ("(", "{", "["), (")", "}", "]")
_REST = "@"  # begins the category of what binarising split off
_TOKEN = re.compile(r"""'(?:[^'\\]|\\.|'')*'|"(?:[^"\\]|\\.)*"|(?:[^\s(){}\[\],'"]|(?<=\w)'(?=\w))+|\S""")
_ESCAPE = re.compile(r"\\(.)")
_DOUBLED_QUOTE = re.compile(r"(\\.)|''")
_SPACE = "␣"  # in a label, a space of a name that does more than part two words
_ODD_SPACES = re.compile(r"^ +| +$| {2,}")
_OWN_MARK = "\x01"  # stands for that mark where a name has it; no reader lets a control character through
_NUMBER = re.compile(r"-?\d+(?:\.\d+)?")


class Tree(NamedTuple):
    label: str
    children: tuple["Tree", ...] = ()


class Production(NamedTuple):
    category: str
    template: tuple[str, ...]
    is_value: bool = False

    @property
    def label(self) -> str:
        return " ".join((self.category, "=>" if self.is_value else "->", *self.template))

    @property
    def slots(self) -> list[str]:
        """The categories of its children."""
        return [token.removeprefix(SLOT) for token in self.template if token.startswith(SLOT)]

    @property
    def value(self) -> str:
        if self.template[0] not in QUOTES:
            return " ".join(self.template)
        return unescaped(_decoded(" ".join(self.template[1:-1])))

    @property
    def symbol(self) -> str:
        """Its function symbol, or the empty string."""
        words = (token for token in self.template if not token.startswith(SLOT) and token not in "(){}[],'\"")
        return "" if self.is_value else next(words, "")

    def with_value(self, value: str) -> "Production":
        quote = self.template[:1] if self.template[0] in QUOTES else ()
        value = value.replace("\\", "\\\\").replace(quote[0], f"\\{quote[0]}") if quote else value
        return self._replace(template=(*quote, *(_coded(value) if quote else value.split()), *quote))


@functools.lru_cache(maxsize=16384)
def production(label: str) -> Production:
    category, arrow, *template = label.split(" ")
    return Production(category, tuple(template), arrow == "=>")


def as_token(name: str) -> str:
    """A name as one token of a template; `urllib.parse.unquote` gives it back."""
    return re.sub(r"[\s%]|\*(?=n:)|^'", lambda found: parse.quote(found[0], safe=""), name)


def joined(parts: Sequence[Tree]) -> Tree:
    """Trees of one category, as one of that category in which their order does not matter."""
    category = production(parts[0].label).category
    template = (SLOT + category, "and") * len(parts)
    return Tree(Production(category, template[:-1]).label, tuple(parts)) if len(parts) > 1 else parts[0]


def is_joint(own: Production) -> bool:
    """Whether it is the top of what `joined` gives for several trees."""
    size = len(own.template) // 2
    return size > 0 and own.template == (*(SLOT + own.category, "and") * size, SLOT + own.category)


def is_number(token: str) -> bool:
    return bool(_NUMBER.fullmatch(token))


def lex(text: str) -> list[str]:
    """Checks the brackets. A quoted name becomes its words between two quotes, and 1.50 becomes 1.5."""
    tokens: list[str] = []
    expected: list[str] = []
    found = matches(text, _TOKEN)
    is_tokenised = all(left.end() < right.start() for left, right in itertools.pairwise(found))
    for match in found:
        token, column = match[0], match.start() + 1
        if token in QUOTES or (token in CLOSING and expected[-1:] != [token]) or SLOT in token:
            raise InputError(
                f"found a stray {token} at character {column} of the meaning; check its brackets and quotes"
            )
        if token in OPENING + CLOSING:
            expected[:] = [*expected, CLOSING[OPENING.index(token)]] if token in OPENING else expected[:-1]
        if token[0] in QUOTES:
            tokens += [token[0], *_words(token, is_tokenised), token[0]]
        else:
            tokens.append(token.rstrip("0").rstrip(".") if "." in token and is_number(token) else token)
        if len(expected) > MAX_NESTING or len(tokens) > MAX_TOKENS:
            raise too_deep() if len(expected) > MAX_NESTING else too_long()
    if expected or not tokens:
        raise InputError(f"the meaning ends where '{''.join(expected[-1:]) or 'a name'}' should follow; complete it")
    return tokens


def _words(quoted: str, is_tokenised: bool) -> list[str]:
    """Those of a name. Prolog's doubled quote becomes an escaped one, and a space needs no escape.

    Where spaces part all tokens, as in `id ( ' new york ' )`, they part the quotes from the name too.
    """
    inside = _DOUBLED_QUOTE.sub(lambda found: found[1] or "\\'", quoted[1:-1]) if quoted[0] == "'" else quoted[1:-1]
    if is_tokenised and inside.strip() and inside[0] == inside[-1] == " " and inside[-2] != "\\":
        inside = inside[1:-1]
    return _coded(_ESCAPE.sub(lambda found: " " if found[1].isspace() else found[0], inside))


def _coded(name: str) -> list[str]:
    """Its words, which keep any further spaces as marks."""
    spaced = re.sub(r"\s", " ", name).replace(_SPACE, _OWN_MARK)
    return _ODD_SPACES.sub(lambda spaces: _SPACE * len(spaces[0]), spaced).split()


def _decoded(words: str) -> str:
    return words.replace(_SPACE, " ").replace(_OWN_MARK, _SPACE)


def checked(tree: Tree) -> Tree:
    """The tree, if it is within the limits. Binarising puts each child after the second a level further down."""
    pending = [(tree, 0)]
    while pending:
        node, depth = pending.pop()
        if depth > MAX_NESTING:
            raise too_deep()
        check_width(len(node.children))
        last = max(1, len(node.children) - 1)
        pending += [(child, depth + min(place, last)) for place, child in enumerate(node.children, 1)]
    return tree


def tokens_of(tree: Tree) -> Iterator[str]:
    children = iter(tree.children)
    for token in production(tree.label).template:
        yield from tokens_of(next(children)) if token.startswith(SLOT) else (token,)


def write(tree: Tree, functional: bool) -> str:
    """`f(a, 'b c')` if functional, else `(f a "b c")`."""
    text, previous, quote = "", "(", ""
    for token in tokens_of(tree):
        if quote:
            is_tight, quote = quote in (token, previous), "" if token == quote else quote
            token = _decoded(token)
        else:
            is_tight = (
                previous in OPENING or token in (*CLOSING, ",") or (functional and token == "(" and previous != ",")
            )
            quote = token if token in QUOTES else ""
        text, previous = text + ("" if is_tight else " ") + token, token
    return text


def nodes(tree: Tree) -> Iterator[Tree]:
    """In preorder."""
    yield tree
    for child in tree.children:
        yield from nodes(child)


def binarise(tree: Tree) -> Tree:
    """A production of over two children keeps the first, and hands the others to a new one."""
    own = production(tree.label)
    if len(tree.children) <= 2:
        return Tree(tree.label, tuple(map(binarise, tree.children)))
    slots = [position for position, token in enumerate(own.template) if token.startswith(SLOT)]
    start, stop = slots[1], slots[-1] + 1
    rest = Production(
        _REST + own.symbol + "".join(own.template[start:stop]).replace(SLOT, "+"), own.template[start:stop]
    )
    top = own._replace(template=(*own.template[:start], SLOT + rest.category, *own.template[stop:]))
    return Tree(top.label, (binarise(tree.children[0]), binarise(Tree(rest.label, tree.children[1:]))))


def unbinarise(tree: Tree) -> Tree:
    children = tuple(map(unbinarise, tree.children))
    if not children or not children[-1].label.startswith(_REST):
        return Tree(tree.label, children)
    rest = production(children[-1].label)
    label = f"{tree.label} ".replace(f"{SLOT}{rest.category} ", f"{' '.join(rest.template)} ").rstrip()
    return Tree(label, (*children[:-1], *children[-1].children))
