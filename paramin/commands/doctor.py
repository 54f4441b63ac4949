"""paramin doctor: what a job would find on its ranks, started in the same way as the job."""

import argparse
import os
import socket
import statistics
import sys
import time
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_info

from paramin import __version__
from paramin.commands.shared.options import add_ranks_option
from paramin.display.terminal import say, table_text
from paramin.errors import InputError
from paramin.loading.kinds import path_of
from paramin.parallel import launcher
from paramin.parallel.evaluator import Evaluator
from paramin.storage import provenance

_PINGS = 200
_PING_SECONDS = 1.0
_PING_TAG = 100

_Facts = dict[str, Any]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", nargs="?", metavar="MODEL", help="see which ranks can read it")
    add_ranks_option(parser)


def run_on_ranks(args: argparse.Namespace, evaluator: Evaluator) -> int:
    model = path_of(args.model).absolute() if args.model else None
    ranks = evaluator.on_every_rank(partial(_facts, model))
    hosts: dict[str, list[int]] = {}
    for rank, facts in enumerate(ranks):
        hosts.setdefault(facts["host"], []).append(rank)
    partners = [members[-1] for members in hosts.values() if members[-1]]
    trips = evaluator.on_every_rank(partial(_round_trips, partners))[0]
    launch = launcher.detect()
    overview = [
        ("paramin", f"{ranks[0]['paramin']}, in {sys.prefix}"),
        ("MPI library", evaluator.library if launch else "none loaded: this is one process"),
        ("launcher", launch.launcher if launch else f"none; -n would use {_mpiexec()}"),
        ("ranks", f"{len(ranks)} on {len(hosts)} host{'s' * (len(hosts) > 1)}"),
    ]
    if model:
        readers = sum(not facts["unreadable"] for facts in ranks)
        overview.append(("model", f"{readers} of {len(ranks)} ranks can read it; only rank 0 must"))
    say(table_text(overview, "<<"))
    say("\n" + _hosts_text(ranks, hosts, trips) + "\n")
    notes = _notes(ranks, hosts)
    say("\n".join(f"note: {note}" for note in notes) or "Nothing looks wrong.")
    if problem := ranks[0]["unreadable"]:
        raise InputError(f"rank 0 cannot read the model: {problem}")
    return 0


def _facts(model: Path | None) -> _Facts:
    from paramin_core.native import cache

    can_tell = hasattr(os, "sched_getaffinity")
    cores = os.sched_getaffinity(0) if can_tell else range(os.cpu_count() or 1)
    return {
        "host": socket.gethostname(),
        "paramin": __version__,
        "processor": provenance.processor(),
        "cores": f"{sum(1 << core for core in cores):x}",
        "threads": max((pool["num_threads"] for pool in threadpool_info()), default=1),
        "cache": str(cache.cache_folder()),
        "is_cached": cache.is_cached(),
        "unreadable": _why_unreadable(model) if model else "",
    }


def _why_unreadable(model: Path) -> str:
    try:
        paths = [path for path in model.iterdir() if path.is_file()] if model.is_dir() else [model]
        for path in paths:
            path.open("rb").close()
    except OSError as error:
        return f"{error.filename}: {error.strerror}"
    return "" if paths else f"{model}: the folder has no files"


def _round_trips(partners: list[int]) -> dict[str, float]:
    """Rank 0 gets the median seconds of a short message there and back, to each partner."""
    if not partners:
        return {}
    from mpi4py import MPI

    comm, go_on = MPI.COMM_WORLD, bytearray([1])
    if comm.Get_rank() in partners:
        while go_on[0]:
            comm.Recv(go_on, 0, _PING_TAG)
            comm.Send(go_on, 0, _PING_TAG)
    medians = {}
    for partner in partners if comm.Get_rank() == 0 else ():
        times: list[float] = []
        go_on[0] = 1
        while go_on[0]:
            go_on[0] = len(times) < _PINGS and sum(times[1:]) < _PING_SECONDS
            began = time.perf_counter()
            comm.Send(go_on, partner, _PING_TAG)
            comm.Recv(go_on, partner, _PING_TAG)
            times.append(time.perf_counter() - began)
        medians[str(partner)] = statistics.median(times)
    return medians


def _mpiexec() -> str:
    try:
        return launcher.find_mpiexec()
    except InputError:
        return "mpiexec, which is not installed"


def _cores(ranks: list[_Facts], members: list[int]) -> int:
    mask = 0
    for rank in members:
        mask |= int(ranks[rank]["cores"], 16)
    return mask.bit_count()


def _hosts_text(ranks: list[_Facts], hosts: dict[str, list[int]], trips: dict[str, float]) -> str:
    rows = [("host", "ranks", "cores", "threads a rank", "round trip", "kernel cache")]
    for host, members in hosts.items():
        facts, trip = ranks[members[0]], trips.get(str(members[-1]))
        rows.append(
            (
                host,
                str(len(members)),
                str(_cores(ranks, members)),
                str(max(ranks[rank]["threads"] for rank in members)),
                "" if trip is None else f"{trip * 1e6:,.1f} us",
                f"{'ready' if facts['is_cached'] else 'empty'}, {facts['cache']}",
            )
        )
    return table_text(rows, "<>>>><")


def _notes(ranks: list[_Facts], hosts: dict[str, list[int]]) -> list[str]:
    notes = [
        f"{host} has {len(members)} ranks for {cores} cores, which slows them all"
        for host, members in hosts.items()
        if len(members) > (cores := _cores(ranks, members))
    ]
    for fact in ("paramin", "processor"):
        if len(kinds := Counter(facts[fact] for facts in ranks)) > 1:
            listed = ", ".join(f"{kind} on {count}" for kind, count in kinds.items())
            notes.append(f"ranks differ in {fact} ({listed}), so last digits may vary between runs")
    if any(facts["threads"] > 1 for facts in ranks):
        notes.append("some ranks use several threads: unset OMP_NUM_THREADS unless that is meant")
    if not all(facts["is_cached"] for facts in ranks):
        notes.append("the first Gadget model will compile the simulator, once per kind of host")
    return notes
