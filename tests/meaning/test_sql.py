import sqlite3

import pytest

from distgen.corpus.catalogue.datasets import dataset
from distgen.errors import InputError
from distgen.meaning import trees
from distgen.meaning.language import Language
from distgen.meaning.notations.detection import detect

SCHEMA = """
CREATE TABLE shop (id, name, town, size); CREATE TABLE stock (shop, item); CREATE TABLE item (id, "full name", price);
INSERT INTO shop VALUES (1, 'Ada''s', 'Oslo', 30), (2, 'Bo', 'Oslo', 90), (3, 'Cy', 'Lima', 120), (4, 'Di', 'Lima', -5);
INSERT INTO stock VALUES (1, 1), (1, 2), (2, 2), (3, 1);
INSERT INTO item VALUES (1, 'tea 5%', 2.5), (2, 'jam', 4);
"""
JOINED = "SELECT s.name FROM shop s JOIN stock k ON k.shop = s.id JOIN item i ON i.id = k.item WHERE i.price < 3"
QUERIES = [
    "select name from shop where size > 50 and town = 'Oslo';",
    "SELECT size FROM shop WHERE name = 'Ada''s' OR NOT (size >= 0 AND town IN ('Lima', 'Rome'))",
    'SELECT id FROM item WHERE "full name" LIKE "tea%" AND price BETWEEN 2.50 AND 3',
    JOINED,
    "SELECT s.name, COUNT(k.item) AS n FROM shop s LEFT JOIN stock k ON k.shop = s.id GROUP BY 1 ORDER BY n DESC",
    "SELECT name FROM shop WHERE town = 'Oslo' AND size = (SELECT MAX(size) FROM shop WHERE town = 'Oslo')",
    "SELECT a.name FROM shop a WHERE a.size > (SELECT AVG(b.size) FROM shop b WHERE b.town = a.town)",
    "SELECT a.item FROM stock a, stock b WHERE a.shop = b.shop AND b.item = 2",
    "SELECT MAX(t.n) FROM (SELECT COUNT(*) AS n FROM stock GROUP BY shop) t",
    "SELECT name FROM shop WHERE size < -1 UNION SELECT name FROM shop WHERE id NOT IN (SELECT shop FROM stock)",
    "WITH big AS (SELECT name AS n FROM shop WHERE size > 50) SELECT n FROM big ORDER BY n LIMIT 2",
    "SELECT name, CASE WHEN size > 50 THEN 'big' ELSE 'small' END FROM shop WHERE NOT EXISTS (SELECT 1 FROM stock WHERE stock.shop = shop.id)",  # noqa: E501
    "SELECT 1 + 2",
]


def learned(queries):
    language = Language("sql")
    for query in queries:
        language.learn(query)
    return Language.from_json(language.to_json())


def rows(query):
    database = sqlite3.connect(":memory:")
    database.executescript(SCHEMA)
    return sorted(database.execute(query).fetchall())


@pytest.mark.parametrize("query", QUERIES)
def test_a_query_comes_back_from_its_tree_with_the_same_results(query):
    language = learned(QUERIES)
    written = language.write(language.tree(query))
    assert rows(written) == rows(query) != []
    assert language.canonical(written) == language.canonical(query)


def test_different_queries_have_different_terms():
    assert detect(QUERIES) == "sql"
    assert len({learned(QUERIES).term(query) for query in QUERIES}) == len(QUERIES)


def test_aliases_case_and_the_order_of_conjuncts_do_not_matter_but_the_case_of_a_name_does():
    canonical = Language("sql").canonical
    other = (
        "select X.NAME from item, SHOP as X, stock where item.price < 3 and x.id = stock.shop and stock.item = item.id"
    )
    assert canonical(other) == canonical(JOINED) != canonical(JOINED.replace("k.shop", "k.item"))
    assert canonical("SELECT a FROM t WHERE b = 'X'") != canonical("SELECT a FROM t WHERE b = 'x'")


def test_joins_are_left_out_of_a_tree_and_found_for_tables_that_no_query_had_together():
    queries = [
        "SELECT shop.name FROM shop, stock WHERE stock.shop = shop.id AND stock.item = 1",
        "SELECT item.id FROM item, stock WHERE stock.item = item.id AND stock.shop = 1",
        "SELECT name FROM shop",
    ]
    language = learned(queries)
    labels = [node.label for node in trees.nodes(language.tree(JOINED))]
    assert "stock" not in " ".join(labels)
    assert rows(language.write(language.tree(JOINED))) == [("Ada's",), ("Cy",)]


def test_a_name_is_always_a_quoted_literal():
    language = learned(QUERIES)
    query, condition, leaf = trees.nodes(language.tree("SELECT size FROM shop WHERE name = 'Bo'"))
    hostile = trees.Tree(trees.production(leaf.label).with_value("x' OR '1' = '1'; --\\").label)
    assert rows(language.write(query._replace(children=(condition._replace(children=(hostile,)),)))) == []


@pytest.mark.parametrize(
    ("meaning", "cause"),
    [
        ("SELECT name FROM shop WHERE", "invalid SQL"),
        ("SELECT 'a FROM shop", "check its quotes"),
        ("DELETE FROM shop", "single SELECT"),
        ("SELECT 1; SELECT 2", "single SELECT"),
        ("SELECT 1 FROM shop, shop", "two tables called"),
        ("SELECT " + "(" * 400 + "1" + ")" * 400, "recursion|nested over"),
    ],
)
def test_what_is_no_query_is_refused(meaning, cause):
    with pytest.raises(InputError, match=cause):
        Language("sql").learn(meaning)


def test_every_geoquery_query_that_runs_keeps_its_results(public_data):
    database = sqlite3.connect(f"file:{public_data('sql/geography-db.added-in-2020.sqlite')}?mode=ro", uri=True)
    queries = sorted({example.meaning for example in dataset("geoquery-sql").split("train")})
    language, compared = learned(queries), 0
    for query in queries:
        try:
            expected = sorted(database.execute(query).fetchall())
        except sqlite3.Error:
            continue
        assert sorted(database.execute(language.write(language.tree(query))).fetchall()) == expected
        compared += 1
    assert compared > 0.95 * len(queries)
