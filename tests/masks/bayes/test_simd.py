"""Formulas in vector instructions, against NumPy."""

import os
import subprocess
import sys

import numpy as np
import pytest

from clavr.masks.bayes.simd import vectorised

f32 = np.float32


@pytest.fixture(autouse=True)
def compiled_afresh(monkeypatch):
    """The cache follows changes only behind the package's own formulas."""
    monkeypatch.setattr("clavr.core.compiled.kernel_cache", lambda: None)


def elementary(x):
    return np.log(x), np.exp(x), np.sin(x), np.cos(x), np.arcsinh(x)


def exact(x, y, bound):
    chosen = np.where((x > bound) | ~(y <= 0), -x, y) / 3
    return chosen, np.sqrt(abs(x)) * y**2 - np.rint(x), x.clip(-1, 2), (x >= y) & (x != 0)


def test_the_elementary_functions_are_as_accurate_as_float32_allows():
    x = np.append(np.linspace(-7, 7, 10_001), [*np.geomspace(1e-9, 80, 999), np.nan]).astype(f32)
    with np.errstate(all="ignore"):
        wanted = np.array(elementary(x.astype(float)))
    wanted[np.isinf(wanted)] = np.nan
    found = vectorised(*[f32] * 5)(elementary)(x)
    np.testing.assert_allclose(found, wanted, rtol=3e-7, atol=3e-7)


@pytest.mark.parametrize("shape", [(0,), (1,), (3, 5), (16,), (7, 9)])
def test_arithmetic_is_numpys_to_the_bit_on_arrays_of_any_size(shape):
    x, y = np.random.default_rng(0).normal(0, 3, (2, *shape)).astype(f32)
    x.ravel()[::5], y.ravel()[::7] = np.nan, np.nan
    found = vectorised(f32, f32, f32, np.uint8)(exact)(x, y, 0.3)
    for ours, numpys in zip(found, exact(x, y, 0.3), strict=True):
        np.testing.assert_array_equal(ours, numpys)


def test_a_formula_that_branches_on_a_value_is_refused():
    with pytest.raises(TypeError, match=r"np\.where"):
        vectorised(f32)(lambda x: [x if x > 0 else -x])(np.ones(3, f32))


def test_a_processor_with_short_vectors_gives_the_same_probability():
    code = "from bayes_scenes import *; print(probability(scene(SAHARA, DAY, 300, 1, 15, 35, 38)))"
    plain = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    own, generic = (
        float(subprocess.check_output([sys.executable, "-c", code], env=plain | processor))
        for processor in ({}, {"NUMBA_CPU_NAME": "generic"})
    )
    assert 0.01 < own < 0.99 and generic == pytest.approx(own, abs=1 / 1024)
