from paramin.bench.scaling import Sleeper, sleeping_efficiency
from paramin.bench.timed_fits import Trial, time_independent_fits
from paramin.optimisers.plan import default_plan
from tests.support.processes import MPI_ENVIRONMENT


def test_ranks_cannot_sleep_for_longer_than_the_fit_takes(monkeypatch):
    for name, value in MPI_ENVIRONMENT.items():
        monkeypatch.setenv(name, value)
    efficiency = sleeping_efficiency(2, ["hooke"], seconds=0.3)
    assert 0 < efficiency["hooke"] <= 1


def test_each_independent_process_does_the_whole_fit():
    timings = time_independent_fits(Trial(Sleeper(4, 0.001), default_plan(), 2, 30), 2)
    assert [timing.evaluations for timing in timings] == [30, 30]
    assert all(timing.seconds >= 0.03 for timing in timings)
