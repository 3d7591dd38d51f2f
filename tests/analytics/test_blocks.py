import time

import pytest

from analytics.blocks import MOST_THREADS, blocks_run_by, map_blocks


def test_results_come_in_order_however_long_each_takes():
    def slow_first(block, offset):
        time.sleep(0.02 * (block == 0))
        return block + offset

    assert list(map_blocks(slow_first, range(20), 100)) == list(range(100, 120))
    assert list(map_blocks(slow_first, [], 100)) == []


def test_blocks_are_drawn_only_a_little_ahead_of_the_reader():
    blocks = iter(range(1000))
    next(map_blocks(abs, blocks))
    assert next(blocks) <= MOST_THREADS + 1


def test_a_blocks_error_reaches_the_reader():
    with pytest.raises(ZeroDivisionError):
        list(map_blocks(lambda block: 1 / block, [2, 1, 0]))


def test_another_runner_holds_only_within_its_block():
    with blocks_run_by(lambda function, blocks, shared: (-block for block in blocks)):
        assert list(map_blocks(abs, [1, 2])) == [-1, -2]
    assert list(map_blocks(abs, [1, 2])) == [1, 2]
