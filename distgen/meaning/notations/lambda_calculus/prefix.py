"""Lambda terms as S-expressions.

Two dialects are read alike. In Zettlemoyer and Collins's, a quantifier names its variable:
`(count $0 (state:t $0))`. In SPF's, it takes lambdas: `(count:<<e,t>,i> (lambda $0:e (state:<s,t> $0)))`.
"""

import re

from distgen.meaning import types
from distgen.meaning.inference import elaborate, split_symbol
from distgen.meaning.syntax import Binding, Call, Syntax, Tokens, mentions
from distgen.meaning.terms import Application, Constant, Lambda, Term, Variable

_TOKEN = re.compile(r'[()]|"(?:[^"\\]|\\.)*"[^\s()]*|[^\s()]+')
_VARIABLE = re.compile(r"\$\w+|[a-z]\d*")


def read(text: str) -> Term:
    tokens = Tokens(text, _TOKEN)
    tree = _expression(tokens, frozenset())
    tokens.finish()
    return elaborate(tree)


def _expression(tokens: Tokens, bound: frozenset[str]) -> Syntax:
    if tokens.peek() in ("", ")"):
        raise tokens.error("a name or '('")
    if not tokens.accept("("):
        return tokens.take()
    with tokens.nested():
        tree = _lambda(tokens, bound) if tokens.accept("lambda", "_lambda", "λ") else _call(tokens, bound)
    tokens.expect(")")
    return tree


def _lambda(tokens: Tokens, bound: frozenset[str]) -> Syntax:
    if tokens.peek() in ("", "(", ")"):
        raise tokens.error("a variable")
    variable, _, type_ = tokens.take().partition(":")
    if not type_ and tokens.peek() not in ("(", ")") and tokens.peek(1) not in ("", ")"):
        type_ = tokens.take()
    if type_ and (split_symbol(f"x:{type_}")[0] != "x"):
        raise tokens.error(f"a type such as e or <e,t>, not '{type_}', before the body,")
    return Binding(variable, type_.removeprefix("_"), _expression(tokens, bound | {variable}))


def _call(tokens: Tokens, bound: frozenset[str]) -> Syntax:
    function = _expression(tokens, bound)
    first = tokens.peek()
    may_bind = bool(_VARIABLE.fullmatch(first)) and first not in bound and tokens.peek(1) == "("
    arguments = []
    while tokens.peek() not in ("", ")"):
        arguments.append(_expression(tokens, bound | {first} if may_bind else bound))
    if may_bind and (first.startswith("$") or any(mentions(body, first) for body in arguments[1:])):
        return Call(function, tuple(Binding(first, "", body) for body in arguments[1:]))
    return Call(function, tuple(arguments)) if arguments else function


def write(term: Term) -> str:
    """The term in the dialect that its constants were spelled in."""
    return _write(term, 0, spf=_is_spf(term))


def _is_spf(term: Term) -> bool:
    if isinstance(term, Lambda):
        return _is_spf(term.body)
    head = term.function if isinstance(term, Application) else term
    return isinstance(head, Constant) and types.parts(split_symbol(head.spelling)[1]) is not None


def _write(term: Term, depth: int, spf: bool) -> str:
    if isinstance(term, Variable):
        return f"${depth - 1 - term.index}"
    if isinstance(term, Constant):
        return term.spelling
    if isinstance(term, Lambda):
        return f"(lambda ${depth}{':' if spf else ' '}{term.type} {_write(term.body, depth + 1, spf)})"
    assert isinstance(term, Application)
    bodies = [a.body for a in term.arguments if isinstance(a, Lambda) and a.type == types.ENTITY]
    if not spf and len(bodies) == len(term.arguments) and all(isinstance(b, Application) for b in bodies):
        arguments = [f"${depth}", *(_write(body, depth + 1, spf) for body in bodies)]
    else:
        arguments = [_write(argument, depth, spf) for argument in term.arguments]
    return f"({_write(term.function, depth, spf)} {' '.join(arguments)})"
