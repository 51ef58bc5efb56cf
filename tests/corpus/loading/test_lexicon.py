"""The layouts of a lexicon."""

import pytest

from distgen.corpus.loading.lexicon import read_lexicon, split_category
from distgen.errors import InputError

ENTRIES = [("oolong:t", "oolong"), ("chai:t", "chai"), ("oolong:t", "black dragon"), ("oolong:t", "oolong")]


@pytest.mark.parametrize(
    ("header", "template"),
    [
        ("// teas\n\n", "{1} :- NP : {0}\n"),
        ("", "{0}\t{1}\n"),
        ("text\tmeaning\n", "{1}\t{0}\n"),
        ("", '{{"meaning": "{0}", "text": "{1}"}}\n'),
        ("", "id:-1\nnl:{1}\nmrl:\nproductions:\n*n:Tea -> ({{ ' {0} ' }})\n\n"),
    ],
)
def test_each_format_gives_wordings_in_order_without_repeats(write, header, template):
    address = write("names", header + "".join(template.format(*entry) for entry in ENTRIES))
    assert read_lexicon(address) == {"oolong:t": ("oolong", "black dragon"), "chai:t": ("chai",)}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("chai :- NP : chai:t\nhot :- S/NP : hot\n", ":2: this is not a name's entry"),
        ("chai:t\tchai\noolong:t oolong\n", ":2: expected 2 columns"),
        ("chai:t\tchai\nmate:t\tmate\nblack dragon\toolong:t\n", ":3: .*swap"),
        ("id:-1\nnl:chai\nmrl:\n", ":1: the entry names nothing"),
    ],
)
def test_a_bad_entry_is_reported_with_its_line(write, content, message):
    with pytest.raises(InputError, match=message):
        read_lexicon(write("names", content))


def test_wasps_rules_give_each_name_bare_and_with_its_category(write):
    rules = "*n:Tea -> ({ earl grey })({ ' earl grey ' })\n*n:Peer -> ({ the earl })({ ' earl grey ' })\n"
    assert {split_category(constant): words for constant, words in read_lexicon(write("names", rules)).items()} == {
        ("earl grey", ""): ("earl grey", "the earl"),
        ("earl grey", "Tea"): ("earl grey",),
        ("earl grey", "Peer"): ("the earl",),
    }
