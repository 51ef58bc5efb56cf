"""Every release opens what earlier ones stored."""

import json
import shutil
from pathlib import Path

import pyarrow as pa
import pytest

import distgen
from distgen.runtime.storage.manifest import FORMAT
from distgen.systems import registry
from tests.stored.make import answers, train

RECIPES = sorted(Path(__file__).parent.glob("format-*/*.json"))
stored = pytest.mark.parametrize("path", RECIPES, ids=lambda path: f"{path.parent.name}/{path.stem}")


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(RECIPES[0].parent / "forest-to-string", tmp_path / "run")


def test_every_system_has_a_stored_run():
    assert {json.loads(path.read_text())["system"] for path in RECIPES} == set(registry.NAMES)


@stored
def test_a_stored_model_stands_alone_and_answers_as_it_did(path, tmp_path):
    recipe = json.loads(path.read_text())
    model = distgen.load(shutil.copytree(path.with_suffix("") / "model", tmp_path / "model"))
    assert answers(model, recipe["train"][:4]) == recipe["answers"] and any(map(any, recipe["answers"].values()))


@stored
def test_a_stored_run_opens_whole_and_resumes_without_training_again(path, tmp_path):
    recipe, run = json.loads(path.read_text()), shutil.copytree(path.with_suffix(""), tmp_path / "run")
    for file in run.rglob("*.arrow"):
        pa.ipc.open_file(file).read_all().validate(full=True)
    phases = json.loads((run / "manifest.json").read_text())["phases"]
    assert answers(train(recipe, run), recipe["train"][:4]) == recipe["answers"]
    assert json.loads((run / "manifest.json").read_text())["phases"] == phases


@pytest.mark.parametrize("name", ["model/model.json", "manifest.json"])
def test_a_newer_format_asks_for_an_upgrade(copy, name):
    (copy / name).write_text(json.dumps(json.loads((copy / name).read_text()) | {"format": 99}))
    with pytest.raises(distgen.InputError, match=r"format 99.*upgrade distgen"):
        distgen.load(copy)
        train(json.loads((RECIPES[0].parent / "forest-to-string.json").read_text()), copy)


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[: len(data) // 2],
        lambda data: data[:-40] + b"?" * 40,
        lambda data: data.replace(b"e", b"a", 1),
    ],
)
@pytest.mark.parametrize("name", ["model.json", "rules.arrow", "lm.arpa", "glossary.json", "weights.json"])
def test_a_damaged_file_is_named(copy, name, damage):
    file = copy / "model" / name
    file.write_bytes(damage(file.read_bytes()))
    with pytest.raises(distgen.DistgenError, match=rf"{name}.*damaged"):
        distgen.load(copy).generate("(count $0 (soup:t $0))")


@pytest.mark.parametrize("folder", ["format-1", "format-2"])
@pytest.mark.parametrize("name", ["auto", "auto-records", "hiero"])
def test_an_unfinished_run_of_an_earlier_format_is_finished_in_today_s(name, folder, tmp_path):
    path = Path(__file__).parent / folder / f"{name}.json"
    recipe, run = json.loads(path.read_text()), shutil.copytree(path.with_suffix(""), tmp_path / "run")
    shutil.rmtree(run / "model")
    assert answers(train(recipe, run), recipe["train"][:4]) == answers(
        train(recipe, tmp_path / "new"), recipe["train"][:4]
    )
    assert json.loads((run / "manifest.json").read_text())["format"] == FORMAT
