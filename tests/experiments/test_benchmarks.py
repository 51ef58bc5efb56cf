"""What benchmarks report and train on. Nothing here depends on how fast the machine is."""

import json

import pytest

from distgen.errors import InputError
from distgen.experiments.benchmarks.runner import run_benchmark
from distgen.experiments.benchmarks.tables import tables
from distgen.experiments.benchmarks.trial import Measured
from distgen.experiments.jobs.job import Experiment, read_job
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
        rounds = [Round(True, 2, 1_250_000, 5_000_000, mapping, 16.0, 0.5)] * 3
        usage = Usage(wall=3 * mapping, driver_cpu=2.0, driver_peak=1, remote_cpu=48.0, rounds=rounds)
        return Measured({"em": usage}, {}, {})

    one, two = Experiment("one", workers=1), Experiment("two", workers=2, baseline="one")
    found = figures(tables([(one, [run(16), run(18), run(99)]), (two, [run(10)])]))
    assert found["", "two"]["e_step_speedup"] == pytest.approx(1.8)
    projected = found["two: the whole training, projected and not measured", "64 workers"]
    times = {"tasks_s": 1.5, "driver_s": 2, "further_calls_s": 3 * 62 * 0.003, "network_s": 0.204}
    assert projected == pytest.approx(times | {"speedup": 50 / sum(times.values())})
    assert found["", "two"]["driver_share"] == pytest.approx(4)


def test_the_keys_of_benchmarks_are_refused_elsewhere(tmp_path):
    (tmp_path / "job.toml").write_text('dataset = "sample"\nscale = 10')
    with pytest.raises(InputError, match="for benchmarks"):
        read_job(tmp_path / "job.toml")
