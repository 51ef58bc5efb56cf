"""What benchmarks report and train on. Nothing here depends on how fast the machine is."""

import json

import pytest

from distgen.corpus.catalogue.datasets import dataset
from distgen.corpus.loading.opening import open_corpus
from distgen.errors import InputError
from distgen.experiments.benchmarks.enlarging import enlarge
from distgen.experiments.benchmarks.runner import run_benchmark
from distgen.experiments.benchmarks.tables import tables
from distgen.experiments.benchmarks.trial import Measured
from distgen.experiments.jobs.job import Experiment, read_job
from distgen.meaning.language import Language
from distgen.runtime.meter import Round, Usage


def figures(rows):
    return {(row.table, row.name): {name: value for name, (value,) in row.figures.items()} for row in rows}


def test_a_benchmark_reports_every_phase_and_they_add_up_to_the_whole(tmp_path):
    (tmp_path / "job.toml").write_text(
        'dataset = "sample-records"\nsystem = "records"\nrepeats = 1\nout = "runs"\nsettings = { beam = 5 }'
    )
    found = figures(run_benchmark(read_job(tmp_path / "job.toml"), None))
    whole, phases = found["", "model"], {name: own for (table, name), own in found.items() if table == "model: phases"}
    assert json.loads(next(tmp_path.rglob("manifest.json")).read_text())["phases"].keys() <= phases.keys()
    assert whole["with_test_cpu"] == pytest.approx(sum(own["cpu"] for own in phases.values()))
    assert 0 < whole["iteration_cpu"] < phases["em"]["cpu"] and phases["em"]["driver_peak_mb"] > 50
    assert whole["examples"] == 160 and whole["bleu"] > 20 and (tmp_path / "runs/report.md").exists()


def test_medians_speedups_and_projections_follow_from_the_rounds():
    def run(mapping):
        rounds = [Round(4, 1_250_000, 5_000_000, mapping, 16.0, 0.04, 0.004, 0.5)] * 3
        return Measured({"em": Usage(3 * mapping, 50.0, 1, 1, rounds)}, {}, {})

    one, two = Experiment("one", workers=1), Experiment("two", workers=2, baseline="one")
    found = figures(tables([(one, [run(16), run(18), run(99)]), (two, [run(10)])]))
    assert found["", "two"]["e_step_speedup"] == pytest.approx(1.8)
    projected = found["two: an EM iteration, projected and not measured", "16 workers, summing on the driver"]
    times = {"e_step_ms": 1000, "serial_ms": 500, "passing_ms": 32, "summing_ms": 320, "network_ms": 48}
    assert projected == pytest.approx(times | {"speedup": 16.5 / 1.9})


@pytest.mark.parametrize(("name", "notation"), [("sample", "lambda"), ("sample-records", "records")])
def test_an_enlarged_corpus_has_more_words_and_shapes(tmp_path, name, notation):
    given, language = list(dataset(name).split("train")), Language(notation)
    enlarge(given, 5, str(tmp_path / "large.jsonl.gz"))
    large = list(open_corpus(str(tmp_path / "large.jsonl.gz")))
    assert len(large) == 5 * len(given)
    for parts in (lambda row: row.texts[0].split(), lambda row: [language.reader.shape(row.meaning)]):
        assert len({part for row in large for part in parts(row)}) > 1.3 * len({p for row in given for p in parts(row)})


def test_the_keys_of_benchmarks_are_refused_elsewhere(tmp_path):
    (tmp_path / "job.toml").write_text('dataset = "sample"\nscale = 10')
    with pytest.raises(InputError, match="for benchmarks"):
        read_job(tmp_path / "job.toml")
