"""A job as the source of another."""

import pytest

from moserve import Client
from tests.server.questions.programs import Program, efficient, plans_of, points_of, solved
from tests.support.cases import endless_problem, milp_of
from tests.support.models import model_of

RUNS = [(kind, seed) for kind in ("milp", "model") for seed in range(12)]
SHOP = milp_of(
    {"chairs": {"type": "integer", "max": 9}, "tables": {"type": "integer", "max": 9}},
    ["max 2 chairs + 7 tables", "min chairs + 5 tables"],
    ["timber: chairs + 3 tables <= 10", "orders: chairs + tables >= 2"],
)
SUPPLY = """
offers = table("suppliers.csv")
buys = binary(s.name for s in offers)
require(sum(buys.values()) >= wanted, "enough")
minimize("cost", sum(s.price * buys[s.name] for s in offers))
minimize("risk", sum(s.risk * buys[s.name] for s in offers))
"""


@pytest.fixture(scope="module")
def shop(client):
    return solved(client, SHOP)["job_id"]


@pytest.fixture
def supply(client, tmp_path):
    """Its file is gone, as the job needs it no more."""
    (table := tmp_path / "suppliers.csv").write_text("name,price,risk\nAcme,100,1\nBorg Ltd.,80,4\nCole,90,2\n")
    job = solved(client, model_of(SUPPLY.replace("suppliers.csv", str(table)), wanted=1))
    table.unlink()
    return job["job_id"]


@pytest.mark.parametrize(("kind", "seed"), RUNS)
def test_a_chain_of_what_ifs_equals_brute_force(client, kind, seed):
    program = Program(kind, seed)
    job = solved(client, program.problem())
    for change in (Program.with_new_limit, Program.with_condition, Program.with_condition):
        earlier_id, (program, arguments) = job["job_id"], change(program)
        job = solved(client, from_job=earlier_id, **arguments)
        assert job["from_job"] == earlier_id
        assert set(points_of(client, job).values()) == program.front(), arguments
        assert (job["status"] == "infeasible") == (not program.plans())


@pytest.mark.parametrize(("kind", "seed"), RUNS[::2])
def test_staying_close_trades_the_objectives_against_the_number_of_changes(client, kind, seed):
    program = Program(kind, seed)
    job = solved(client, program.problem())
    point_id, plan = program.random.choice(list(plans_of(client, job, program).items()))
    changed, arguments = program.with_new_limit()
    close = solved(client, from_job=job["job_id"], point_id=point_id, stay_close=True, **arguments)
    points = {(*changed.values(x), sum(a != b for a, b in zip(x, plan, strict=True))) for x in changed.plans()}
    assert close["objectives"][-1]["name"] == "changes"
    assert set(points_of(client, close).values()) == efficient(points, [*program.signs, 1])


@pytest.mark.parametrize(("kind", "seed"), RUNS[1::2])
def test_a_what_if_about_one_plan_gives_a_part_of_the_new_front(client, kind, seed):
    program = Program(kind, seed)
    job = solved(client, program.problem())
    changed, arguments = program.with_new_limit()
    point_id = program.random.choice(list(points_of(client, job)))
    near = solved(client, from_job=job["job_id"], point_id=point_id, **arguments)
    points = set(points_of(client, near).values())
    assert points <= changed.front()
    assert bool(points) == bool(changed.front()) == (f"nearest to point {point_id}" in near["summary"])


def test_the_summary_says_how_each_best_value_moved(client, shop):
    job = solved(client, from_job=shop, change={"constraints.timber.max": "+20%"})
    assert "constraints.timber.max: 12 (was 10)" in job["summary"]
    assert "The best f0 is better by 5: 28, from 23 (proven)." in job["summary"]
    assert "The best f1 stays at 2 (proven)." in job["summary"]
    assert len(client.compare([shop, job["job_id"]])["jobs"]) == 2


def test_a_job_around_one_plan_says_that_it_is_a_part_of_the_front(client, shop):
    point_id = client.choose(shop, order=["f0"])["point"]["id"]
    job = solved(client, from_job=shop, point_id=point_id, change={"constraints.timber.max": 12})
    assert job["scope"].startswith("Only the part of the front where f0 is at least 20.")
    assert "within limits, proven" in client.plot(job["job_id"])["caption"]
    assert client.get_job(shop)["scope"] is None


def test_one_plan_s_values_are_not_called_the_best(client, shop):
    first = solved(client, from_job=shop, goal="priorities")
    assert "The plan's f1 is worse by 14: 16, from 2. The jobs differ in their goal" in first["summary"]
    second = solved(client, from_job=first["job_id"], goal="priorities", change={"constraints.timber.max": 12})
    assert "The plan's f1 is worse by 4: 20, from 16 (proven)." in second["summary"]


def test_an_unfinished_front_is_never_lost_and_its_movement_is_not_called_proven(client):
    job = client.solve(endless_problem(), time_limit_s=1, wait_s=30)
    again = client.solve(from_job=job["job_id"], time_limit_s=0.5, wait_s=30)
    assert "(proven)" not in again["summary"]
    for before, after in zip(job["objectives"], again["objectives"], strict=True):
        assert after["best"] <= before["best"]


def test_the_original_job_is_never_altered(client, shop, tmp_path):
    def exported(name):
        client.export(shop, tmp_path / name)
        return (tmp_path / name).read_bytes(), client.inspect_problem(from_job=shop), client.list_jobs()["total"]

    before, point_id = exported("before.json"), client.choose(shop)["point"]["id"]
    for arguments in (
        {"change": {"constraints.timber.max": 4, "variables.chairs.max": 1, "objectives.f0.terms.tables": "+50%"}},
        {"add": ["chairs >= 3"], "keep": {"variables": {"tables": 1}}, "avoid": {"variables": {"chairs": 4}}},
        {"point_id": point_id, "stay_close": True},
    ):
        client.delete_job(solved(client, from_job=shop, **arguments)["job_id"])
    client.explain(shop, point_id, add=["chairs >= 3"])
    assert exported("after.json") == before


def test_a_what_if_outlives_its_origin_and_its_server(home):
    with Client(home) as client:
        origin = solved(client, SHOP)["job_id"]
        job = solved(client, from_job=origin, change={"constraints.timber.max": 12})
        client.delete_job(origin)
    with Client(home) as client:
        assert client.get_job(job["job_id"])["summary"] == job["summary"]


def test_a_cell_and_a_datum_of_a_model_are_changed(client, supply):
    job = solved(client, from_job=supply, change={"tables.suppliers.Borg Ltd..price": "-5%"})
    assert set(points_of(client, job).values()) == {(76, 4), (90, 2), (100, 1)}
    job = solved(client, from_job=job["job_id"], change={"tables.suppliers.*.risk": "+100%", "data.wanted": 3})
    assert set(points_of(client, job).values()) == {(266, 14)}


def test_inspect_and_evaluate_take_a_changed_job(client, shop):
    plan = {"variables": {"tables": 4}}
    assert not client.evaluate(plan, from_job=shop)["feasible"]
    assert client.evaluate(plan, from_job=shop, change={"constraints.1.max": 12})["feasible"]
    assert client.inspect_problem(from_job=shop, add=["chairs <= 3"])["sizes"]["constraints"] == 3


@pytest.mark.parametrize(
    ("text", "most"), [("10 >= x - y", 3), ("x - y <= 10", 3), ("x <= 10 + y", 3), ("-x <= -1", 9), ("-1 >= -x", 9)]
)
def test_the_sides_of_a_constraint_in_text_are_those_of_its_variables_as_written(client, text, most):
    problem = milp_of({"x": {"type": "integer", "max": 9}, "y": {"type": "integer", "max": 0}}, ["max x"], [text])
    job = solved(client, problem, change={"constraints.1.max": 3})
    assert list(points_of(client, job).values()) == [(most,)]


def test_set_warns_first_when_it_throws_constraints_away(client, shop):
    first, *_ = solved(client, from_job=shop, set={"constraints": ["chairs <= 3"]})["warnings"]
    assert "throws away 2 of the 2" in first
    assert '"add"' in first


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"change": {"constraints.timbre.max": 3}}, 'Did you mean "timber"'),
        ({"change": {"constraint.timber.max": 3}}, 'Did you mean "constraints"'),
        ({"change": {"constraints.timber.mx": 3}}, 'Did you mean "max"'),
        ({"change": {"constraints.3.max": 3}}, "a position from 1 to 2"),
        ({"change": {"constraints.timber.max": "10%"}}, "with its sign"),
        ({"change": {"constraints.timber.min": "+10%"}}, "is relative"),
        ({"keep": {"variables": {"chair": 1}}}, 'Did you mean "chairs"'),
        ({"avoid": {"decisions": ["table"]}}, 'Did you mean "tables"'),
        ({"keep": {"items": ["chairs"]}}, "items"),
        ({"keep": {"variables": {"chairs": 1.5}}}, "whole numbers"),
        ({"add": ["chair <= 3"]}, 'Did you mean "chairs"'),
        ({"stay_close": True}, "point_id"),
        ({"point_id": 999}, "999"),
        ({"format": "lp"}, "reads none"),
        ({"data": {"a": 1}}, "only a model"),
        ({"problem": SHOP}, "exactly one"),
    ],
)
def test_what_cannot_apply_to_a_milp_is_refused(client, shop, arguments, words):
    with pytest.raises(client.ToolError, match=words):
        client.solve(from_job=shop, **arguments)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"change": {"data.wantd": 2}}, 'Did you mean "wanted"'),
        ({"change": {"wanted": 2}}, 'Did you mean "data.wanted"'),
        ({"change": {"tables.supplier.Acme.price": 2}}, 'Did you mean "suppliers"'),
        ({"change": {"tables.suppliers.Acne.price": 2}}, 'Did you mean "Acme"'),
        ({"change": {"tables.suppliers.Acme.prize": 2}}, 'Did you mean "price"'),
        ({"keep": {"variables": {"buy": ["Acme"]}}}, 'Did you mean "buys"'),
        ({"keep": {"variables": {"buys": ["Acne"]}}}, "Did you mean .*Acme"),
        ({"add": ["require(buy['Acme'])"]}, 'Did you mean "buys"'),
    ],
)
def test_a_wrong_name_in_a_model_gets_the_likely_one(client, supply, arguments, words):
    with pytest.raises(client.ToolError, match=words):
        client.solve(from_job=supply, **arguments)
