import os
from contextlib import chdir

import pytest

from paramin.cli.main import main
from tests.support.processes import Project, digits


@pytest.fixture
def project(tmp_path):
    project = Project(tmp_path)
    yield project
    project.end_processes()


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory):
    """The digits of the usual fit, run in one process from start to finish."""
    project = Project(tmp_path_factory.mktemp("undisturbed"))
    ended = project.run(project.fit())
    assert ended.returncode == 0, ended.stderr
    return digits(project.run_folder)


@pytest.fixture
def paramin(project, capsys, monkeypatch):
    """Runs a command in this process, in the project's folder: (status, output, errors)."""
    monkeypatch.setattr(os, "environ", os.environ.copy())

    def command(*arguments):
        with chdir(project.folder):
            return main(list(map(str, arguments))), *capsys.readouterr()

    return command
