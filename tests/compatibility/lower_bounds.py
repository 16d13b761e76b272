"""Uses moserve with exactly the oldest dependencies that pyproject.toml allows.

To try another version of one: python -m tests.compatibility.lower_bounds anyio==4.10
"""

import os
import queue
import re
import sys
import tempfile
import tomllib
from pathlib import Path

from tests.compatibility.environments import CHECKOUT, UV, programs_in, run, serving

EXTRAS = ("cpsat", "cluster")
TEST_TOOLS = ("hypothesis", "jsonschema", "openpyxl", "pytest", "pytest-timeout", "pytest-xdist", "xlwt")
LONGEST_TEST_S = 180

EVERY_EXAMPLE = "server/test_tools.py::test_the_packaged_examples_solve_without_warnings"
EVERY_EXPORT = "server/test_handing_over.py::test_with_a_point_every_ending_gives_that_plan"
REPORT = "cli/test_commands.py::test_solve_prints_a_verdict_a_plot_and_a_table_and_exports"
TUI = "tui/test_jobs.py::test_watch_cancel_resume_and_delete"
TESTS_USING = {
    "anyio": [
        "server/test_protocol.py::test_cancelling_a_wait_leaves_the_job_but_cancelling_its_solve_stops_it",
        "server/test_protocol.py::test_evaluate_and_explain_report_their_progress_towards_a_total",
        "server/test_jobs.py::test_the_async_client_runs_calls_side_by_side_and_cancels",
    ],
    "charset-normalizer": ["formats/test_code_pages.py"],
    "distributed": [
        "cli/test_scale.py::test_the_cluster_reaches_a_true_gap_and_leaves_explanations_to_the_method",
        "cli/test_scale.py::test_a_batch_goes_past_a_bad_file_and_a_rerun_skips_what_is_finished[True]",
        "cli/test_cluster_installs.py::test_the_error_names_who_lacks_moserve[scheduler]",
    ],
    "filelock": ["server/test_jobs.py::test_a_second_server_follows_cancels_and_resumes_a_job"],
    "gmpy2": [EVERY_EXAMPLE, "solvers/rational", "solvers/modelling/test_language.py"],
    "highspy": ["solvers/mip/test_highs.py"],
    "matplotlib": [
        EVERY_EXPORT,
        "server/test_handing_over.py::test_every_kind_has_a_workbook_and_a_picture_of_its_plan",
        "server/test_handing_over.py::test_an_unfinished_front_is_shown_with_its_bound",
        "server/test_deciding.py::test_names_stay_text_in_pictures_and_the_report",
    ],
    "moocore": ["server/test_deciding.py::test_compare_measures_a_part_of_the_front_against_the_whole"],
    "msgspec": [
        "schemas",
        "server/test_tools.py::test_describe_gives_an_example_that_fits_its_schema_and_solves",
        "server/test_protocol.py::test_schemas_are_of_the_kind_that_every_host_accepts",
    ],
    "numba": [EVERY_EXAMPLE, "solvers/kernels"],
    "numpy": [EVERY_EXAMPLE],
    "olefile": ["formats/workbooks/test_formulas.py::test_formulas_in_xls"],
    "ortools": ["solvers/mip/test_cpsat.py::test_a_schedule_goes_to_it"],
    "platformdirs": [EVERY_EXAMPLE],  # the kernels' cache
    "plotille": [REPORT],
    "psutil": ["server/test_jobs.py::test_the_memory_limit_stops_a_job"],
    "python-calamine": ["formats/workbooks/test_sheets.py"],
    "pyvrp": [
        "solvers/kinds/routing/test_methods.py::test_local_search_and_bounds_come_first_on_large_problems_and_stay_truthful"
    ],
    "rich": [REPORT, TUI],
    "textual": [TUI, "tui/test_jobs.py::test_the_start_form_inspects_refuses_and_solves"],
    "textual-plot": [TUI, "tui/test_plots.py::test_whole_values_get_whole_ticks", "tui/test_routes.py"],
    "vrplib": ["formats/test_routing.py"],
    "xlsxwriter": [EVERY_EXPORT, "server/test_handing_over.py::test_names_stay_text_in_every_format"],
}


def lower_bounds():
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = (requirement for extra in EXTRAS for requirement in project["optional-dependencies"][extra])
    bounds = {}
    for requirement in (*project["dependencies"], *extras):
        bound = re.fullmatch(r"([\w.-]+)>=([\w.]+)(,<[\w.]+)?", requirement)
        assert bound, f"{requirement} needs a lower bound"
        bounds[bound[1]] = bound[2]
    return bounds


def check(others=()):
    versions = lower_bounds() | dict(other.split("==") for other in others)
    with tempfile.TemporaryDirectory() as scratch:
        python = programs_in(f"{scratch}/venv") / "python"
        environment = os.environ | {"MOSERVE_HOME": f"{scratch}/home", "XDG_CACHE_HOME": f"{scratch}/cache"}
        environment |= {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": f"{scratch}/bytecode"}  # uv writes none
        run(*UV, "venv", "--python", sys.executable, Path(scratch, "venv"))
        install = [*UV, "pip", "install", "--python", python]
        run(*install, *(f"{name}=={version}" for name, version in versions.items()), *TEST_TOOLS)
        run(*install, "--no-deps", "--editable", CHECKOUT)
        try:  # before the long wait for the compiler
            with serving([python, "-m", "moserve"], env=environment) as wire:
                assert wire.call("list_jobs")["jobs"] == []
        except queue.Empty:
            raise SystemExit("With the oldest dependencies, the server does not answer.") from None
        tests = dict.fromkeys(f"tests/{test}" for tests in TESTS_USING.values() for test in tests)
        flags = ["--exitfirst", "--numprocesses=2", "--dist=loadfile", f"--timeout={LONGEST_TEST_S}"]
        run(python, "-m", "pytest", "-p", "no:cacheprovider", *flags, *tests, cwd=CHECKOUT, env=environment)
    print(f"The oldest versions of all {len(versions)} dependencies work")


if __name__ == "__main__":
    check(sys.argv[1:])
