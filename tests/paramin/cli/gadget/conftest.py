import os

import pytest

from paramin.cli.gadget import main
from tests.core.gadget import sample


@pytest.fixture
def gadget(capsys, monkeypatch):
    """Runs the command in this process: (status, output, errors)."""
    monkeypatch.setattr(os, "environ", os.environ.copy())
    return lambda flags: (main(flags.split()), *capsys.readouterr())


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The current folder, which holds the sample model and a short optinfo file."""
    monkeypatch.chdir(tmp_path)
    optinfo = "[simann]\nsimanniter 60\n[hooke]\nhookeiter 60\n[bfgs]\nbfgsiter 40\n"
    return sample.write(tmp_path, sample.FILES | {"opt": optinfo})
