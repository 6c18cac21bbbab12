"""Running, killing, moving, freezing and cleaning in a seeded order never lose a finished product.

CLAVR_SEEDS=1,2,3 tries other orders. Each step is a real command, so a sequence takes a minute.
"""

import os
import random
from datetime import date, timedelta

import pytest

from clavr.products.netcdf import data_digest
from commands import call

SEEDS = list(map(int, os.environ.get("CLAVR_SEEDS", "0").split(",")))
ROUNDS = 3  # in each, every step comes once


class User:
    def __init__(self, record, seed):
        self.record, self.random = record, random.Random(seed)
        self.next_day, self.frozen = date(1989, 9, 2), None
        self.note_what_is_finished()

    @property
    def settings(self):
        return f"frozen_until: {self.frozen}" if self.frozen else ""

    def note_what_is_finished(self):
        self.last, self.is_finished = self.next_day - timedelta(1), True
        products = self.record.results.glob("default/products/clavr*/*.nc")
        self.finished = {path.name: data_digest(path) for path in products}

    def add_a_day(self):
        self.record.stage(self.next_day)
        self.next_day += timedelta(self.random.choice([1, 1, 29]))
        self.is_finished = False

    def run(self):
        self.add_a_day()
        self.finish()

    def finish(self):
        self.record.run(self.settings)
        before = self.finished
        self.note_what_is_finished()
        assert before.keys() <= self.finished.keys()
        for name in filter(self.is_final, before):
            assert self.finished[name] == before[name], name

    def is_final(self, name):
        """A new day changes its month's grid, and its month's CLAVR-3 through the vegetation."""
        is_frozen = self.frozen and name.split("_")[-1][:10] <= str(self.frozen)
        return "monthly" not in name and (is_frozen or name.startswith("clavr1"))

    def kill(self):
        self.add_a_day()
        self.record.kill(self.settings, count=self.random.randint(1, 11))

    def move(self):
        self.record.folder = self.record.folder.rename(f"{self.record.folder}+")

    def freeze(self):
        """Only what a run has finished may go to tape. A refusal changes nothing."""
        if not self.is_finished:
            self.finish()
        self.frozen = self.last
        for path in self.record.orbits.iterdir():
            path.unlink()

    def clean(self):
        call("clean", self.record.results, "--yes", "--intermediates")

    def check(self):
        in_store = {path.name: path for path in self.record.results.glob("store/clavr*/*.nc")}
        for name in filter(self.is_final, self.finished):
            assert data_digest(in_store[name]) == self.finished[name], name
        assert self.record.status()["running"] is False


@pytest.mark.parametrize("seed", SEEDS)
def test_no_finished_product_is_lost(record, seed):
    user = User(record, seed)
    steps = [user.run, user.kill, user.move, user.freeze, user.clean]
    for _ in range(ROUNDS):
        for step in user.random.sample(steps, len(steps)):
            print(step.__name__, user.next_day, user.frozen)
            step()
            user.check()
    user.finish()
    assert set(record.states().values()) <= {"done", "frozen", "no input"}
    assert "are unchanged" in call("provenance", "--verify", record.results)
