"""The manual's commands run, its options are the program's, and its links lead somewhere."""

import os
import re
import subprocess
import sysconfig
from contextlib import redirect_stdout
from functools import cache
from io import StringIO
from pathlib import Path

import pytest

from paramin.cli.main import main
from paramin.commands import COMMANDS
from tests.support.processes import job_environment

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_tutorial_runs_and_leaves_the_files_that_it_names(tmp_path):
    text = (ROOT / "docs" / "tutorial.md").read_text()
    script = "\n".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL))
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    ended = subprocess.run(
        ["bash", "-euc", script],
        cwd=tmp_path,
        env=job_environment() | {"PATH": path},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert ended.returncode == 0, ended.stderr
    named = re.findall(r"`((?:fit|weighted)/\S+)`", text)
    assert len(named) == 5
    assert [name for name in named if not (tmp_path / name).is_file()] == []


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_has_its_file_and_heading(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


OPTION = r"(?<![\w-])--[a-z][a-z0-9-]*"
OF_OTHER_PROGRAMS = {"--mpi", "--kill-on-bad-exit", "--longest"}
STUDIES = ("starts", "sensitivity", "profile", "bootstrap", "retro", "perturb")


@cache
def options_of(command):
    with redirect_stdout(StringIO()) as text:
        assert main([*command.split(), "--help"]) == 0, command
    return set(re.findall(r"(?m)^  (?:-\w.*?, )?(--[a-z0-9-]+)", text.getvalue()))


def every_option():
    commands = [*COMMANDS, *(f"study {study}" for study in STUDIES)]
    return set().union(*map(options_of, commands))


def test_the_commands_page_lists_every_command():
    text = (ROOT / "docs" / "commands.md").read_text()
    assert [name for name in COMMANDS if f"`paramin {name}" not in text] == []


def test_every_option_is_in_the_manual():
    named = {option for page in PAGES for option in re.findall(OPTION, page.read_text())}
    assert every_option() - named <= {"--help"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_option_that_a_page_names_exists(page):
    text = page.read_text().replace("\\\n", " ").replace("study STUDY", "study starts")
    text = text.replace("`paramin run`", "")  # The name of the run file's format.
    named = {option[1:] for option in re.findall(f"`{OPTION}", text)}
    assert named - OF_OTHER_PROGRAMS <= every_option()
    lines = r"(?m)(?:^ *|`|&& )paramin (study [a-z]+|[a-z]+)([^`&#\n]*)"
    for command, rest in re.findall(lines, text):
        assert set(re.findall(OPTION, rest)) <= options_of(command), command + rest
