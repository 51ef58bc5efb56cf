"""The executor on a made-up country."""

import itertools

import pytest

from distgen.errors import InputError
from distgen.evaluation.geoquery import Database, Entity, QueryError

FACTS = """/* Three states in a row,
and an island. */
state('west','we','elm',1.0e+3,10,1,'a','b','c','d').
state('mid','mi','oak',4000,20,2,'a','b','c','d').
state('east','ea','ash',9000,20,3,'a','b','c','d').
state('far isle','fi','fir',50,5,4,'a','b','c','d').  % no neighbours
city('west','we','elm',200000).
city('mid','mi','elm',100).
city('mid','mi','oak',150000).
border('west','we',['mid']).
border('mid','mi',['west','east']).
border('east','ea',['mid']).
river('slow',900,['west','mid','mid']).
river('quick',100,['mid']).
highlow('west','we','mount tor',500,'slow river',30).
highlow('mid','mi','knoll',90,'slow river',0).
mountain('west','we','tor',500).
mountain('west','we','crag',400).
country('usa',14050,55).
"""


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    path = tmp_path_factory.mktemp("geoquery") / "geobase"
    path.write_text(FACTS)
    return str(path)


@pytest.fixture(scope="module")
def database(address):
    return Database.load(address)


def names(answer):
    return {value.name if isinstance(value, Entity) else value for value in answer}


@pytest.mark.parametrize(
    ("funql", "goal", "expected"),
    [
        ("next_to_2(stateid('mid'))", "next_to(A,B),const(B,stateid(mid))", {"west", "east"}),
        ("loc_1(cityid('elm','mi'))", "loc(cityid(elm,mi),A)", {"mid", "usa"}),
        ("count(cityid('elm',_))", "count(B,const(B,cityid(elm,_)),A)", {2}),
        ("major(city(all))", "major(A),city(A)", {"elm"}),
        ("largest(state(all))", "largest(A,state(A))", {"mid", "east"}),
        ("largest_one(density_1(state(all)))", "largest(B,(state(A),density(A,B)))", {"east"}),
        ("sum(area_1(state(all)))", "sum(B,(state(C),area(C,B)),A)", {55}),
        ("most(state(loc_1(river(all))))", "most(A,B,(state(A),loc(B,A),river(B)))", {"mid"}),
        ("fewest(river(traverse_2(state(all))))", "fewest(A,B,(traverse(A,B),state(B)))", {"quick"}),
        ("exclude(state(all),next_to_2(state(all)))", r"\+ next_to(A,_),state(A)", {"far isle"}),
        ("count(river(loc_2(stateid('east'))))", "count(B,(river(B),loc(B,C)),A),const(C,stateid(east))", {0}),
        ("elevation_1(low_point_1(stateid('west')))", "low_point(stateid(west),B),elevation(B,A)", {30}),
        ("mountain(higher_2(placeid('knoll')))", "mountain(A),higher(A,placeid(knoll))", {"mount tor", "crag"}),
        ("elevation_1(placeid('tor'))", "elevation(placeid(tor),A)", {500}),
        ("longer(riverid('quick'))", "longer(A,riverid(quick))", {"slow"}),
        ("stateid('nowhere')", "next_to(A,A)", set()),
    ],
)
def test_both_notations_give_the_expected_answer(database, funql, goal, expected):
    assert names(database.answer(f"answer({funql})")) == expected
    assert names(database.answer(f"answer(A,({goal}))")) == expected


def test_the_order_of_conjuncts_does_not_matter(database):
    goals = ["largest(B,state(B))", "not(next_to(B,stateid(mid)))", "count(C,(river(C),loc(C,B)),A)", "state(B)"]
    for order in itertools.permutations(goals):
        assert database.answer(f"answer(A,({','.join(order)}))") == {2}


def test_a_grammars_spaced_tokens_are_understood(database):
    assert database.answer("answer ( area_1 ( stateid ( ' far isle ' ) ) )") == {5}


@pytest.mark.parametrize(
    "query",
    [
        "",
        "answer(state(all)",
        "state(all)",
        "answer(all)",
        "answer(moon(all))",
        "answer(most(state(all)))",
        "answer(largest_one(state(all)))",
        "answer(A,moon(A))",
        "answer(A,B)",
        "answer(A,state(B))",
        "answer(A,not(state(A)))",
        "answer(A,const(A,B))",
        "answer(A,largest(B,state(A)))",
    ],
)
def test_an_ill_formed_query_is_refused(database, query):
    with pytest.raises(QueryError):
        database.answer(query)


def test_the_step_limit_stops_a_query(address):
    with pytest.raises(QueryError, match="over 10 steps"):
        Database.load(address, max_steps=10).answer("answer(A,(loc(A,B),loc(C,B),state(C)))")


def test_the_deepest_query_is_answered(database):
    assert names(database.answer(f"answer({'longest(' * 97}river(all){')' * 98}")) == {"slow"}


def test_a_wrong_fact_is_reported_with_its_line(tmp_path):
    (tmp_path / "geobase").write_text("/* one\ntwo */\nriver('slow','long',[]).\n")
    with pytest.raises(InputError, match=r"geobase:3: .*river\(atom, number, list\)"):
        Database.load(str(tmp_path / "geobase"))
