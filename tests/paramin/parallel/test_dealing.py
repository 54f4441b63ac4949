from hypothesis import given
from hypothesis import strategies as st

from paramin.parallel.dealing import Dealer


@given(st.integers(2, 9), st.lists(st.floats(0, 1), min_size=1, max_size=60), st.floats(0.1, 10))
def test_every_point_is_dealt_once(ranks, efforts, seconds):
    dealer = Dealer(ranks)
    for _ in range(3):
        sizes = dealer.deal(efforts)
        assert len(sizes) == ranks and min(sizes) >= 0 and sum(sizes) == len(efforts)
        for rank in range(ranks):
            dealer.hear(rank, seconds**rank)


def test_a_rank_takes_more_of_the_points_that_are_cheap():
    assert Dealer(2).deal([0.2] * 12 + [1.0] * 4) == [12, 4]


def test_a_rank_that_is_three_times_as_slow_comes_to_take_a_quarter():
    dealer = Dealer(2)
    for _ in range(30):
        sizes = dealer.deal([1.0] * 16)
        dealer.hear(0, 3.0 * sizes[0])
        dealer.hear(1, 1.0 * sizes[1])
    assert sizes == [4, 12]
