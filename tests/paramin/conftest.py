import os
import shlex
from contextlib import chdir

import pytest

from paramin.cli.main import main
from tests.support.processes import Project, digits
from tests.support.studies import add_lines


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


@pytest.fixture
def succeed(paramin, project):
    """Runs a command line that must end well, beside the objectives of lines.py."""
    add_lines(project.folder)

    def command(line):
        status, out, err = paramin(*shlex.split(line))
        assert status == 0, err
        return out + err

    return command


@pytest.fixture
def refusal(paramin, project):
    """The message for a command line that must be refused before its folder `out` is made."""
    add_lines(project.folder)

    def command(line):
        status, _, err = paramin(*shlex.split(line), "--out", "out")
        assert status == 2, err
        assert not (project.folder / "out").exists()
        return err

    return command
