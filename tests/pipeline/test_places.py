"""A path keeps its name when it moves, and no two paths of a run have the same."""

import tempfile
from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st

from clavr.pipeline.places import names_of_places
from clavr.products.ledger import BEGUN, FINISHED, Ledger
from clavr.settings.root import Settings

FOLDERS = st.sampled_from(["one", "two", "three"])


def run(results, which=FINISHED, **folders):
    """Name the SST of these experiments, and leave their ledgers. Gives each folder and name."""
    named = {
        name: Settings.model_validate({"ancillary": {"sst": str(results.parent / folder)}})
        for name, folder in folders.items()
    }
    names = names_of_places(named, results)
    for name, one in named.items():
        ledger = Ledger(one.model_dump(mode="json"), places=names[name], results=str(results))
        ledger.write(results / name, which)
    return {
        (folder, Path(names[name][str(results.parent / folder)]).name)
        for name, folder in folders.items()
    }


def test_only_an_experiments_own_folder_can_have_moved(tmp_path):
    run(tmp_path / "results", a="one")
    assert run(tmp_path / "results", b="two") == {("two", "two")}
    assert run(tmp_path / "results", a="three") == {("three", "one")}
    assert run(tmp_path / "results", a="three", c="one") == {("three", "one"), ("one", "one'")}


def test_a_move_counts_though_another_experiment_has_seen_the_new_folder_first(tmp_path):
    run(tmp_path / "results", a="one")
    run(tmp_path / "results", b="two")
    assert run(tmp_path / "results", a="two", b="two") == {("two", "one"), ("two", "two")}
    assert run(tmp_path / "results", a="two") == {("two", "one")}
    assert run(tmp_path / "results", b="two") == {("two", "two")}


def test_a_new_experiment_shares_the_name_of_a_folder_that_has_moved(tmp_path):
    run(tmp_path / "results", a="one")
    assert run(tmp_path / "results", a="two", c="two") == {("two", "one")}
    assert run(tmp_path / "results", b="two") == {("two", "one")}


@given(st.lists(st.dictionaries(st.sampled_from("abc"), FOLDERS, min_size=1), max_size=5))
def test_names_differ_and_a_cluster_job_finds_the_same(runs):
    with tempfile.TemporaryDirectory() as folder:
        results = Path(folder).resolve() / "results"
        for folders in runs:
            names = run(results, BEGUN, **folders)
            assert len({name for _, name in names}) == len(names)
            assert run(results, **folders) == names
            for begun in results.glob(f"*/{BEGUN}"):
                begun.unlink()
