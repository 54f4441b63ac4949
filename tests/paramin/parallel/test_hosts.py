"""Jobs whose ranks differ in what they can see, and launchers that do not match the library."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from paramin.parallel.launcher import find_mpiexec
from tests.support.processes import ROOT, digits, read_only

UNDER_OPEN_MPI = os.environ.get("MPI4PY_MPIABI") == "openmpi"


@pytest.fixture
def two_hosts(project):
    """The start of a command line for two hosts, of which only the first can see `private`."""
    probe = "ip link add name a type veth peer name b && mount -t sysfs none /sys"
    allowed = subprocess.run(["env", "unshare", "-rnm", "sh", "-c", probe], capture_output=True)
    if UNDER_OPEN_MPI or allowed.returncode:
        pytest.skip("this needs MPICH, iproute2, and leave to make network namespaces")
    (project.folder / "private").mkdir()
    for name in ("model.py", "params", "optinfo"):
        (project.folder / name).rename(project.folder / "private" / name)
    return ["unshare", "-rnm", ROOT / "tests/cluster/two_hosts.sh", find_mpiexec(), "private"]


def test_only_rank_0_needs_to_see_the_model(project, two_hosts, undisturbed):
    arguments = [word.replace("model.py", "private/model.py") for word in project.fit()]
    ended = project.run(arguments, prefix=two_hosts, SLEEP="0.0005")
    assert ended.returncode == 0, ended.stderr
    assert set(project.ranks_at_work()) == {0, 1}
    assert digits(project.run_folder) == undisturbed


def test_the_doctor_sees_both_hosts_and_who_can_read_the_model(project, two_hosts):
    ended = project.run(["doctor", "private"], prefix=two_hosts)
    assert ended.returncode == 0, ended.stderr
    assert "2 on 2 hosts" in ended.stdout
    assert "1 of 2 ranks can read it" in ended.stdout
    assert re.search(r"^second +1 +\d+ +1 +[\d,.]+ us  (ready|empty)", ended.stdout, re.MULTILINE)


@pytest.mark.each_mpi
def test_the_doctor_names_the_library_and_a_missing_model(project):
    ended = project.run(["doctor", "absent"], 2)
    assert ended.returncode == 2
    assert re.search("MPI library +" + ("Open MPI" if UNDER_OPEN_MPI else "MPICH"), ended.stdout)
    assert "rank 0 cannot read the model" in ended.stderr


@pytest.mark.each_mpi
def test_the_other_librarys_real_launcher_is_refused(project):
    other = "mpiexec.hydra" if UNDER_OPEN_MPI else "mpiexec.openmpi"
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    if not (launcher := shutil.which(other, path=path)):
        pytest.skip(f"{other} is not installed")
    ended = project.run(project.fit(), prefix=[launcher, "-n", "2"])
    assert (ended.returncode, project.run_folder.exists()) == (2, False)
    assert ended.stderr.count("Use that library's own mpiexec") == 1


@pytest.mark.parametrize(
    "script", sorted((ROOT / "cluster_configs").glob("*.*bs")), ids=os.path.basename
)
def test_a_pbs_script_runs_its_command_and_only_the_long_one_resubmits(tmp_path, script):
    for tool, status in (("mpiexec", 75), ("qsub", 0)):
        (tmp_path / tool).write_text(f'#!/bin/sh\necho {tool} "$@"\nexit {status}\n')
        (tmp_path / tool).chmod(0o755)
    given = {"MODEL": "my cod", "PARAMS": "p", "OUT": "run", "PBS_O_WORKDIR": str(tmp_path)}
    environment = given | {"PATH": f"{tmp_path}:/usr/bin:/bin"}
    ended = subprocess.run(["bash", script], env=environment, capture_output=True, text=True)
    assert ended.returncode == 75
    assert re.match(r"mpiexec paramin \w+ my cod --params p --out run --wall-time", ended.stdout)
    assert ("qsub" in ended.stdout) == (script.stem == "long_fit")


@pytest.fixture
def kernel_fit(project):
    (project.folder / "model.py").write_text(
        "from tests.support.small_kernel import Squares\nvalley = Squares()\n"
    )
    return project.fit("--max-evals", "100")


def test_16_ranks_on_a_cold_cache_compile_once_per_kind_of_host(project, kernel_fit):
    cache = str(project.folder / "cache")
    ended = project.run(kernel_fit, 16, ["nice"], PYTHONPATH=str(ROOT), PARAMIN_CACHE_DIR=cache)
    assert ended.returncode == 0, ended.stderr
    assert ended.stderr.count("Compiling the simulator") == 2


def test_a_read_only_install_and_home_compile_once_into_the_temporary_folder(project, kernel_fit):
    mounted = read_only(ROOT, project.folder / "marks")
    home, scratch = str(project.folder / "marks"), str(project.folder)
    variables = {"HOME": home, "XDG_CACHE_HOME": home, "PARAMIN_CACHE_DIR": "", "TMPDIR": scratch}
    for compilations in (1, 0):
        ended = project.run([*kernel_fit, "--fresh"], 1, mounted, PYTHONPATH=str(ROOT), **variables)
        assert ended.returncode == 0, ended.stderr
        assert ended.stderr.count(f"is kept in {scratch}/paramin-") == compilations
