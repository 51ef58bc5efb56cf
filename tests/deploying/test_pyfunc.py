"""A logged model, as MLflow loads and serves it."""

import json
import os
import re
import signal
import socket
import subprocess
import time
import tomllib
import urllib.error
import urllib.request
from pathlib import Path

import pandas as pd
import pytest

import distgen
from distgen.runtime.tracking.wheel import DEPENDENCIES

VISITS = [(f"(go:t {name}:e)", f"visit {name}") for name in ("oslo", "lima")]
RIVERS = [("Paris", "Seine"), ("Rome", "Tiber"), ("Cairo", "Nile")]
PUNE, BERN, BOTH = "(go:t pune:e)", "(go:t bern:e)", "(and (go:t pune:e) (go:t bern:e))"


def wind(speed):
    return [{"type": "wind", "fields": {"speed": speed}}, {"type": "sky", "fields": {"cover": "clear"}}]


def logged(corpus, out, system):
    """The URI of a newly trained model."""
    distgen.train(corpus, out, system=system, workers=0)
    return f"runs:/{json.loads((out / 'manifest.json').read_text())['mlflow_run_id']}/model"


def loaded(uri):
    import mlflow.pyfunc

    return mlflow.pyfunc.load_model(uri)


@pytest.fixture(scope="module")
def visits_uri(tmp_path_factory):
    return logged(VISITS, tmp_path_factory.mktemp("visits"), "retrieval")


@pytest.fixture(scope="module")
def visits(visits_uri):
    return loaded(visits_uri)


@pytest.mark.parametrize(
    "given",
    [
        [PUNE, BERN],
        pd.Series([PUNE, BERN]),
        {"meaning": [PUNE, BERN]},
        [{"meaning": PUNE}, {"meaning": BERN}],
        [json.dumps({"meaning": PUNE}), BERN],
        pd.DataFrame({"id": [1, 2], "text": ["a", "b"], "meaning": [PUNE, BERN]}),
    ],
)
def test_meanings_may_come_in_any_usual_form(visits, given):
    assert visits.predict(given)["text"].tolist() == ["visit pune", "visit bern"]


def test_the_answers_have_the_signatures_columns_and_the_inputs_index(visits):
    answers = visits.predict(pd.DataFrame({"meaning": [PUNE]}, index=[7]))
    assert list(answers) == visits.metadata.get_output_schema().input_names()
    assert answers.loc[7].tolist()[:5] == [PUNE, "visit pune", [], [], ""]
    assert list(answers)[5:] == ["support", "unsaid", "risk", "reasons"]
    assert answers.loc[7].tolist()[6:] == [[], None, []]
    assert list(visits.predict(pd.DataFrame({"meaning": [PUNE]}).iloc[:0])) == list(answers)


def test_a_bad_row_has_an_error_and_the_others_their_answers(visits):
    answers = visits.predict(["(go:t", None, " ", 7, "\ud800", PUNE])
    assert answers["text"].tolist() == [""] * 5 + ["visit pune"]
    causes = ["row 1: the meaning ends", "row 2: .* empty", "row 3: .* empty", "row 4: .* int", "row 5: .* half", "$"]
    assert all(re.match(cause, error) for cause, error in zip(causes, answers["error"], strict=True))


def test_a_flagged_text_is_withheld_when_strict(visits):
    lax, strict = (visits.predict([BOTH, PUNE], params={"strict": value}) for value in (False, True))
    assert lax["text"][0] and lax["flags"][0][0].startswith("omitted") and lax["flags"][0] == strict["flags"][0]
    assert strict["text"].tolist() == ["", "visit pune"] and "every text is flagged" in strict["warnings"][0][0]


@pytest.mark.parametrize(
    ("given", "params", "message"),
    [({"query": [PUNE]}, {}, "a column named `meaning`"), ([PUNE], {"direction": "back"}, "'generate' or 'parse'")],
)
def test_a_request_that_makes_no_sense_is_refused_as_a_whole(visits, given, params, message):
    with pytest.raises(Exception, match=message) as caught:
        visits.predict(given, params=params)
    assert caught.value.get_http_status_code() == 400


def test_a_parser_takes_texts(tmp_path):
    corpus = [(f"answer({kind}(all))", f"list every {kind}") for kind in ("city", "river", "lake")]
    parser = loaded(logged(corpus, tmp_path, "wasp"))
    for given in (["list every river"], pd.DataFrame({"text": ["list every river"]})):
        assert parser.predict(given)["meaning"].tolist() == ["answer(river(all))"]
    assert "cannot generate" in parser.predict([corpus[0][0]], params={"direction": "generate"})["error"][0]


def test_records_are_objects_or_json_and_are_never_cut_short(tmp_path):
    corpus = [(json.dumps(wind(speed)), f"Clear, with wind at {speed} mph.") for speed in (5, 9, 12)]
    forecaster = loaded(logged(corpus, tmp_path, "retrieval"))
    rows = [wind(31), json.dumps(wind(31))]
    for given in (pd.DataFrame({"meaning": rows}), [{"meaning": row} for row in rows]):
        assert forecaster.predict(given)["text"].tolist() == ["Clear, with wind at 31 mph."] * 2
    assert "a column named `meaning`" in forecaster.predict([wind(31)])["error"][0]


def test_triples_are_lists_or_json(tmp_path):
    corpus = [([[city, "river", river]], f"{city} lies on the {river}.") for city, river in RIVERS]
    model, triples = loaded(logged(corpus, tmp_path, "retrieval")), [["Bern", "river", "Aare"]]
    for given in (pd.DataFrame({"meaning": [triples, json.dumps(triples)]}), [{"meaning": triples}] * 2):
        assert model.predict(given)["text"].tolist() == ["Bern lies on the Aare."] * 2


def test_a_model_keeps_to_a_signature_with_fewer_columns(visits_uri, tmp_path):
    from mlflow.artifacts import download_artifacts
    from mlflow.models import Model
    from mlflow.types.schema import Schema

    folder = download_artifacts(visits_uri, dst_path=str(tmp_path))
    model = Model.load(folder)
    model.signature.outputs = Schema(model.signature.outputs.inputs[:5])
    model.save(Path(folder, "MLmodel"))
    assert list(loaded(folder).predict([PUNE])) == ["meaning", "text", "flags", "warnings", "error"]


def test_a_logged_model_requires_the_projects_dependencies_but_ray():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    declared = {re.match(r"[\w-]+", line)[0]: line.partition(";")[2].strip() for line in project["dependencies"]}
    assert declared == DEPENDENCIES | {"ray": ""}


def test_a_model_is_served_from_its_own_requirements_where_there_was_no_distgen(visits_uri, elsewhere, tmp_path):
    from mlflow.artifacts import download_artifacts

    folder = Path(download_artifacts(visits_uri, dst_path=str(tmp_path)))
    assert {path.suffix for path in folder.rglob("*.*")} <= {".arrow", ".arpa", ".json", ".txt", ".whl", ".yaml"}
    assert re.search(r"^distgen==[\d.]+\+g\w+$", (folder / "requirements.txt").read_text(), re.MULTILINE)
    elsewhere.install("-r", folder / "requirements.txt", cwd=elsewhere.bin)  # as MLflow's images do, from elsewhere
    (elsewhere.bin / "uvicorn").write_text(
        '#!/bin/sh\nexec python -m uvicorn "$@"\n'
    )  # borrowed packages have no scripts
    (elsewhere.bin / "uvicorn").chmod(0o755)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]

    def post(content, kind="application/json"):
        request = urllib.request.Request(
            f"http://127.0.0.1:{port}/invocations", content.encode(), {"Content-Type": kind}
        )
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=120) as response:
            return [(row["text"], bool(row["error"])) for row in json.load(response)["predictions"]]

    command = f"python -m mlflow models serve -m {visits_uri} --env-manager local --host 127.0.0.1 --port {port}"
    with subprocess.Popen(command.split(), cwd=tmp_path, env=elsewhere.variables, start_new_session=True) as server:
        try:
            await_port(port, server)
            rows, expected = [PUNE, "(go:t"], [("visit pune", False), ("", True)]
            for body in (
                {"inputs": rows},
                {"inputs": {"meaning": rows}, "params": {"strict": True}},
                {"instances": [{"meaning": row} for row in rows]},
                {"dataframe_records": [{"meaning": PUNE}, {"meaning": None}]},
                {"dataframe_split": {"columns": ["id", "meaning"], "data": list(enumerate(rows))}},
            ):
                assert post(json.dumps(body)) == expected
            assert post("\n".join(["meaning", *rows]), "text/csv") == expected
            with pytest.raises(urllib.error.HTTPError, match="400") as caught:
                post(json.dumps({"dataframe_records": [{"query": PUNE}]}))
            assert "a column named `meaning`" in json.load(caught.value)["message"]
        finally:
            os.killpg(server.pid, signal.SIGKILL)


def await_port(port, server):
    deadline = time.monotonic() + 120
    while True:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        assert server.poll() is None and time.monotonic() < deadline, "the server did not start"
        time.sleep(0.1)
