"""Corpora drawn from random grammars of made-up words. The grammar, not the flags, reads each output."""

import json
import random
import re

import pytest


class Grammar:
    """A name or a pronoun, then one or two predicates. Each field has two wordings, and a truth value has a "not"."""

    def __init__(self, seed):
        self.chance, self.used = random.Random(seed), set()
        self.pronoun, self.negation, verbs = self.word(), self.word(), [self.word() for _ in range(3)]
        self.fields = {
            self.word(): kind for kind in ["number", "truth", *self.chance.choices(["number", "name", "kind"], k=3)]
        }
        self.kinds = {field: [self.word() for _ in range(4)] for field in self.fields}
        self.wordings = {field: [self.wording(verbs, field) for _ in range(2)] for field in self.fields}

    def word(self):
        word = "".join(self.chance.choice("bdfgklmnprstvz") + self.chance.choice("aeiou") for _ in range(3))
        return self.word() if word in self.used else self.used.add(word) or word

    def wording(self, verbs, field):
        if self.fields[field] == "truth":
            return f"{self.chance.choice(verbs)} {{}}{field}"
        return " ".join([self.chance.choice(verbs), *self.chance.sample([self.word(), "{}"], 2)])

    def value(self, field):
        return {
            "number": lambda: self.chance.randrange(11, 990),
            "truth": lambda: self.chance.choice(["yes", "no"]),
            "name": lambda: self.word().title(),
            "kind": lambda: self.chance.choice(self.kinds[field]),
        }[self.fields[field]]()

    def row(self, sizes):
        fields = self.chance.sample(sorted(self.fields), self.chance.choice(sizes))
        return {"name": self.word().title(), **{field: self.value(field) for field in self.fields if field in fields}}

    def write(self, row):
        words = {"yes": "", "no": f"{self.negation} "}
        left = [self.chance.choice(self.wordings[key]).format(words.get(own, own)) for key, own in [*row.items()][1:]]
        sentences = []
        while left:
            size = self.chance.randint(1, 2)
            sentences.append(f"{self.pronoun.title() if sentences else row['name']} {' and '.join(left[:size])}.")
            left = left[size:]
        return " ".join(sentences)

    def read(self, text):
        """The facts of a text of the grammar, with repeats."""
        facts = []
        for number, sentence in enumerate(text.removesuffix(".").split(". ")):
            subject, _, rest = sentence.partition(" ")
            facts += [("name", subject)] * (not number or subject not in (self.pronoun.title(), facts[0][1]))
            facts += [self.read_predicate(own) for own in rest.split(" and ")]
        return sorted(facts)

    def read_predicate(self, words):
        for field, wording in ((field, own) for field, both in self.wordings.items() for own in both):
            is_truth = self.fields[field] == "truth"
            if found := re.fullmatch(wording.format(f"({self.negation} )?" if is_truth else r"(\w+)"), words):
                return field, ("no" if found[1] else "yes") if is_truth else found[1]
        return "ungrammatical", words


@pytest.mark.parametrize("seed", [*range(7), *(pytest.param(n, marks=pytest.mark.job) for n in range(7, 100))])
def test_an_unflagged_text_says_exactly_its_facts(seed, train_inline):
    grammar = Grammar(seed)
    rows = [grammar.row([1, 2, 3]) for _ in range(120)]
    model = train_inline([(row, grammar.write(row)) for row in rows], system="auto")
    new = [grammar.row([1, 2, 3, 4, 5]) for _ in range(30)]
    kept = [
        (row, text) for row, text in zip(new, model.generate(map(json.dumps, new), strict=True), strict=True) if text
    ]
    assert len(kept) >= 24
    for row, text in kept:
        assert grammar.read(text) == sorted((key, str(value)) for key, value in row.items()), text
