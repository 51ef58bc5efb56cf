"""The commands and their arguments. Each names the function that carries it out, to be imported then."""

import argparse
from typing import Any

from distgen.cli.reading import add_reading
from distgen.systems.registry import NAMES

_TABLES = ".csv, .tsv, .xlsx, .parquet or .jsonl"


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser("distgen", description="Learn to turn meanings into text from paired examples.")
    top.add_argument("--version", action=_Version, nargs=0, help="print the version and exit")
    commands = top.add_subparsers(required=True, metavar="COMMAND", parser_class=_Command)

    demo = _command(commands, "demo", "training:demo", "train on the sample corpus and show what the model says")
    demo.add_argument("--out", metavar="FOLDER", help="keep the runs in this folder")
    demo.set_defaults(verbose=False)
    _add_pool(demo)

    train = _command(commands, "train", "training:train", "train a model, or resume its training")
    train.add_argument("train", metavar="TRAIN", nargs="+", help="corpora of meanings and texts, or corrected tables")
    train.add_argument("--out", metavar="RUN", required=True, help="the run folder: a path, or an s3:// address")
    train.add_argument("--system", metavar="NAME", default="auto", choices=NAMES, help="one of %(choices)s")
    train.add_argument("--dev", metavar="FILE", help="tuning data (default: a part of TRAIN)")
    train.add_argument("--lexicon", metavar="FILE", help="the wordings of names")
    _add_grammar(train)
    _add_database(train)
    train.add_argument("--seed", metavar="N", type=int, default=0, help="the same seed gives the same model")
    train.add_argument("--set", metavar="KEY=VALUE", type=_setting, action="append", default=[], help="a setting")
    train.add_argument("--skip-bad", action="store_true", help="count bad rows and go on, instead of stopping")
    _add_templates(train)
    train.add_argument("--verbose", action="store_true", help="name each phase, with its time")
    add_reading(train)
    _add_pool(train)

    for name, given, wanted in (("generate", "meaning", "text"), ("parse", "sentence", "meaning")):
        answer = _command(commands, name, f"answering:{name}", f"turn {given}s into {wanted}s, line by line")
        _add_run(answer)
        answer.add_argument("file", metavar="FILE", nargs="?", help=f"one {given} a line (default: standard input)")
        answer.add_argument("--json", action="store_true", help="print an object a line, with scores and alternatives")
        answer.add_argument(
            "-k", "--kbest", metavar="K", type=_positive, help="as --json, with the K best (default: 5)"
        )
        if name == "generate":
            answer.add_argument("--strict", action="store_true", help="abstain rather than give a flagged text")
            answer.add_argument("--out", metavar="TABLE", help=f"write the rows with their texts: {_TABLES}")
            _add_overrides(answer)
            _add_templates(answer)
        else:
            answer.add_argument("--strict", action="store_true", help="abstain rather than give a doubtful parse")
            _add_database(answer)
        add_reading(answer)
        _add_pool(answer, default=0)

    explain = _command(commands, "explain", "explaining:explain", "show why a model says what it says, or its rules")
    _add_run(explain)
    explain.add_argument("input", metavar="INPUT", nargs="?", help="a meaning or sentence; with --rules, words to find")
    explain.add_argument("--html", metavar="FILE", help="write the explanation as a web page as well")
    explain.add_argument("--rules", action="store_true", help="list what the model has learned, one rule a line")
    explain.add_argument("-k", "--kbest", metavar="K", type=_positive, default=5, help="show the K best (default: 5)")
    _add_direction(explain)
    _add_overrides(explain)
    _add_templates(explain)

    evaluate = _command(commands, "evaluate", "answering:evaluate", "score a model on a test corpus")
    _add_run(evaluate)
    evaluate.add_argument("test", metavar="TEST", help="a corpus of meanings and texts")
    evaluate.add_argument("--json", action="store_true", help="print the scores as one JSON object")
    _add_direction(evaluate)
    evaluate.add_argument(
        "--database", metavar="FILE", help="an SQLite file or GeoQuery's geobase, to score parses by their answers"
    )
    evaluate.add_argument(
        "--parser", metavar="RUN", help="a model that parses the texts back (default: RUN, if it can)"
    )
    evaluate.add_argument("--no-contrasts", action="store_true", help="leave out the contrast test of logical forms")
    evaluate.add_argument("--html", metavar="FILE", help="write the report to this file as well")
    _add_templates(evaluate)
    add_reading(evaluate)
    _add_pool(evaluate, default=0)

    templates = _command(commands, "templates", "correcting:templates", "write a model's rules as text to edit")
    _add_run(templates)
    templates.add_argument("--out", metavar="FILE", help="a new file (default: standard output)")

    suggest = _command(commands, "suggest", "correcting:suggest", "choose the inputs most worth writing a text for")
    _add_run(suggest)
    suggest.add_argument("file", metavar="FILE", help="inputs without texts")
    suggest.add_argument("-n", metavar="N", type=_positive, default=10, help="how many (default: 10)")
    suggest.add_argument("--out", metavar="TABLE", help=f"write their rows with an empty text: {_TABLES}")
    add_reading(suggest)
    _add_pool(suggest, default=0)

    run = _command(commands, "run", "training:run", "run the experiments of a job file")
    run.add_argument("job", metavar="JOB.toml")
    run.add_argument("--out", metavar="FOLDER", help="where its runs go (default: the job's `out`, or runs/JOB)")
    run.add_argument("--json", action="store_true", help="print every figure as JSON, instead of tables")
    _add_pool(run)

    submit = _command(commands, "submit", "cluster:submit", "run a job file on a Ray cluster, through its Jobs API")
    submit.add_argument("job", metavar="JOB.toml")
    submit.add_argument("--address", metavar="URL", required=True, help="the dashboard, like http://127.0.0.1:8265")
    submit.add_argument("--out", metavar="FOLDER", help="where its runs go, as all nodes see it (default: its `out`)")
    submit.add_argument("--workers", metavar="N", type=int, help="Ray actors (default: one for each CPU there)")
    submit.add_argument("--token-file", metavar="FILE", help="the cluster's token (default: where Ray looks for it)")
    submit.add_argument("--env", metavar="NAME[=VALUE]", action="append", default=[], help="a variable for the job")
    submit.add_argument("--detach", action="store_true", help="print the job's id and leave it running")

    _add_data(commands.add_parser("data", help="list, fetch, check and export corpora"))
    return top


def _add_data(data: argparse.ArgumentParser) -> None:
    actions = data.add_subparsers(required=True, metavar="ACTION")
    _command(actions, "list", "data:list_", "list the data sets that distgen knows")
    _command(actions, "fetch", "data:fetch", "download a data set into the cache").add_argument("name", metavar="NAME")
    check = _command(actions, "check", "data:check", "list every bad row, with sizes, duplicates and overlap")
    check.add_argument("files", metavar="FILE", nargs="+", help="a corpus, or several splits of one")
    _add_grammar(check)
    add_reading(check)
    export = _command(actions, "export", "data:export", "print a data set as JSON Lines")
    export.add_argument("name", metavar="NAME")
    export.add_argument("--split", default="train", help="train (the default), dev, test or lexicon")


def _command(commands: Any, name: str, function: str, summary: str) -> argparse.ArgumentParser:
    command: argparse.ArgumentParser = commands.add_parser(name, help=summary, description=summary)
    command.set_defaults(command=function)
    command.add_argument("-q", "--quiet", action="store_true", help="print only results, warnings and errors")
    return command


def _add_run(command: argparse.ArgumentParser) -> None:
    command.add_argument("run", metavar="RUN", help="a run folder, or its model/ folder")


def _add_grammar(command: argparse.ArgumentParser) -> None:
    command.add_argument("--grammar", metavar="FILE", help="the productions of a variable-free meaning language")


def _add_database(command: argparse.ArgumentParser) -> None:
    command.add_argument("--database", metavar="FILE", help="an SQLite file, whose names the parser of SQL then knows")


def _add_direction(command: argparse.ArgumentParser) -> None:
    command.add_argument("--direction", choices=["generate", "parse"], help="for a model that can do both")


def _add_overrides(command: argparse.ArgumentParser) -> None:
    command.add_argument("--lexicon", metavar="FILE", help="wordings of names, to use instead of the learned ones")


def _add_templates(command: argparse.ArgumentParser) -> None:
    command.add_argument("--templates", metavar="FILE", help="an edited file from `distgen templates`, as the rules")


def _add_pool(command: argparse.ArgumentParser, default: int | None = None) -> None:
    usual = "one a core, or none for a small corpus" if default is None else "none"
    text = f"Ray actors; 0 runs in this process (default: {usual})"
    command.add_argument("--workers", metavar="N", type=int, default=default, help=text)
    command.add_argument("--address", help="join this Ray cluster, instead of starting a local one")


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is no whole number from 1 up")
    return int(text)


def _setting(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"'{text}' has no value; write KEY=VALUE")
    return key.strip().replace("-", "_"), value.strip()


class _Command(argparse.ArgumentParser):
    """Takes options and positional arguments in any order; by itself argparse refuses `RUN --json FILE`."""

    _is_parsing = False

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        if self._is_parsing or not self.get_default("command"):
            return super().parse_known_args(args, namespace)
        self._is_parsing = True
        return self.parse_known_intermixed_args(args, namespace)


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any) -> None:
        from importlib.metadata import version

        print(f"distgen {version('distgen')}")
        parser.exit()
