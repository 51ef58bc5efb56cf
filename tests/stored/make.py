"""Store a tiny run of each system: `python -m tests.stored.make FOLDER`.

Do this once for each new format, into a new folder beside this file. Never change or remove a folder that is there.
"""

import itertools
import json
import sys
from pathlib import Path

import distgen
from distgen.corpus.catalogue.datasets import dataset
from distgen.meaning import trees
from distgen.meaning.language import Language

EXAMPLES = 8
TUNED = {"mert_iterations": 1, "rule_limit": 2}
RUNS = {  # name: system, corpus, settings
    "auto": ("auto", "sample", {}),
    "auto-records": ("auto", "sample-records", {}),
    "retrieval": ("retrieval", "sample", {}),
    "forest-to-string": ("forest-to-string", "sample", TUNED),
    "hybrid-tree": ("hybrid-tree", "sample-funql", {"reranker_folds": 0, "kbest": 3}),
    "wasp": ("wasp", "sample-funql", {}),
    "lambda-wasp": ("lambda-wasp", "prolog", {}),
    "wasp-inverse": ("wasp-inverse", "sample-funql", {}),
    "wasp-inverse++": ("wasp-inverse++", "sample-funql", TUNED),
    "pharaoh": ("pharaoh", "sample-funql", TUNED),
    "pharaoh++": ("pharaoh++", "sample-funql", TUNED),
    "hiero": ("hiero", "sample-funql", TUNED),
    "records": ("records", "sample-records", {}),
}


def as_prolog(funql):
    """Each function relates its own variable to its argument's."""
    fresh = iter("BCDEFGHIJK")

    def goals(tree, variable):
        symbol = trees.production(tree.label).symbol
        if not tree.children or symbol.endswith("id"):
            return [f"const({variable},{trees.write(tree, functional=True)})"]
        if len(tree.children) > 1:
            return [goal for child in tree.children for goal in goals(child, variable)]
        inner = next(fresh)
        return [f"{symbol}({variable},{inner})", *goals(tree.children[0], inner)]

    return f"answer(A,({','.join(goals(Language('funql').tree(funql).children[0], 'A'))}))"


def pairs(corpus):
    if corpus == "prolog":
        return [[as_prolog(meaning), text] for meaning, text in pairs("sample-funql")]
    return [[row.meaning, row.texts[0]] for row in itertools.islice(dataset(corpus).split("train"), EXAMPLES)]


def train(recipe, out):
    options = {"system": recipe["system"], "settings": recipe["settings"], "workers": 0, "tracking": False}
    return distgen.train(recipe["train"], out, dev=recipe["train"][:3], **options)


def answers(model, examples):
    sides = {"generate": [meaning for meaning, _ in examples], "parse": [text for _, text in examples]}
    return {direction: getattr(model, direction)(sides[direction]) for direction in model.directions}


def main(folder):
    for name, (system, corpus, settings) in RUNS.items():
        recipe = {"system": system, "settings": settings, "train": pairs(corpus)}
        recipe["answers"] = answers(train(recipe, folder / name), recipe["train"][:4])
        (folder / f"{name}.json").write_text(json.dumps(recipe, ensure_ascii=False) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
