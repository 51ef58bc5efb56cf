"""One spelling for Prolog forms that differ only in the names of variables and the order of conjuncts.

Variables are ranked by colour refinement: two keep the same rank while the form looks the same from both.
"""

import functools
from collections import Counter
from collections.abc import Mapping

from distgen.errors import InputError
from distgen.meaning.notations.prolog.syntax import AND, Compound, Tree, Var, parse, variables, write, write_compound

MAX_VARIABLES = 50  # that occur more than once
_MOST_TRIED = 8  # a larger tie is nearly always one of interchangeable variables, where any choice gives one spelling


@functools.lru_cache(maxsize=8192)
def canonical(text: str) -> str:
    """The form with its conjuncts sorted and its variables renamed; one that occurs once becomes `_`."""
    tree = parse(text)
    return _spell(tree, rank_variables(tree))


def rank_variables(tree: Tree) -> dict[str, int]:
    """A number for each repeated variable, which depends on neither names nor the order of conjuncts."""
    uses = Counter(variable.name for variable in variables(tree))
    repeated = [name for name, count in uses.items() if count > 1]
    if len(repeated) > MAX_VARIABLES:
        raise InputError(f"the meaning has over {MAX_VARIABLES} variables; split it into smaller ones")
    ranks = _refine(tree, dict.fromkeys(repeated, 0))
    while tied := _first_tie(ranks):
        choices = (
            _refine(tree, ranks | {name: len(ranks)}) for name in (tied if len(tied) <= _MOST_TRIED else tied[:1])
        )
        ranks = min(choices, key=lambda choice: _spell(tree, choice))
    return ranks


def _first_tie(ranks: Mapping[str, int]) -> list[str]:
    shared = min((rank for rank, count in Counter(ranks.values()).items() if count > 1), default=None)
    return [name for name, rank in ranks.items() if rank == shared]


def _refine(tree: Tree, ranks: dict[str, int]) -> dict[str, int]:
    """Splits ties by the spelling of the form with one variable marked, until none splits."""
    while True:
        sizes = Counter(ranks.values())
        views = {
            name: (rank, _spell(tree, ranks | {name: len(ranks) + 1}) if sizes[rank] > 1 else "")
            for name, rank in ranks.items()
        }
        order = {view: rank for rank, view in enumerate(sorted(set(views.values())))}
        ranks = {name: order[view] for name, view in views.items()}
        if len(order) == len(sizes):
            return ranks


def _spell(tree: Tree, ranks: Mapping[str, int]) -> str:
    if isinstance(tree, Var):
        return f"V{ranks[tree.name]}" if tree.name in ranks else "_"
    if isinstance(tree, Compound):
        arguments = [_spell(argument, ranks) for argument in tree.arguments]
        return write_compound(tree.name, sorted(arguments) if tree.name == AND else arguments)
    if isinstance(tree, tuple):
        return f"[{','.join(_spell(item, ranks) for item in tree)}]"
    return write(tree)
