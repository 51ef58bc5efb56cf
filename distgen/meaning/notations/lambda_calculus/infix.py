"""Lambda terms as Lu and Ng (2011) print them: `λx.state(x) ∧ ∃y.[river(y) ∧ loc(y, x)]`.

In ASCII, write `\\`, `&`, `|`, `!`, `exists y.` and `forall y.`. A lambda or quantifier reaches as far right
as it can, unless its body opens with `[`.
"""

import re

from distgen.meaning.inference import elaborate, split_symbol
from distgen.meaning.syntax import Binding, Call, Syntax, Tokens, mentions
from distgen.meaning.terms import Application, Constant, Lambda, Term, Variable

_TYPE = r":(?:<[\w<>,*]*>|\w+)"
_NAME = rf"""(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|-?\d+[.:]\d+|-?\$?\w+(?:-\w+)*)(?:{_TYPE})?"""
_TOKEN = re.compile(rf"[λι](?=\s*\$?\w+(?:{_TYPE})?\s*\.)|{_NAME}|[<>!]=|\S")
_IS_NAME = re.compile(_NAME)
_VARIABLE = re.compile(r"\$\w+|[a-z]_?\d*")

_LAMBDAS = ("λ", "\\", "lambda")
_QUANTIFIERS = {"∃": "exists", "exists": "exists", "∀": "forall", "forall": "forall", "ι": "the"}
_CONNECTIVES = (("or", ("∨", "|")), ("and", ("∧", "&")))  # loosest first
_COMPARISONS = ("<", ">", "=", "<=", ">=", "!=")
_CLOSING = {"(": ")", "[": "]"}


def read(text: str) -> Term:
    tokens = Tokens(text, _TOKEN)
    tree = _formula(tokens, frozenset())
    tokens.finish()
    return elaborate(tree)


def _formula(tokens: Tokens, bound: frozenset[str], level: int = 0) -> Syntax:
    if level == len(_CONNECTIVES):
        left = _operand(tokens, bound)
        operator = tokens.accept(*_COMPARISONS)
        return Call(operator, (left, _operand(tokens, bound))) if operator else left
    name, signs = _CONNECTIVES[level]
    operands = [_formula(tokens, bound, level + 1)]
    while tokens.accept(*signs):
        operands.append(_formula(tokens, bound, level + 1))
    return Call(name, tuple(operands)) if len(operands) > 1 else operands[0]


def _operand(tokens: Tokens, bound: frozenset[str]) -> Syntax:
    with tokens.nested():
        if tokens.accept("¬", "!", "~"):
            return Call("not", (_operand(tokens, bound),))
        if (tokens.peek() in _LAMBDAS or tokens.peek() in _QUANTIFIERS) and tokens.peek(1) != "(":
            return _binder(tokens, bound)
        tree = _atom(tokens, bound)
        while tokens.accept("("):
            tree = _call(tree, tokens, bound)
        return tree


def _binder(tokens: Tokens, bound: frozenset[str]) -> Syntax:
    sign = tokens.take()
    if not _IS_NAME.fullmatch(tokens.peek()):
        raise tokens.error("a variable")
    symbol = tokens.take()
    variable, type_ = symbol.partition(":")[0], split_symbol(symbol)[1]
    tokens.expect(".")
    is_bracketed = sign in _QUANTIFIERS and tokens.peek() == "["
    binding = Binding(variable, type_, (_atom if is_bracketed else _formula)(tokens, bound | {variable}))
    return binding if sign in _LAMBDAS else Call(_QUANTIFIERS[sign], (binding,))


def _atom(tokens: Tokens, bound: frozenset[str]) -> Syntax:
    if opening := tokens.accept(*_CLOSING):
        tree = _formula(tokens, bound)
        tokens.expect(_CLOSING[opening])
        return tree
    if not (_IS_NAME.fullmatch(tokens.peek()) or (tokens.peek() in _COMPARISONS and tokens.peek(1) == "(")):
        raise tokens.error("a name")
    return tokens.take()


def _call(function: Syntax, tokens: Tokens, bound: frozenset[str]) -> Syntax:
    """`argmax(x, river(x), len(x))` binds x, since x is new and the other arguments use it."""
    first = tokens.peek()
    may_bind = bool(_VARIABLE.fullmatch(first)) and first not in bound and tokens.peek(1) == ","
    inner = bound | {first} if may_bind else bound
    arguments = [_formula(tokens, inner)]
    while tokens.accept(","):
        arguments.append(_formula(tokens, inner))
    tokens.expect(")")
    if may_bind and any(mentions(body, first) for body in arguments[1:]):
        return Call(function, tuple(Binding(first, "", body) for body in arguments[1:]))
    return Call(function, tuple(arguments))


def write(term: Term, names: tuple[str, ...] = ()) -> str:
    """The term in this notation, where free variable i is called `names[i]`."""
    if isinstance(term, Variable):
        return names[term.index]
    if isinstance(term, Constant):
        return term.spelling
    if isinstance(term, Lambda):
        name = _fresh(term.type, names)
        return f"λ{name}{'' if term.type == 'e' else ':' + term.type}.{write(term.body, (name, *names))}"
    assert isinstance(term, Application)
    if term.commutes:
        sign = " ∧ " if term.function.key.startswith("and") else " ∨ "
        return sign.join(_bracketed(argument, names) for argument in term.arguments)
    bodies = [a.body for a in term.arguments if isinstance(a, Lambda) and a.type == "e" and a.body.free & 1]
    if len(bodies) < len(term.arguments):
        return f"{write(term.function, names)}({', '.join(write(a, names) for a in term.arguments)})"
    name = _fresh("e", names)
    written = [write(body, (name, *names)) for body in bodies]
    if term.function.key == "exists:<<e,t>,t>":
        return f"∃{name}.[{written[0]}]"
    return f"{write(term.function, names)}({', '.join([name, *written])})"


def _bracketed(term: Term, names: tuple[str, ...]) -> str:
    is_loose = isinstance(term, Lambda) or (isinstance(term, Application) and term.commutes)
    return f"[{write(term, names)}]" if is_loose else write(term, names)


def _fresh(type_: str, names: tuple[str, ...]) -> str:
    letters = "fgh" if type_.startswith("<") else "xyz"
    return next((letter for letter in letters if letter not in names), f"{letters[0]}{len(names)}")
