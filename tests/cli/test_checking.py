"""Bad rows, as `data check` lists them and as `train` stops at or skips them."""

import pytest

from distgen.corpus.loading.memory import as_corpus
from distgen.errors import InputError
from distgen.pipeline.train import plan

GOOD = [f"{how} tea\t(lambda $0 e (and ({how} $0) (tea $0)))" for how in ("hot", "cold")]
LONG = "tea " * 501 + "\t(hot tea:t)"
BAD = ["open\t(hot tea:t", "\t(hot tea:t)", LONG]


@pytest.fixture
def corpus(tmp_path):
    def corpus(name, rows):
        (tmp_path / name).write_bytes("\n".join(rows).encode("latin-1"))
        return str(tmp_path / name)

    return corpus


def plan_for(address, **options):
    return plan(f"{address}.run", as_corpus(address, "train"), None, {}, "forest-to-string", {}, **options)


def test_check_lists_every_bad_row_with_sizes_duplicates_and_overlap(cli, corpus):
    train = corpus("train.tsv", [*GOOD, *BAD, GOOD[0]])
    test = corpus("test.tsv", ["tea that is cold\t(lambda $1 e (and (tea $1) (cold $1)))", "ice\t(cold ice:t)"])
    status, out, _ = cli("data", "check", train, test)
    assert status == 2 and [line.split(": ")[0] for line in out.splitlines()[:3]] == [f"{train}:{n}" for n in (3, 4, 5)]
    assert f"{train}: 3 good and 3 bad rows\n  texts: 3, of 2 to 2 tokens" in out
    assert f"duplicate pairs: 1 (first: {train}:6 repeats {train}:1)" in out
    assert f"  pairs: 0 of 2\n  meanings: 1 of 2 (first: {test}:1 and {train}:2)\n  texts: 0 of 2" in out


def test_check_goes_on_past_a_file_that_cannot_be_read_and_passes_a_clean_one(cli, corpus):
    clean = corpus("clean.tsv", GOOD)
    status, out, _ = cli("data", "check", f"{clean}.absent", clean)
    assert status == 2 and "cannot read this file" in out and f"{clean}: 2 good and 0 bad rows" in out
    assert cli("data", "check", clean).status == 0


def test_the_reading_options_reach_the_reader(cli, corpus):
    table = corpus("menu.csv", ["id;price;a;b", "1;1,234;Le café est chaud.;Un café bien chaud."])
    options = ["--encoding", "cp1252", "--text-column", "a", "--ignore-column", "b", "--ignore-column", "1"]
    assert cli("data", "check", table, *options).status == 2
    assert cli("data", "check", table, *options, "--decimal-mark", ",").status == 0


@pytest.mark.parametrize("bad", BAD, ids=["meaning", "empty", "long"])
def test_training_stops_at_a_bad_row_and_names_the_ways_on(corpus, bad):
    with pytest.raises(InputError, match=r"train.tsv:3: .*\n`distgen data check`.*--skip-bad"):
        plan_for(corpus("train.tsv", [*GOOD, bad]))


def test_skipping_counts_the_bad_rows_and_plans_the_run_of_the_others(corpus, caplog):
    skipped, clean = (
        plan_for(corpus("train.tsv", [GOOD[0], *BAD, GOOD[1]]), skip_bad=True),
        plan_for(corpus("a.tsv", GOOD)),
    )
    assert "skipped 3 bad of the 5 rows of train" in caplog.text
    assert (skipped.inputs, skipped.language.to_json()) == (clean.inputs, clean.language.to_json())


def test_the_unread_rest_of_a_file_cannot_be_skipped(corpus):
    with pytest.raises(InputError, match=":301: character 4 is not UTF-8"):
        plan_for(corpus("train.tsv", [*GOOD * 150, "café\t(hot cafe:t)", *GOOD]), skip_bad=True)
