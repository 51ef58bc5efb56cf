"""What the commands print, and the status that they exit with."""

import json
from pathlib import Path

import pytest

from distgen.cli import main
from distgen.experiments.jobs.job import read_job

ROOT = Path(__file__).parents[2]
SAMPLE = ROOT / "datasets/sample"
SOUPS = "(lambda $0 e (and (soup:t $0) (contains:t $0 {}:ing)))"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    out = tmp_path_factory.mktemp("run")
    arguments = ["train", SAMPLE / "train.jsonl", "--dev", SAMPLE / "dev.jsonl", "--lexicon", SAMPLE / "lexicon.tsv"]
    assert main(list(map(str, [*arguments, "--system", "forest-to-string", "--out", out, "--workers", 0]))) == 0
    return out


def test_output_line_n_answers_input_line_n(cli, run):
    lines = [SOUPS.format("garlic"), "", "(soup:t", json.dumps({"meaning": SOUPS.format("wild_yam")})]
    status, out, err = cli("generate", run, stdin="\n".join(lines))
    first, blank, bad, last = out.splitlines()
    assert "garlic" in first and first[0].isupper() and blank == bad == "" and "wild yam" in last
    assert status == 2 and "Traceback" not in err
    assert [line.split(": ")[1] for line in err.splitlines()] == ["<stdin>:2", "<stdin>:3", "<stdin>:4"]


def test_evaluate_prints_scores_with_signatures_and_records_them(cli, run):
    from mlflow import MlflowClient

    scores = json.loads(cli("evaluate", run, SAMPLE / "test.jsonl", "--json").out)
    assert scores["examples"] == scores["answered"] == 30 and "tok:13a" in scores["signatures"]["bleu"]
    assert f"{scores['bleu']:.2f}  nrefs:1" in cli("evaluate", run, SAMPLE / "test.jsonl").out
    recorded = MlflowClient().get_run(json.loads((run / "manifest.json").read_text())["mlflow_run_id"])
    assert recorded.data.metrics["test/bleu"] == pytest.approx(scores["bleu"])


def test_a_bad_row_exits_2_with_its_line_and_data_check_lists_all(cli, tmp_path):
    corpus = tmp_path / "corpus.tsv"
    corpus.write_text("good\t(p a1)\nbad\t(p a1\nworse\t(p a1))\n")
    status, out, err = cli("train", corpus, "--out", tmp_path / "run")
    assert (status, out) == (2, "") and f"{corpus}:2: the meaning ends" in err
    status, out, _ = cli("data", "check", corpus)
    assert status == 2 and f"{corpus}:2" in out and f"{corpus}:3" in out


def test_data_lists_and_exports(cli):
    assert "geo880-lambda" in cli("data", "list").out
    exported = cli("data", "export", "sample", "--split", "dev").out.splitlines()
    assert list(map(json.loads, exported)) == list(map(json.loads, (SAMPLE / "dev.jsonl").read_text().splitlines()))


def test_a_job_reports_each_experiment_beside_its_published_figure(cli, tmp_path):
    job = tmp_path / "job.toml"
    job.write_text(
        'dataset = "sample"\nsystem = "forest-to-string"\nout = "runs"\n'
        "settings = { mert_iterations = 0, alignment_iterations = 3, unigram_iterations = 1, bigram_iterations = 1 }\n"
        '[[experiment]]\nname = "fixed"\nseeds = [1, 2]\npublished = { bleu = 12.34 }\n'
        '[[experiment]]\nname = "folds"\nfolds = 2\nreport = ["examples"]\n'
    )
    fixed, folds = json.loads(cli("run", job, "--workers", 0, "--json").out)
    assert len(fixed["figures"]["bleu"]) == 2 and folds["figures"] == {"examples": [270]}
    status, out, err = cli("run", job, "--workers", 0)
    assert status == 0 and f"{fixed['figures']['bleu'][0]:.2f} ± 0.00 | 12.34" in out and "em: already done" in err


def test_a_misspelt_job_key_is_named(cli, tmp_path):
    (tmp_path / "job.toml").write_text('[[experiment]]\ndatset = "sample"')
    status, _, err = cli("run", tmp_path / "job.toml")
    assert status == 2 and "experiment 1: there is no key 'datset'" in err


@pytest.mark.parametrize("path", sorted(ROOT.glob("jobs/*.toml")), ids=lambda path: path.name)
def test_every_shipped_job_is_valid(path):
    assert read_job(path).title != path.stem


def test_a_job_compares_systems_and_draws_learning_curves(cli, tmp_path):
    from mlflow import MlflowClient

    job = tmp_path / "job.toml"
    job.write_text(
        'title = "curves"\ndataset = "sample-funql"\nsystem = "wasp"\nout = "runs"\nfolds = 3\nbaseline = "wasp, 100"\n'
        '[[experiment]]\nname = "wasp"\nsizes = [8, 100]\n'
    )
    few, many = json.loads(cli("run", job, "--workers", 0, "--json").out)
    assert few["figures"]["f"] < many["figures"]["f"] and "p_bootstrap" not in many["figures"]
    assert few["figures"]["p_bootstrap"][0] < 0.01 and few["figures"]["p_t_test"][0] < 0.1
    assert (tmp_path / "runs/plots/curves.png").read_bytes().startswith(b"\x89PNG")
    client = MlflowClient()
    (run,) = client.search_runs([client.get_experiment_by_name("distgen").experiment_id], "run_name = 'curves'")
    assert [file.path for file in client.list_artifacts(run.info.run_id, "plots")] == ["plots/curves.png"]


def test_json_gives_alternatives_scores_and_flags_and_strict_gives_no_flagged_text(cli, tmp_path):
    corpus = tmp_path / "corpus.tsv"
    corpus.write_text("".join(f"{verb} {n}\t(go:t {n}:e)\n" for verb in ("visit", "see") for n in ("oslo", "lima")))
    assert cli("train", corpus, "--system", "retrieval", "--out", tmp_path / "run", "--workers", 0).status == 0
    lines = "(go:t pune:e)\n(and (go:t pune:e) (go:t bern:e))\n(go:t\n"
    good, flagged, bad = map(json.loads, cli("generate", tmp_path / "run", "--json", stdin=lines).out.splitlines())
    assert {good["text"], good["alternatives"][0]["text"]} == {"visit pune", "see pune"} and good["seen_shape"]
    assert not good["flags"] and [flag["kind"] for flag in flagged["flags"]] == ["omitted", "guessed"]
    assert (bad["text"], bad["score"]) == ("", None) and bad.keys() == good.keys()
    _, out, err = cli("generate", tmp_path / "run", "--strict", stdin=lines)
    assert out.splitlines() == [good["text"], "", ""] and "<stdin>:2: every text is flagged" in err
