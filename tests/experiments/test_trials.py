"""The data that an experiment trains and tests on."""

import json

import pytest

from distgen.errors import InputError
from distgen.experiments.jobs.job import Experiment, read_job
from distgen.experiments.jobs.trials import trials


def test_pairs_are_single_texts(tmp_path):
    rows = (json.dumps({"meaning": f"f(n={n})", "text": [f"one {n}", f"two {n}"]}) for n in range(3))
    (path := tmp_path / "train.jsonl").write_text("\n".join(rows))
    (trial,) = trials(Experiment(train=str(path), pairs=5))
    assert [len(example.texts) for example in trial.train] == [1] * 5


def test_pairs_leave_out_the_data_sets_dev_split():
    (trial,) = trials(Experiment(dataset="sample", pairs=5))
    assert trial.dev is None


def test_another_split_can_be_tested_on(public_data):
    public_data("webnlg")
    (trial,) = trials(Experiment(dataset="webnlg", test_split="test-unseen"))
    assert len(list(trial.test)) == 891


@pytest.mark.parametrize("keys", ['test_split = "dev"', 'test_split = "a"\nfolds = 2', "pairs = 3\nsizes = [4]"])
def test_keys_that_leak_or_clash_are_refused(keys, tmp_path):
    (path := tmp_path / "job.toml").write_text(f'dataset = "sample"\n{keys}')
    with pytest.raises(InputError, match=r"experiment 1: .*(test_split|pairs)"):
        read_job(path)
