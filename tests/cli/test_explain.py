"""The `explain` command, and answering line by line, inline and on workers."""

import json
import subprocess
import sys
from pathlib import Path

RUN = Path(__file__).parents[1] / "stored/format-1/auto"
MEANING, TEXT = json.loads(RUN.with_suffix(".json").read_text())["train"][3]


def test_explain_prints_the_derivation_and_writes_the_page(cli, tmp_path):
    status, out, _ = cli("explain", RUN, MEANING, "--html", tmp_path / "why.html")
    assert status == 0 and TEXT in out and "nuno_bexley → Nuno Bexley" in out and "runners-up" in out
    assert (tmp_path / "why.html").read_text().startswith("<!doctype html>")


def test_rules_are_searched_and_an_input_is_needed_otherwise(cli):
    assert cli("explain", RUN, "--rules", "name nuno").out.startswith("name\tnuno_bexley\tNuno Bexley\t")
    status, _, err = cli("explain", RUN)
    assert status == 2 and "--rules" in err
    assert cli("explain", RUN, "(soup:t").status == 2


def test_workers_give_the_inline_answers_with_the_lexicon_and_the_bad_lines(cli, tmp_path):
    (tmp_path / "names.tsv").write_text("nuno_bexley:cook\tChef Bex\n")
    lines = "\n".join([MEANING, "(soup:t", "", "(count $0 (soup:t $0))"] * 40)
    inline, spread = (
        cli("generate", RUN, "--lexicon", tmp_path / "names.tsv", "--workers", n, "-q", stdin=lines) for n in (0, 2)
    )
    assert inline == spread and inline.status == 2 and inline.out.count("Chef Bex") == 40


def test_generate_answers_a_line_before_the_next_has_arrived():
    command = [sys.executable, "-m", "distgen", "generate", RUN]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        print(MEANING, file=process.stdin, flush=True)
        assert process.stdout.readline().strip() == TEXT
