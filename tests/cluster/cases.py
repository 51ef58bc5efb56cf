"""What the cluster tests train, for each system, or each of its corpora."""

from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
FUNQL = ROOT / "datasets/sample-funql"
PROLOG = ROOT / "tests/cluster/prolog.jsonl"  # rows of the FunQL sample, with variables
SECRET = "hunter2-storage-secret"


class Case(NamedTuple):
    train: Path
    dev: Path
    settings: dict
    phases: tuple  # that a kill may interrupt


CASES = {
    "forest-to-string": Case(
        ROOT / "datasets/sample/train.jsonl",
        ROOT / "datasets/sample/dev.jsonl",
        {"alignment_iterations": 3, "mert_iterations": 4},
        ("forests", "em", "rules", "mert"),
    ),
    "records": Case(
        ROOT / "datasets/sample-records/train.jsonl",
        ROOT / "datasets/sample-records/dev.jsonl",
        {"mert_iterations": 2, "beam": 10},
        ("em", "mert"),
    ),
    "hybrid-tree": Case(FUNQL / "train.jsonl", FUNQL / "dev.jsonl", {"reranker_folds": 2}, ("em",)),
    "wasp": Case(FUNQL / "train.jsonl", FUNQL / "dev.jsonl", {"iterations": 10}, ("maxent",)),
    "auto": Case(
        FUNQL / "train.jsonl",
        FUNQL / "dev.jsonl",
        {"folds": 2},
        ("slots", "parser/spans/fields", "forest/em", "phrases/rules", "fold-0/candidates"),
    ),
    "auto+lambda": Case(
        ROOT / "datasets/sample/train.jsonl",
        ROOT / "datasets/sample/dev.jsonl",
        {"folds": 0},
        ("parser/em", "parser/wasp/maxent", "parser/ranking"),
    ),
    "auto+records": Case(
        ROOT / "datasets/sample-records/train.jsonl",
        ROOT / "datasets/sample-records/dev.jsonl",
        {},
        ("em", "extraction"),
    ),
    "hiero": Case(FUNQL / "train.jsonl", FUNQL / "dev.jsonl", {"mert_iterations": 2}, ("rules",)),
    "retrieval": Case(FUNQL / "train.jsonl", FUNQL / "dev.jsonl", {}, ("glossary",)),
    "lambda-wasp": Case(PROLOG, PROLOG, {"iterations": 10}, ("forests",)),
    "wasp-inverse": Case(FUNQL / "train.jsonl", FUNQL / "dev.jsonl", {"iterations": 10}, ("maxent",)),
    **{
        name: Case(FUNQL / "train.jsonl", FUNQL / "dev.jsonl", {"mert_iterations": 2}, ("mert",))
        for name in ("wasp-inverse++", "pharaoh", "pharaoh++")
    },
}


def system_of(case):
    """A case is named after its system, and then maybe after its corpus."""
    return case if case.endswith("++") else case.partition("+")[0]


def train_arguments(system, out):
    case = CASES[system]
    settings = [f"--set={name}={value}" for name, value in case.settings.items()]
    return [
        "train",
        case.train,
        "--dev",
        case.dev,
        "--system",
        system_of(system),
        "--out",
        out,
        "--verbose",
        *settings,
    ]


def learned(run):
    """The bytes of the model and of all EM parameters."""
    files = [*(run / "model").rglob("*.*"), *run.rglob("parameters.arrow")]
    assert len(files) > 4
    return {str(file.relative_to(run)): file.read_bytes() for file in files}
