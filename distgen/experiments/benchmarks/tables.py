"""From a benchmark's runs to its tables: totals, phases, and a projection of EM to more workers. All are medians."""

import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean, median

from distgen.evaluation.report import Row
from distgen.experiments.benchmarks.trial import Measured
from distgen.experiments.jobs.job import Experiment
from distgen.pipeline.shard import SHARDS_PER_WORKER
from distgen.runtime.meter import Round, Usage
from distgen.runtime.workers.pool import FAN_IN

Figures = Mapping[str, float]

EM = "em"
_PROJECTED = (16, 64, 256)
_NETWORK = 1.25e9  # bytes a second at the driver: 10 Gbit/s


def tables(results: Sequence[tuple[Experiment, Sequence[Measured]]]) -> list[Row]:
    by_name = {(experiment.table, experiment.name): runs for experiment, runs in results}
    totals, details = [], list[Row]()
    for experiment, runs in results:
        title = ", ".join(filter(None, (experiment.table, experiment.name)))
        others = (
            by_name[experiment.table, experiment.baseline] if experiment.baseline not in ("", experiment.name) else ()
        )
        own = _medians([_totals(run) for run in runs])
        if others and "e_steps_s" in own:
            own["e_step_speedup"] = median(_totals(run)["e_steps_s"] for run in others) / own["e_steps_s"]
        chosen = {name: own[name] for name in experiment.report or own if name in own}
        totals.append(
            _row(experiment.table, experiment.name, chosen)._replace(published=experiment.published, source="peer")
        )
        details += [_row(f"{title}: phases", name, figures) for name, figures in _phases(runs, others)]
        if experiment.workers > 1 and EM in runs[0].training:
            details += [
                _row(f"{title}: an EM iteration, projected and not measured", name, figures)
                for name, figures in _projection(runs)
            ]
    return totals + details


def _row(table: str, name: str, figures: Figures) -> Row:
    return Row(table, name, {figure: [value] for figure, value in figures.items()}, {}, {})


def _medians(runs: Sequence[Figures]) -> dict[str, float]:
    return {name: median(run[name] for run in runs) for name in runs[0]}


def _totals(run: Measured) -> Figures:
    training = run.training.values()
    found = {"training_cpu": sum(usage.cpu for usage in training), "training_s": sum(usage.wall for usage in training)}
    found["driver_peak_mb"] = max(usage.driver_peak for usage in training) / 1e6
    if run.testing:
        found["with_test_cpu"] = found["training_cpu"] + sum(usage.cpu for usage in run.testing.values())
    if EM in run.training:
        found["out_mb"] = fmean(own.bytes_out for own in _last(run)) / 1e6
        found["back_mb"] = fmean(own.bytes_back for own in _last(run)) / 1e6
        found["iteration_cpu"] = fmean(r.worker_cpu + r.using_cpu + r.passing_cpu + r.serial_cpu for r in _last(run))
        found["e_steps_s"] = sum(own.mapping for own in run.training[EM].rounds[1:])
    return found | run.figures


def _last(run: Measured) -> list[Round]:
    """The last third of EM's iterations, which have the whole model."""
    rounds = run.training[EM].rounds
    return rounds[-max(1, len(rounds) // 3) :]


def _phases(runs: Sequence[Measured], baseline: Sequence[Measured]) -> Iterator[tuple[str, Figures]]:
    def figures(usage: Usage) -> Figures:
        found = {"cpu": usage.cpu, "wall_s": usage.wall, "driver_peak_mb": usage.driver_peak / 1e6}
        return {
            n: value
            for n, value in (found | {"worker_peak_mb": usage.worker_peak / 1e6}).items()
            if value or n == "cpu"
        }

    for name in runs[0].training | runs[0].testing:
        own = _medians([figures((run.training | run.testing)[name]) for run in runs])
        if walls := [usage.wall for run in baseline if (usage := (run.training | run.testing).get(name))]:
            own["times_the_baseline"] = own["wall_s"] / median(walls)
        yield name, own


def _projection(runs: Sequence[Measured]) -> Iterator[tuple[str, Figures]]:
    """As if a smaller shard returned as many counts, and every worker fetched the parameters from the driver.

    The workers' time divides; the driver's for each shard, and the bytes through its link, multiply. In a tree,
    only the parts on one path to its root are summed one after another.
    """
    rounds = [own for run in runs for own in _last(run)]
    typical = Round(*(median(getattr(own, name) for own in rounds) for name in vars(rounds[0])))
    for workers in _PROJECTED:
        growth = max(1, SHARDS_PER_WORKER * workers / typical.shards)
        on_driver = {
            "e_step_ms": typical.worker_cpu / workers,
            "serial_ms": typical.serial_cpu,
            "passing_ms": growth * typical.passing_cpu,
            "summing_ms": growth * typical.using_cpu,
            "network_ms": (workers * typical.bytes_out + growth * typical.bytes_back) / _NETWORK,
        }
        in_turn = (growth * typical.shards / workers + FAN_IN * math.log(workers, FAN_IN)) / typical.shards
        in_tree = on_driver | {
            "summing_ms": in_turn * typical.using_cpu,
            "network_ms": (workers * typical.bytes_out + in_turn * typical.bytes_back) / _NETWORK,
        }
        for name, parts in (("on the driver", on_driver), ("in a tree", in_tree)):
            speedup = (typical.worker_cpu + typical.serial_cpu) / sum(parts.values())
            yield (
                f"{workers} workers, summing {name}",
                {n: 1000 * own for n, own in parts.items()} | {"speedup": speedup},
            )
