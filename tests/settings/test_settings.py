from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from clavr import ClavrError, load_settings
from clavr.process.fingerprint import PACKAGE
from clavr.settings.experiments import load_experiments, resolved

CHECKOUT = PACKAGE.parents[1]


@pytest.fixture
def load(tmp_path):
    def loaded(text, encoding="utf-8"):
        (tmp_path / "s.yaml").write_text(text, encoding)
        return load_experiments([tmp_path / "s.yaml"], {})

    return loaded


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("clavr3: {sigma_multiplyer: 2}", "Did you mean 'sigma_multiplier'"),
        ("windw: {days: 2}", "Did you mean 'window'"),
        ("sigma_multiplier: 2", "Did you mean 'clavr3.sigma_multiplier'"),
        ("methods: [clavr2]", "Did you mean"),
        ("window: {days: 0}", "window.days"),
        ("window: {days: 2}\nwindow.days: 3", "already set"),
        ("clavr3: {sigma_multiplier: .nan}", "sigma_multiplier"),
        ("clavr3: {sigma_multiplier: 1,5}", "5"),
        ("start: 09/10/1989", "day first or month first"),
        ("start: 1989-09-10\nend: 1989-09-01", "Swap them"),
        ("window:\n days: 2\n  x: [", "line"),
        ("experiments: {'a b': {}}", "becomes a folder"),
        ("experiments: {'<b>': {}}", "becomes a folder"),
        ("experiments: {'../up': {}}", "becomes a folder"),
        ("experiments: {A: {}, a: {}}", "has this name"),
        ("experiments: {store: {}}", "has this name"),
        ("experiments: {a: {input: x}}", "whole run"),
        ("input: ''", "empty"),
        ("input: ~nobody-at-all/x", "unknown home"),
        ("clavr1: {rrct_low_land: 2}", "rrct_high_land"),
        ("window: {fallback_days: 8}", "more than"),
        ("experiments: {a: {composite: }}", "composite"),
        ("experiments: [papr]", "Did you mean 'paper'"),
        (f"sweep: {{window.days: {list(range(1, 40))}, clavr3.min_samples: [1,2,3,4,5,6]}}", "200"),
    ],
)
def test_a_fault_is_named_with_its_file(load, text, message):
    with pytest.raises(ClavrError, match=r"s\.yaml") as raised:
        load(text)
    assert message in str(raised.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_people_type_it(load, encoding):
    text = "# Été\r\n\r\nStart: 9 Sep 1989\r\nWindow:\r\n\tDays: 010\r\n\tinclude-today: Yes\r\n"
    (found,) = load(text, encoding).values()
    assert (found.start, found.window.days, found.window.include_today) == (
        date(1989, 9, 9),
        10,
        True,
    )


def test_experiments_and_a_sweep_multiply(load):
    found = load(
        "experiments: {a: , b: {window.days: 4}}\nsweep: {clavr3.sigma_multiplier: [0.5, 2]}"
    )
    assert {name: (s.window.days, s.clavr3.sigma_multiplier) for name, s in found.items()} == {
        "a_sigma_multiplier-0.5": (8, 0.5),
        "a_sigma_multiplier-2": (8, 2),
        "b_sigma_multiplier-0.5": (4, 0.5),
        "b_sigma_multiplier-2": (4, 2),
    }


@given(st.floats(0, 10), st.integers(1, 40), st.text("ab '\"#:{}é-\t\xa0", min_size=1))
def test_resolved_settings_load_unchanged(tmp_path_factory, sigma, days, folder):
    changes = {"clavr3.sigma_multiplier": sigma, "window.days": days, "input": f"/data/{folder}/x"}
    experiments = load_experiments([], changes | {"experiments": ["paper", "improved"]})
    path = tmp_path_factory.getbasetemp() / "resolved.yaml"
    path.write_text(resolved(experiments))
    assert load_experiments([path], {}) == experiments


@pytest.mark.parametrize("path", sorted(CHECKOUT.glob("config/*.yaml")), ids=lambda p: p.name)
def test_the_shipped_files_are_valid(path):
    assert load_experiments([path], {})


def test_one_experiment_is_needed_for_a_scene():
    with pytest.raises(ClavrError, match="several experiments"):
        load_settings(CHECKOUT / "config/config.yaml")


def test_a_built_in_experiment_is_known_in_any_case(load):
    assert load("experiments: [Improved]")["Improved"].clavr3.local_thresholds


def test_a_paper_needs_its_mask():
    assert load_settings(report={"paper": "chen"}, methods="chen").report.paper == "chen"
    with pytest.raises(ClavrError, match="Add chen to `methods`"):
        load_settings(report={"paper": "chen"})
