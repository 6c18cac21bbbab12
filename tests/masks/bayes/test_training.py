"""The shipped weights against the present priors, and the arithmetic of the network."""

import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import expit

from clavr.masks.bayes import priors
from clavr.masks.bayes.features import inputs
from clavr.masks.bayes.measured import Measured
from clavr.masks.bayes.network import ARCHIVE, GROUPS, Outputs, shipped_weights, stacked
from clavr.masks.bayes.posterior import posterior
from clavr.masks.bayes.training import build, fitting
from clavr.masks.bayes.training.examples import IMAGERS, Truth, drawn, examples
from clavr.masks.bayes.training.sampler import Sampler

STALE = "the shipped weights are stale: run `make bayes`"


@pytest.fixture(scope="module")
def unseen():
    found = examples(1000, range(12), 4096)
    rows, truth = (values.T.astype(np.float32, order="C") for values in (found.inputs, found.truth))
    return rows, found.present.T, Truth(*truth)


def test_the_weights_are_of_the_present_priors_and_tables():
    with np.load(ARCHIVE) as archive:
        assert archive["digest"] == build.digest(build.Recipe()), STALE


@pytest.mark.parametrize("name", ["RATE", "FROZEN", "BATCH"])
def test_another_way_of_fitting_makes_the_weights_stale(monkeypatch, name):
    before = build.digest(build.Recipe())
    monkeypatch.setattr(fitting, name, 2 * getattr(fitting, name))
    assert build.digest(build.Recipe()) != before


def test_a_network_that_the_kernel_would_overrun_is_refused():
    few = examples(0, range(1), 64)
    one_more = few._replace(input_edges=few.input_edges + (np.arange(GROUPS + 1) == GROUPS))
    for given_examples, units in (one_more, build.UNITS), (few, (*build.UNITS[1:], 6)):
        with pytest.raises(ValueError, match="multiple of 4"):
            fitting.fit(given_examples, units, 1, 0)


def test_the_weights_are_of_the_present_forward_model():
    """Another processor rounds otherwise, and so tips a draw now and then."""
    with np.load(ARCHIVE) as archive:
        then, now = archive["witnesses"], build.check_pixels()
    assert then.shape == now.shape, STALE
    assert (abs(then - now) > 0.02).any(axis=1).sum() <= 2, STALE


def test_every_prior_is_used_and_has_a_unit_and_a_source():
    code = "".join(path.read_text() for path in Path(priors.__file__).parent.rglob("*.py"))
    head = priors.FILE.read_text().partition("\n\n[")[0]
    works = re.findall(r"^#   (\S+(?: \S+)?)  ", head[head.index('"Assumed"') :], re.MULTILINE)
    for name, prior in priors.PRIORS.items():
        assert f'"{name}"' in code, name
        assert prior.unit, name
        assert any(work in prior.source for work in ["Assumed", *works]), name


@pytest.mark.parametrize(
    ("distribution", "parameters", "oracle"),
    [
        ("uniform", (2, 5), stats.uniform(2, 3)),
        ("loguniform", (2, 50), stats.loguniform(2, 50)),
        ("normal", (2, 5), stats.norm(2, 5)),
        ("lognormal", (2, 0.5), stats.lognorm(0.5, scale=2)),
        ("student", (2, 5), stats.t(4, 2, 5 / stats.t(4).std())),
    ],
)
def test_the_distributions_are_those_that_the_file_names(distribution, parameters, oracle):
    values = getattr(Sampler(np.random.default_rng(0), 20_000), distribution)(*parameters)
    assert stats.kstest(values, oracle.cdf).statistic < 0.015


def test_on_its_own_priors_the_probability_means_what_it_says(unseen):
    rows, present, truth = unseen
    outputs = Outputs.of(fitting.activations(shipped_weights(), rows, present)[-1])
    chance = expit(outputs.evidence.sum(axis=0))
    for tenth in range(10):
        own = (10 * chance).astype(int) == tenth
        assert truth.is_cloudy[own].mean() == pytest.approx(chance[own].mean(), abs=0.04)
    assert ((outputs.frozen > 0) == truth.is_frozen).mean() > 0.9
    assert np.corrcoef(outputs.height[truth.cover > 0], truth.height[truth.cover > 0])[0, 1] > 0.7


@pytest.fixture(scope="module")
def simulated():
    """With the solar channels of half of them lost, so that whole tiles lack groups."""
    found = [drawn(Sampler(np.random.default_rng(0), 4096), imager)[0] for imager in IMAGERS]
    for pixels in found:
        for albedo in pixels.measured[3:6]:
            albedo[2048:] = np.nan
    return found


def inverted(pixels, part):
    seen = Measured._make(values[part].astype("f4") for values in pixels.measured)
    patch = np.arange(len(pixels.biome), dtype="u4")[part]
    biome = pixels.biome[part].astype("u1")
    return posterior(seen, pixels.expected, patch, biome, pixels.imager, with_evidence=True)


SOME = {"turn": st.integers(0, 5), "start": st.integers(0, 3600), "count": st.integers(1, 400)}


@given(**SOME)
def test_the_kernel_is_numpys_inputs_times_the_matrices(simulated, turn, start, count):
    weights, part = shipped_weights(), slice(start, start + count)
    rows = stacked(inputs(simulated[turn]), weights.input_edges)[:, part]
    present = ~np.isnan(rows[weights.input_edges[:-1]])
    rows = np.nan_to_num(rows) * np.repeat(present, np.diff(weights.input_edges), axis=0)
    plain = Outputs.of(fitting.activations(weights, rows, present)[-1])
    found = inverted(simulated[turn], part)
    outputs = found.evidence, found.frozen, found.cover, found.height
    np.testing.assert_array_equal(found.run, np.packbits(present[1:], 0, "little")[0])
    np.testing.assert_allclose(np.vstack(outputs), np.vstack(plain), atol=1e-3)
    np.testing.assert_allclose(found.probability, expit(plain.evidence.sum(axis=0)), atol=1e-4)


@given(**SOME)
def test_a_pixels_outputs_do_not_depend_on_its_tile(simulated, turn, start, count):
    part = slice(start, start + count)
    some, whole = (np.vstack(inverted(simulated[turn], one)) for one in (part, slice(None)))
    np.testing.assert_array_equal(some, whole[:, part])


def test_the_gradients_are_the_slopes_of_the_loss(unseen):
    rows, present = unseen[0][:, :200].astype(float), unseen[1][:, :200]
    truth, random = Truth(*(values[:200] for values in unseen[2])), np.random.default_rng(0)

    def loss(weights):
        def entropy(log_odds, share):
            return np.logaddexp(0, log_odds) - share * log_odds

        out = Outputs.of(fitting.activations(weights, rows, present)[-1])
        *partial, whole = entropy(np.cumsum(out.evidence, axis=0), truth.is_cloudy)
        of_cloud = fitting.COVER * entropy(out.cover, truth.cover)
        of_cloud += fitting.HEIGHT * (out.height - truth.height) ** 2 / 2
        ground = fitting.FROZEN * entropy(out.frozen, truth.is_frozen)
        return np.sum(whole + fitting.PARTIAL * sum(partial) + ground + truth.is_cloudy * of_cloud)

    weights = shipped_weights()
    slopes = fitting.gradients(weights, rows, present, truth)
    for name, slope in zip(("first", "second", "last"), slopes, strict=True):
        step = 1e-7 * random.normal(size=slope.shape)
        moved = weights._replace(**{name: getattr(weights, name) + step})
        assert loss(moved) - loss(weights) == pytest.approx((slope * step).sum(), rel=0.01)
