"""Networks: the automata of a grammar's frames, or those of one tree's nodes.

A state is the set of children that have been read. Children come in any order, except those of a sequence.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from distgen.compiled import Ints, kernel
from distgen.hypergraph.automata.chart import Automata
from distgen.meaning.folding.frames import ONE, SEQUENCE, SET, Node
from distgen.ragged import offsets
from distgen.systems.auto.spans.grammar import Grammar

_MOST_FREE_HOLES, _MOST_FREE_CHILDREN = 4, 9  # with more, they are read in their written order


class Network(NamedTuple):
    """A node fits the slots of its category. Slot 0 is the root's, and each node's slots follow in turn."""

    automata: Automata
    frame: Ints  # [node]
    category: Ints  # [node]
    first_slot: Ints  # [node + 1]
    hole: Ints  # [slot]: the grammar's
    slot_category: Ints
    step: Ints  # [arc]: the hole that it fills and the set of those filled before, as one number


class _Child(NamedTuple):
    hole: int
    after: int  # the set of the children that must come before it
    repeats: bool


@functools.lru_cache(maxsize=4096)
def _automaton(children: tuple[_Child, ...], holes: int) -> tuple[int, list[tuple[int, ...]]]:
    """The number of states, and each arc's source, target, child, whether it opens its hole, and its step."""
    states, arcs = {0: 0}, list[tuple[int, ...]]()
    for source, taken in enumerate(pending := [0]):
        filled = sum({1 << child.hole for number, child in enumerate(children) if taken >> number & 1})
        for number, child in enumerate(children):
            is_in_turn = holes <= _MOST_FREE_HOLES or filled in ((1 << child.hole) - 1, (2 << child.hole) - 1)
            if is_in_turn and not child.after & ~taken and (child.repeats or not taken >> number & 1):
                if (target := taken | 1 << number) not in states:
                    states[target] = len(states)
                    pending.append(target)
                arcs.append((source, states[target], number, 1 - (filled >> child.hole & 1), filled * 64 + child.hole))
    return len(states), arcs


def _network(
    nodes: Sequence[tuple[int, int, tuple[_Child, ...], Sequence[int]]], root: int, first_hole: Ints
) -> Network:
    """From each node's frame, category and children, and the categories of those."""
    sizes, counts, arcs, slots, states = [], [], list[tuple[int, ...]](), [(0, root)], 0
    for frame, _, children, categories in nodes:
        first = int(first_hole[frame])
        size, own = _automaton(children, int(first_hole[frame + 1]) - first)
        arcs += [(source + states, target + states, child + len(slots), *rest) for source, target, child, *rest in own]
        slots += [(first + child.hole, category) for child, category in zip(children, categories, strict=True)]
        states += size
        sizes.append(size)
        counts.append(len(own))
    *columns, step = np.array(arcs, np.int64).reshape(-1, 5).T.copy()
    frames, categories_ = np.array([node[:2] for node in nodes], np.int64).T.copy()
    first_slot = 1 + offsets([len(node[2]) for node in nodes])
    holes, slot_categories = np.array(slots, np.int64).T.copy()
    automata = Automata(offsets(sizes), offsets(counts), *columns)
    return Network(automata, frames, categories_, first_slot, holes, slot_categories, step)


def grammar_network(grammar: Grammar) -> Network:
    first_hole = 1 + offsets([len(frame.holes) for frame in grammar.frames])
    nodes = [
        (
            number,
            0,
            tuple(_Child(hole, 0, kind != ONE) for hole, kind in enumerate(frame.holes)),
            [0] * len(frame.holes),
        )
        for number, frame in enumerate(grammar.frames)
    ]
    return _network(nodes, 0, first_hole)


def tree_network(root: Node, grammar: Grammar, whole: Network) -> tuple[Network, list[Node]]:
    """With the node of the tree that each of its nodes stands for. Each is a category of its own."""
    nodes, order = [], [root]
    for number, node in enumerate(order):
        children, first = list[_Child](), len(order)
        is_few = sum(map(len, node.children)) <= _MOST_FREE_CHILDREN
        for hole, (kind, members) in enumerate(zip(node.frame.holes, node.children, strict=True)):
            for place, member in enumerate(members):
                is_fixed = kind == SEQUENCE or (kind == SET and not is_few)
                before = (n for n in range(place) if is_fixed or members[n] == member)
                children.append(_Child(hole, sum(1 << (len(children) - place + n) for n in before), False))
            order += members
        nodes.append((grammar.numbers[node.frame], number, tuple(children), range(first, len(order))))
    return _network(nodes, 0, whole.first_slot), order


@kernel
def restricted(whole: Network, kept: Ints) -> Network:
    """The network of only these nodes."""
    net = whole.automata
    first_state, first_arc = _offsets(net.first_state, kept, 0), _offsets(net.first_arc, kept, 0)
    first_slot = _offsets(whole.first_slot, kept, 1)
    arcs, slots = np.zeros((5, first_arc[-1]), np.int64), np.zeros((2, first_slot[-1]), np.int64)
    slots[1, 0] = whole.slot_category[0]
    for new, old in enumerate(kept):
        state_shift, slot_shift = first_state[new] - net.first_state[old], first_slot[new] - whole.first_slot[old]
        for slot in range(whole.first_slot[old], whole.first_slot[old + 1]):
            slots[0, slot + slot_shift], slots[1, slot + slot_shift] = whole.hole[slot], whole.slot_category[slot]
        for arc in range(net.first_arc[old], net.first_arc[old + 1]):
            place = first_arc[new] + arc - net.first_arc[old]
            arcs[0, place], arcs[1, place] = net.source[arc] + state_shift, net.target[arc] + state_shift
            arcs[2, place], arcs[3, place], arcs[4, place] = net.slot[arc] + slot_shift, net.opens[arc], whole.step[arc]
    automata = Automata(first_state, first_arc, arcs[0], arcs[1], arcs[2], arcs[3])
    return Network(automata, whole.frame[kept], whole.category[kept], first_slot, slots[0], slots[1], arcs[4])


@kernel
def _offsets(first: Ints, kept: Ints, start: int) -> Ints:
    found = np.full(len(kept) + 1, start)
    for new, old in enumerate(kept):
        found[new + 1] = found[new] + first[old + 1] - first[old]
    return found
