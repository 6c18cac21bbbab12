"""Results that are kept on disk for later processes."""

import pytest

from clavr.process import machine, memo


@pytest.fixture
def calls(tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "kernel_cache", lambda: tmp_path)
    return []


def new_process(calls):
    """A function that has nothing in memory."""

    @memo.cached_on_disk
    def square(number):
        calls.append(number)
        return number**2

    return square


def test_a_later_process_takes_the_result_only_for_the_same_arguments(calls):
    assert [new_process(calls)(number) for number in (3, 3, 4)] == [9, 9, 16]
    assert calls == [3, 4]


def test_changed_code_computes_it_again(calls, monkeypatch):
    new_process(calls)(3)
    monkeypatch.setattr(memo, "fingerprint", lambda module: "another")
    new_process(calls)(3)
    assert calls == [3, 3]
