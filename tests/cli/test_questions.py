"""What follows a front, asked from the shell."""

import json

import openpyxl
import pytest

from moserve import Client
from tests.support.cases import endless_problem, random_assignment
from tests.support.shell import moserve, printed

PNG = b"\x89PNG"
# Its front has 1 to 7 tables, and the rest of the wood goes into chairs. From 4 tables it needs the kiln.
WORKSHOP = {
    "kind": "milp",
    "variables": [
        {"name": "chairs", "type": "integer", "max": 6},
        {"name": "tables", "type": "integer", "max": 7},
        {"name": "[b]kiln", "type": "binary"},
    ],
    "objectives": [
        {"name": "profit", "sense": "max", "unit": "EUR", "expression": "2000.3333333 chairs + 1000 tables"},
        {"name": "stock", "sense": "max", "expression": "tables"},
    ],
    "constraints": [
        "wood: chairs + tables <= 7",
        {"name": "drying", "terms": {"tables": 1, "[b]kiln": -4}, "max": 3},
        {"name": "idle", "terms": {"tables": 1, "[b]kiln": -4}, "min": 0},
    ],
}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    """It shares its store with the commands."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MOSERVE_HOME", str(tmp_path_factory.mktemp("home")))
        with Client() as shared:
            yield shared


@pytest.fixture(scope="module")
def job(client):
    return client.wait(client.solve(WORKSHOP)["job_id"])["job_id"]


@pytest.fixture(scope="module")
def point_with(client, job):
    """By its number of tables."""
    return {point["values"][1]: point["id"] for point in client.get_front(job)["points"]}


def test_a_what_if_takes_every_flag_at_once_and_leaves_its_job_alone(client, job):
    before = client.get_job(job)
    flags = ["--change", "constraints.wood.max=+100%", "--change", "variables.chairs.max=8", "--add", "tables <= 5"]
    report = printed("solve", "--from-job", job, *flags, "--keep", "[b]kiln", "--avoid", "chairs = 8")
    assert f"from job {job}\ncomplete: 1 point" in report
    assert 'add "tables <= 5", keep [b]kiln, avoid chairs = 8.\n' in report
    assert "\nThe best stock is worse by 2: 5, from 7 (proven).\n" in report
    assert " 19,002.33 5 yes\n" in report
    assert client.get_job(job) == before


def test_staying_close_counts_the_changes_from_a_point(job, point_with):
    flags = ["--point", point_with[7], "--stay-close", "--change", "constraints.wood.max=8", "--json"]
    document = json.loads(printed("solve", "--from-job", job, *flags))
    assert (document["from_job"], document["objectives"][-1]["name"]) == (job, "changes")
    assert [7000, 7, 0] in [point["values"] for point in document["points"]]


def test_a_plan_is_checked_against_a_changed_job(job):
    plan = '{"variables": {"chairs": 6, "tables": 1}}'
    assert "not feasible" in printed("evaluate", "--from-job", job, "--change", "constraints.wood.max=6", plan)


def test_priorities_and_choose_agree_within_a_tolerance(job, point_with):
    ranking = ["--order", "profit", "stock", "--tolerance", "profit=20%"]
    report = printed("solve", "--from-job", job, *ranking)
    assert "proven to be the best by the priorities" in report
    assert " 11,001.33 3 yes\n" in report
    assert printed("choose", job, *ranking).startswith(f"Point {point_with[3]} is the best by profit, stock")


def test_explain_says_what_plans_share(job):
    answer = printed("explain", job, "--limit", "stock>=4")
    assert "In every plan\n[b]kiln\n" in answer
    assert "\nchairs 0 3\n" in answer


def test_explain_says_what_binds(job, point_with):
    answer = printed("explain", job, "--point", point_with[2])
    assert "\nwood <= 7\n" in answer
    assert "\nthe max of chairs 5 <= 6 1\n" in answer
    assert "\nprofit (EUR) chairs 10,001.67\n" in answer


def test_explain_says_what_differs(job, point_with):
    answer = printed("explain", job, "--point", point_with[1], "--versus", point_with[7])
    assert "\nprofit (EUR) 13,002 7,000 -6,002 worse\nstock 1 7 +6 better\n" in answer
    assert "Added\n[b]kiln\n" in answer
    assert "\nchairs 6 0 -6\n" in answer


def test_explain_says_why_not(job, point_with):
    answer = printed("explain", job, "--point", point_with[7], "--avoid", "[b]kiln")
    assert f"objective point {point_with[7]} nearest change\n" in answer
    assert "\nstock 7 3 -4 worse\n" in answer


def test_explain_says_what_must_give(client, job):
    infeasible = client.wait(client.solve(from_job=job, add="order: chairs + tables >= 9")["job_id"])
    answer = printed("explain", infeasible["job_id"])
    assert all(line in answer for line in ("\nwood raise by 2 9\n", "\norder lower by 2 7\n", "In conflict"))


def test_json_keeps_the_digits_that_a_plan_rounds(job, point_with):
    assert "profit (EUR): 12,001.67; stock: 2\n" in printed("plan", job, "--point", point_with[2])
    assert json.loads(printed("plan", job, "--point", point_with[2], "--json"))["values"] == [12001.6666665, 2]


def test_refining_searches_even_on_a_cold_server(client):
    before = client.wait(client.solve(endless_problem(), time_limit_s=0.5)["job_id"])
    assert "--refine" not in printed("choose", before["job_id"], "--refine", 0.5)
    after = client.get_job(before["job_id"])
    assert (after["stop_reason"], after["elapsed_s"] > before["elapsed_s"]) == ("time_limit", True)


def test_only_an_unfinished_front_is_plotted_with_its_bound(client, job, point_with):
    rough = client.wait(client.solve(random_assignment(40, 2, largest=1000), gap=0.2)["job_id"])
    assert "· the bound: a better plan can lie only between" in printed("plot", rough["job_id"])
    plot = printed("plot", job, "--axes", "stock", "profit", "--point", point_with[1])
    assert (plot.count("●"), "·" in plot) == (len(point_with) - 1, False)
    assert "\nprofit (EUR), higher is better\n" in plot
    assert f"◆ point {point_with[1]}: " in plot


def test_pictures_and_workbooks_are_written(job, point_with, tmp_path):
    plan, front, workbook = (tmp_path / name for name in ("plan.png", "front.png", "plan.xlsx"))
    assert "the knee" in printed("plot", job, "--view", "plan", "-o", plan)
    assert list(json.loads(printed("call", "plot", json.dumps({"job_id": job}), "-o", front))) == ["caption"]
    assert plan.read_bytes()[:4] == front.read_bytes()[:4] == PNG
    printed("export", job, workbook, "--point", point_with[2])
    assert ("chairs", 5) in [row[:2] for sheet in openpyxl.load_workbook(workbook) for row in sheet.values]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve --from-job JOB --change constraints.wod.max=3", 'Did you mean "wood"?'),
        ("solve --from-job JOB --keep chair", '--keep: unknown decision "chair". Did you mean "chairs"?'),
        ("solve --from-job JOB --stay-close", "--stay-close: it needs the plan to stay close to. Give --from-job and"),
        ("solve --from-job JOB -o plans.xls", '-o: unknown file ending ".xls". Did you mean ".xlsx"?'),
        ("solve --from-job JOB -o nowhere/plans.xlsx", "nowhere does not exist"),
        ("solve example:bakery --point 1", "--point: it names a plan of an earlier job"),
        ("explain JOB --versus 1", "--versus: it does not apply, as it is about one plan, and needs --point"),
        ("explain JOB --point 1 --keep \udcff", "not valid UTF-8"),
        ("plot JOB --view plan", "Add -o FILE.png"),
    ],
)
def test_a_refusal_names_the_flag_and_starts_no_job(client, job, tmp_path, arguments, message):
    count = client.list_jobs()["total"]
    done = moserve(*arguments.replace("JOB", job).split(), cwd=tmp_path)
    assert (done.returncode, done.stdout, client.list_jobs()["total"]) == (1, "", count)
    assert message in done.stderr
