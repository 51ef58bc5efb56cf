import itertools
import json

import pyarrow as pa
import pytest

import distgen
from distgen.errors import DistgenError, InputError

QUICK = {"mert_iterations": 3, "alignment_iterations": 5}
PAIR = [("(p a1)", "pa")]


def model_bytes(folder):
    return {path.name: path.read_bytes() for path in (folder / "model").iterdir()}


def test_ray_actors_give_the_inline_model_bit_for_bit(sample, train_inline, tmp_path):
    train_inline(sample.split("train"), tmp_path / "inline", settings=QUICK)
    options = {"system": "forest-to-string", "settings": QUICK, "tracking": False}
    distgen.train(sample.split("train"), tmp_path / "ray", workers=2, **options)
    assert model_bytes(tmp_path / "ray") == model_bytes(tmp_path / "inline")
    assert len({(tmp_path / run / "em/parameters.arrow").read_bytes() for run in ("ray", "inline")}) == 1
    assert len(list((tmp_path / "ray/forests").iterdir())) > len(list((tmp_path / "inline/forests").iterdir()))


def test_unsmoothed_em_never_lowers_the_likelihood_and_mlflow_has_the_whole_run(sample, tmp_path, mlflow_run):
    options = {"dev": sample.split("dev"), "settings": {"smoothing": 0}, "workers": 0}
    distgen.train(sample.split("train"), tmp_path, system="forest-to-string", **options)
    client, run = mlflow_run(tmp_path)

    def history(name):
        return [m.value for m in sorted(client.get_metric_history(run.info.run_id, name), key=lambda m: m.step)]

    hybrid = history("em/log_likelihood")
    assert len(hybrid) == 20
    for curve in (history("model1/log_likelihood"), hybrid[:10], hybrid[10:]):
        assert curve[-1] > curve[0] and all(later > earlier - 1e-5 for earlier, later in itertools.pairwise(curve))
    assert len(history("mert/bleu")) == len(history("mert/weight/language_model")) > 1
    assert run.data.metrics["em/seconds"] > 0 and run.info.status == "FINISHED"
    assert {"0.0", json.loads((tmp_path / "manifest.json").read_text())["inputs"]["train"]} <= set(
        run.data.params.values()
    )
    (model,) = run.outputs.model_outputs
    assert "data/rules.arrow" in [file.path for file in client.list_logged_model_artifacts(model.model_id, "data")]


def test_without_tuning_data_the_model_still_learns_from_every_example(sample, train_inline, tmp_path):
    train_inline(sample.split("train"), tmp_path / "held-out", settings=QUICK)
    train_inline(sample.split("train"), tmp_path / "untuned", settings=QUICK | {"mert_iterations": 0})
    tuned, untuned = model_bytes(tmp_path / "held-out"), model_bytes(tmp_path / "untuned")
    assert tuned["rules.arrow"] == untuned["rules.arrow"] and tuned["weights.json"] != untuned["weights.json"]
    parts = [(tmp_path / "held-out/tuning" / part).glob("*.arrow") for part in ("corpus", "held-out")]
    most, held_out = ({p for f in part for p in pa.ipc.open_file(f).read_all()["place"].to_pylist()} for part in parts)
    assert not most & held_out and len(most | held_out) == 240 and 46 <= len(held_out) <= 50


def test_training_again_resumes_and_other_settings_are_refused(train_inline, tmp_path):
    train_inline(PAIR, tmp_path / "run")
    written = (tmp_path / "run/em/parameters.arrow").stat().st_mtime_ns
    train_inline(PAIR, tmp_path / "run")
    assert (tmp_path / "run/em/parameters.arrow").stat().st_mtime_ns == written
    with pytest.raises(InputError, match="beam"):
        train_inline(PAIR, tmp_path / "run", settings={"beam": 3})


@pytest.mark.parametrize(
    ("corpus", "settings", "message"),
    [
        ([*PAIR, ("(p a1", "pa")], {}, "train:2: the meaning ends"),
        ([*PAIR, 7], {}, "train:2: not an example"),
        ([], {}, "no examples"),
        (PAIR, {"baem": 3}, "did you mean beam"),
        (PAIR, {"beam": -1}, "from 0 to"),
        (PAIR, {"beam": "wide"}, "a whole number"),
        (PAIR, {"language_model": "absent.arpa"}, "no such file; check the setting language_model"),
        (PAIR, {"language_model": __file__}, "KenLM cannot read"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(train_inline, tmp_path, corpus, settings, message):
    with pytest.raises(InputError, match=message):
        train_inline(corpus, tmp_path / "run", settings=settings)
    assert not (tmp_path / "run").exists()


def test_a_newer_or_damaged_model_is_a_clear_error(train_inline, tmp_path):
    train_inline(PAIR, tmp_path / "run")
    header, rules = tmp_path / "run/model/model.json", tmp_path / "run/model/rules.arrow"
    rules.write_bytes(rules.read_bytes()[:-9])
    with pytest.raises(DistgenError, match=r"rules\.arrow: the file is truncated"):
        distgen.load(tmp_path / "run")
    header.write_text(json.dumps(json.loads(header.read_text()) | {"format": 99}))
    with pytest.raises(InputError, match="upgrade distgen"):
        distgen.load(tmp_path / "run")
    with pytest.raises(InputError, match="no model here"):
        distgen.load(tmp_path)
