"""The ways in which the facts of a group of rules can be facts of an input."""

import itertools
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from distgen.meaning.values import ACT
from distgen.systems.sentences.writing.content import Content
from distgen.systems.sentences.writing.index import Group


class Binding(NamedTuple):
    facts: tuple[int, ...]  # the input's, for each of the rule's
    nodes: dict[int, int]  # the input's value or record for each node of the rule


def bindings(group: Group, content: Content, standing_for: Mapping[str, list[int]] | None = None) -> Iterator[Binding]:
    """Each way to give the rules' facts different facts of the input, so that their conditions hold.

    `standing_for` has the facts that a wildcard may be. A rule with one serves any type of record.
    """

    def extend(binding: Binding) -> Iterator[Binding]:
        if len(binding.facts) == len(group.facts):
            yield binding
            return
        said = group.facts[len(binding.facts)]
        for number in (standing_for or {}).get(said.predicate) or content.by_predicate.get(said.predicate, []):
            subject, _, value = content.facts[number]
            if number in binding.facts or (said.value and said.value != content.values[value].name):
                continue
            nodes = {said.subject: subject, said.node: value} | binding.nodes
            is_consistent = nodes[said.subject] == subject and nodes[said.node] == value
            if is_consistent and len(set(nodes.values())) == len(nodes):
                yield from extend(Binding((*binding.facts, number), nodes))

    for binding in extend(Binding((), {})):
        if content.is_triples or _suits_records(group, content, binding.nodes, is_general=bool(standing_for)):
            yield binding


def _suits_records(group: Group, content: Content, nodes: Mapping[int, int], is_general: bool) -> bool:
    """Whether the records are of the rules' types, like ones follow each other, and the conditions hold.

    A sentence that carries no act may serve another act, at a risk.
    """
    is_free = is_general or (ACT in content.by_predicate and all(said.predicate != ACT for said in group.facts))
    if not is_free and any(kind not in ("", content.roles[nodes[~n]]) for n, kind in enumerate(group.types)):
        return False
    records = [nodes[node] for node in sorted(nodes, reverse=True) if nodes[node] in content.in_sequence]
    for record, following in itertools.pairwise(records):
        like = [other for other in content.roles if content.roles[other] == content.roles[record]]
        if following in like and like.index(following) != like.index(record) + 1:
            return False
    return all(content.outcomes(nodes[record]).get(trait) == outcome for record, trait, outcome in group.conditions)
