import doctest
import importlib.metadata
import runpy
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest
from distributed import Client, LocalCluster

import cutfree

EXAMPLES = Path(__file__).parents[1] / "examples"
MANUAL = Path(__file__).parents[3] / "docs" / "python.md"


@pytest.fixture
def client():
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_the_census_survives_the_loss_of_a_worker(client):
    counts = runpy.run_path(str(EXAMPLES / "census.py"))["census"](client, 29)
    next(counts)
    victim, tasks = max(client.processing().items(), key=lambda worker: len(worker[1]))
    assert tasks
    client.restart_workers([victim])
    *_, total = counts
    # The figures of BB/BB.txt in John Tromp's AIT repository.
    assert (total.normalising, total.largest) == (156_080, 223)


def test_the_census_takes_a_scheduler_or_starts_its_own(client):
    def census(*arguments):
        command = [sys.executable, EXAMPLES / "census.py", *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    assert "89022 of" in census("28", "--scheduler", client.scheduler.address)
    assert "882 of 883" in census("20", "--chunks", "3")


def test_dask_and_pandas_are_optional(python):
    script = "import sys; print({'dask', 'distributed', 'pandas'} & set(sys.modules))"
    assert python(script) == "set()\n"


def test_the_tour_runs_and_shows_each_kind_of_output():
    notebook = nbformat.read(EXAMPLES / "tour.ipynb", as_version=4)
    nbclient.execute(notebook, timeout=120)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    kinds = {kind for output in outputs for kind in output.get("data", {})}
    assert {"text/latex", "image/svg+xml", "text/html"} <= kinds


def test_the_search_finds_a_family_with_exponentially_many_steps():
    notebook = nbformat.read(EXAMPLES / "search.ipynb", as_version=4)
    nbclient.execute(notebook, timeout=120)
    assert "^" in notebook.cells[-2].outputs[0].data["text/plain"]


def test_the_manual_and_the_docstrings_are_true():
    texts = {name: getattr(cutfree, name).__doc__ for name in cutfree.__all__}
    assert all(texts.values())
    texts |= {"cutfree": cutfree.__doc__, "manual": MANUAL.read_text("utf-8").replace("```", "")}
    texts["readme"] = importlib.metadata.metadata("cutfree")["Description"].replace("```", "")
    runner = doctest.DocTestRunner()
    for name, text in texts.items():
        runner.run(doctest.DocTestParser().get_doctest(text, dict(vars(cutfree)), name, name, 0))
    assert runner.failures == 0 < runner.tries


def test_the_wheel_carries_the_licences():
    licences = [file for file in importlib.metadata.files("cutfree") if "LICENSE" in file.name]
    assert sorted(file.name for file in licences) == ["LICENSE-APACHE", "LICENSE-MIT"]
    assert all("WARRANT" in file.read_text() for file in licences)


def test_the_wheel_has_its_own_readme():
    metadata = importlib.metadata.distribution("cutfree").read_text("METADATA")
    assert "Mozilla Public License" in metadata
