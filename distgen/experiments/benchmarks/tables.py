"""From a benchmark's runs to its tables: totals, phases, and a projection to more workers. All are medians."""

from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean, median

from distgen.evaluation.report import Row
from distgen.experiments.benchmarks.trial import Measured
from distgen.experiments.jobs.job import Experiment
from distgen.runtime.meter import Round, Usage

Figures = Mapping[str, float]

EM = "em"
_PROJECTED = (16, 64, 256)
_CALL_SECONDS = 0.003  # of the driver, for one task; jobs/benchmarks/actors.toml measures it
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
        if others:
            own["speedup"] = median(_totals(run)["training_s"] for run in others) / own["training_s"]
        chosen = {name: own[name] for name in experiment.report or own if name in own}
        totals.append(
            _row(experiment.table, experiment.name, chosen)._replace(published=experiment.published, source="peer")
        )
        details += [_row(f"{title}: phases", name, figures) for name, figures in _phases(runs, others)]
        if experiment.workers > 1:
            details += [
                _row(f"{title}: the whole training, projected and not measured", name, figures)
                for name, figures in _projection(runs, experiment.workers)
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
    found["worker_peak_mb"] = max(usage.worker_peak for usage in training) / 1e6
    found["driver_share"] = 100 * sum(usage.driver_cpu for usage in training) / found["training_cpu"]
    if run.testing:
        found["with_test_cpu"] = found["training_cpu"] + sum(usage.cpu for usage in run.testing.values())
    if EM in run.training:
        found["out_mb"] = fmean(own.bytes_out for own in _last(run)) / 1e6
        found["back_mb"] = fmean(own.bytes_back for own in _last(run)) / 1e6
        found["iteration_cpu"] = fmean(r.worker_cpu + r.driver_cpu + r.serial_cpu for r in _last(run))
        found["calls"] = fmean(own.calls for own in _last(run))
        found["iteration_driver_ms"] = 1000 * fmean(own.driver_cpu for own in _last(run))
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


def _projection(runs: Sequence[Measured], workers: int) -> Iterator[tuple[str, Figures]]:
    """The whole training on more workers. The parts are added, though some would overlap.

    A call's tasks divide, down to its longest. The driver's work stays as it is, except that a sum costs it
    `_CALL_SECONDS` more for each further worker, and each worker fetches the parameters over the driver's link.
    """

    def figures(run: Measured, count: int) -> Figures:
        rounds = [own for usage in run.training.values() for own in usage.rounds]
        parts = {
            "tasks_s": sum(max(own.worker_cpu / count, own.longest) for own in rounds),
            "driver_s": sum(usage.driver_cpu for usage in run.training.values()),
            "further_calls_s": sum(own.is_sum for own in rounds) * max(0, count - workers) * _CALL_SECONDS,
            "network_s": sum(count * own.bytes_out + own.bytes_back for own in rounds) / _NETWORK,
        }
        return parts | {"speedup": sum(usage.cpu for usage in run.training.values()) / sum(parts.values())}

    return ((f"{count} workers", _medians([figures(run, count) for run in runs])) for count in _PROJECTED)
