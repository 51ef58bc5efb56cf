"""What the cluster tests train, for each system, or each of its corpora."""

from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
FUNQL = ROOT / "datasets/sample-funql"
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
    "auto": Case(FUNQL / "train.jsonl", FUNQL / "dev.jsonl", {"folds": 2}, ("slots",)),
    "auto+records": Case(
        ROOT / "datasets/sample-records/train.jsonl",
        ROOT / "datasets/sample-records/dev.jsonl",
        {},
        ("em", "extraction"),
    ),
    "hiero": Case(FUNQL / "train.jsonl", FUNQL / "dev.jsonl", {"mert_iterations": 2}, ("rules",)),
}


def train_arguments(system, out):
    case = CASES[system]
    settings = [f"--set={name}={value}" for name, value in case.settings.items()]
    return [
        "train",
        case.train,
        "--dev",
        case.dev,
        "--system",
        system.partition("+")[0],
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
