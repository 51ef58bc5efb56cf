"""The compiled kernels against enumeration."""

import itertools
import math

import numpy as np
import pytest

from distgen.systems.sentences.learning.alignment import STAY, posteriors
from distgen.systems.sentences.writing import lattice


@pytest.mark.parametrize("seed", range(5))
def test_posteriors_are_those_of_all_paths(seed):
    chance = np.random.default_rng(seed)
    emitted = chance.random((5, 3)) * (chance.random((5, 3)) < 0.8) + [0, 0, 0.01]
    expected = np.zeros_like(emitted)
    for path in itertools.product(range(3), repeat=5):
        moves = math.prod(STAY * (a == b) + (1 - STAY) / 3 for a, b in itertools.pairwise(path)) / 3
        expected[range(5), path] += moves * emitted[range(5), path].prod()
    found, log_probability = posteriors(emitted)
    assert log_probability == pytest.approx(math.log(expected[0].sum()))
    assert found == pytest.approx(expected / expected[0].sum())


FACTS, REQUIRED = 4, 0b0111
WIDE_BEAM = 500  # prunes nothing


def random_problem(chance, transitions):
    return lattice.Problem(
        phrases=np.array(transitions, np.int64),
        scores=chance.random(len(transitions)),
        positions=chance.random((len(transitions), 2)),
        position_costs=chance.random((len(transitions), 2)),
        disorder=chance.random((FACTS, FACTS)),
        unsaid=chance.random(FACTS),
        outlook=np.zeros(FACTS),
        weights=chance.random(lattice.RISK + 1),
        given=0,
        required=REQUIRED,
    )


def paths(found, node):
    """The phrases of each path to a node, with the sum of its edges' features."""
    if node == 0:
        yield (), np.zeros(lattice.RISK + 1)
    for (head, tail, phrase), features in zip(found.edges.tolist(), found.features, strict=True):
        if head == node:
            for path, total in paths(found, tail):
                yield (*path, phrase) if phrase >= 0 else path, total + features


def covers(problem, beam=WIDE_BEAM):
    found = lattice.build(problem, beam)
    return list(paths(found, found.nodes - 1))


def orders(transitions):
    for size in range(1, FACTS + 1):
        yield from itertools.permutations(range(len(transitions)), size)


def random_sentences(chance):
    says = [1, 2, 4, *chance.choice(np.arange(3, 16), 3, replace=False).tolist()]
    return [lattice.Transition(says=facts, ending=0, follows=int(chance.integers(16))) for facts in says]


def facts_in(bits):
    return {fact for fact in range(FACTS) if bits >> fact & 1}


@pytest.mark.parametrize("seed", range(5))
def test_the_lattice_has_every_exact_cover_and_no_other(seed):
    chance = np.random.default_rng(seed)
    sentences = random_sentences(chance)

    def is_cover(order):
        bits = [sentences[phrase].says for phrase in order]
        return sum(bits) == np.bitwise_or.reduce(bits) and sum(bits) & REQUIRED == REQUIRED

    found = [path for path, _ in covers(random_problem(chance, sentences))]
    assert sorted(found) == sorted(filter(is_cover, orders(sentences)))


@pytest.mark.parametrize("seed", range(10))
def test_a_phrase_comes_only_where_its_needs_are_met(seed):
    chance = np.random.default_rng(seed)
    transitions = [sentence._replace(subject=int(chance.integers(1, 3))) for sentence in random_sentences(chance)]
    transitions += [
        lattice.Transition(
            says=int(chance.choice([1, 2, 4, 8, 3, 6, 12])),
            ending=int(chance.choice([0, lattice.KEEP])),
            subject=lattice.KEEP,
            may_repeat=int(chance.integers(16)),
            needs_facts=int(chance.choice([0, 0, 1, 2])),
            needs_column=lattice.SUBJECT,
            needs_key=int(chance.integers(3)),
            pending=int(chance.choice([0, 0, 1])),
            answers=int(chance.integers(2)),
        )
        for _ in range(5)
    ]

    def is_text(order):
        said, subject, pending = set(), 0, 0
        for phrase in (transitions[number] for number in order):
            if phrase.ending != lattice.KEEP:
                if pending:
                    return False
                subject = 0
            elif not said or pending not in (0, phrase.answers):
                return False
            says = facts_in(phrase.says)
            if says <= said or not says & said <= facts_in(phrase.may_repeat):
                return False
            said |= says
            if not facts_in(phrase.needs_facts) <= said or phrase.needs_key not in (0, subject):
                return False
            subject = subject if phrase.subject == lattice.KEEP else phrase.subject
            pending = phrase.pending
        return facts_in(REQUIRED) <= said and not pending

    found = [path for path, _ in covers(random_problem(chance, transitions))]
    assert sorted(found) == sorted(filter(is_text, orders(transitions)))


@pytest.mark.parametrize("seed", range(5))
def test_the_features_of_a_path_are_those_of_its_whole_text(seed):
    chance = np.random.default_rng(seed)
    sentences = random_sentences(chance)
    problem = random_problem(chance, sentences)
    found = covers(problem)
    assert found
    for path, features in found:
        expected, left, latest = np.zeros(lattice.RISK + 1), set(range(FACTS)), set()
        for place, phrase in enumerate(path):
            says, follows = facts_in(sentences[phrase].says), facts_in(sentences[phrase].follows)
            expected[lattice.POSITION] += problem.positions[phrase, min(place, 1)]
            expected[lattice.RISK] += problem.position_costs[phrase, min(place, 1)]
            if follows:
                expected[lattice.RISK] += lattice.NOT_YET_SAID * len(follows & left) / len(follows)
                expected[lattice.RISK] += 0 if follows & latest else lattice.SAID_EARLIER
            left, latest = left - says, says
            expected[lattice.DISORDER] += sum(problem.disorder[first, second] for first in says for second in left)
        expected[lattice.UNSAID] = sum(problem.unsaid[fact] for fact in left)
        assert features == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(5))
def test_a_narrow_beam_keeps_some_of_the_covers_and_invents_none(seed):
    chance = np.random.default_rng(seed)
    problem = random_problem(chance, random_sentences(chance))
    narrow = {path for path, _ in covers(problem, beam=2)}
    assert narrow and narrow <= {path for path, _ in covers(problem)}
