"""`records` says every item of a list, and a record that has no fields."""

import itertools

import pytest

import distgen


def trained(rows, folder):
    return distgen.train(rows, folder / "run", system="records", workers=0, tracking=False)


def test_a_list_is_said_whole_and_in_order(tmp_path):
    pairs = itertools.permutations(["wifi", "parking", "laundry", "breakfast"], 2)
    rows = [{"has": [one, other], "text": f"It offers {one} and {other}."} for one, other in pairs]
    text = trained(rows, tmp_path).generate({"has": ["laundry", "wifi", "parking"]})
    assert 0 <= text.find("laundry") < text.find("wifi") < text.find("parking")


def test_a_record_without_fields_is_said_if_its_type_is_known(tmp_path):
    farewell, names = [{"type": "farewell", "fields": {}}], ["Ada", "Bo", "Cy", "Di", "Ed", "Flo"]
    rows = [([{"type": "greet", "fields": {"name": name}}], f"Hello, {name}.") for name in names]
    model = trained(rows + [(farewell, "Goodbye.")] * 2, tmp_path)
    assert model.generate([farewell]) == ["Goodbye."]
    with pytest.raises(distgen.InputError, match="never had its type"):
        model.generate({"type": "wave", "fields": {}})
