import os
import shutil
from contextlib import chdir
from unittest import mock

import pytest

from paramin.cli.main import main
from tests.support import small_stock
from tests.support.pages import AWKWARD, Report


def run_in(folder, *arguments):
    with chdir(folder), mock.patch.dict(os.environ, PARAMIN_TRACEBACK="1"):
        assert main(list(map(str, arguments))) == 0


@pytest.fixture(scope="session")
def fitted(tmp_path_factory):
    """The small stock, with awkward names for its fleet and survey, fitted and reported on."""
    folder = tmp_path_factory.mktemp("fitted")
    model = small_stock.write(folder / "model")
    for name, word in (("fleet", "trawl"), ("effort", "trawl"), ("likelihood", "name survey")):
        text = (model / name).read_text()
        renamed = word.replace("trawl", AWKWARD).replace("survey", f"={AWKWARD}")
        (model / name).write_text(text.replace(word, renamed), "utf-8")
    run_in(folder, "fit", "model", "--params", "start", "--out", "run")
    run_in(folder, "report", "run")
    return folder


@pytest.fixture
def command(fitted, tmp_path):
    """Runs a command beside a copy of that model and its run."""
    shutil.copytree(fitted, tmp_path, dirs_exist_ok=True)
    return lambda line, *more: run_in(tmp_path, *line.split(), *more)


@pytest.fixture
def report_of(command, tmp_path):
    def report(runs):
        command(f"report {runs} --out page.html")
        return Report(tmp_path / "page.html")

    return report
