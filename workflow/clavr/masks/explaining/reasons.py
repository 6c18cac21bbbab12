"""For each method, the sentence that tells a decided pixel's way to its class."""

from collections.abc import Callable, Sequence
from itertools import groupby

import xarray as xr

from clavr.core.cloud_codes import SKY_OF_CODE, Code
from clavr.core.sky import Sky
from clavr.masks.bayes.evidence import Term
from clavr.masks.ceres.codes import Class
from clavr.masks.clavr3.paper import Outcome, Test
from clavr.masks.conditions import Finding
from clavr.masks.explaining.explanation import amounts

NONE_FIRED = "no test fired"


def by_bits(findings: Sequence[Finding], pixel: xr.Dataset) -> str:
    """For a mask in which every test that fires counts."""
    return " and ".join(_fired(finding) for finding in findings if finding.hits) or NONE_FIRED


def by_evidence(terms: Sequence[Term], pixel: xr.Dataset) -> str:
    """The probability, and the term that weighs most on its side."""
    probability = float(pixel["cloud_probability"])
    side, most = ("cloud", max) if probability >= 0.5 else ("clear sky", min)
    term = most(terms, key=lambda term: term.evidence)
    return (
        f"the probability of cloud is {probability:.3f}, and the strongest evidence for {side} is "
        f"that of {term.feature} ({term.evidence:+.2f} in log odds)"
    )


def _clavr1(findings: Sequence[Finding], pixel: xr.Dataset) -> str:
    code, fired = Code(int(pixel["cloud_code"])), [finding for finding in findings if finding.hits]
    if SKY_OF_CODE[code] >= Sky.MIXED:
        test = next(finding for finding in fired if finding.test.upper() in code.name)
        share = "" if test.test in ("rut", "tut") else f"{test.hits} of the 4 pixels of "
        return _fired(test, f" on {share}the 2 × 2 array")
    if code == Code.CLEAR:
        return f"{NONE_FIRED} on the 2 × 2 array"
    restoral = next(finding for finding in fired if finding.test.endswith("restoral"))
    return f"{_fired(fired[0])}, but {restoral.test} held, and no later test overruled it"


def _clavr3(findings: Sequence[Finding], pixel: xr.Dataset) -> str:
    first, second = findings[: -len(Test)], findings[-len(Test) :]
    outcome = Outcome(int(pixel["outcome"]))
    if outcome == Outcome.NOT_UNCERTAIN:
        return f"CLAVR-1's class stands: {_clavr1(first, pixel)}"
    found = by_bits(second, pixel)
    found = "there is no model of it" if outcome == Outcome.NO_MODEL else found
    code = Code(int(pixel["cloud_code"])).name.lower()
    return f"CLAVR-1's {code} is retested against the scene's clear sky, and {found}"


def _ceres(findings: Sequence[Finding], pixel: xr.Dataset) -> str:
    fired = [finding for finding in findings if finding.hits]
    reason = _fired(fired[-1]) if fired else NONE_FIRED  # a later test overrules an earlier one
    if pixel["ceres_class"] == Class.CLEAR and pixel["cloud_mask"] != Sky.CLEAR:
        reason += ", but in twilight, or without channel 3B or a clear-sky T4, cloud can hide"
    return reason


def _acspo(findings: Sequence[Finding], pixel: xr.Dataset) -> str:
    reason = by_bits(findings, pixel)
    if reason == NONE_FIRED and pixel["cloud_mask"] != Sky.CLEAR:
        reason += ", but the test of uniformity found no neighbour"
    return reason


def _fired(finding: Finding, where: str = "") -> str:
    """With the last run of conditions that were met: any before it is a failed alternative's."""
    runs = [list(run) for met, run in groupby(finding.conditions, lambda c: bool(c.met)) if met]
    clauses = []
    for condition in runs[-1] if runs else ():
        value, threshold = amounts(condition.value, condition.threshold, condition.unit)
        clauses.append(f"{condition.quantity} = {value} {condition.comparison} {threshold}")
    return f"{finding.test} fired{where}" + f" ({', '.join(clauses)})" * bool(clauses)


REASONS: dict[str, Callable[[Sequence, xr.Dataset], str]] = {
    "clavr1": _clavr1,
    "ccrs": _clavr1,
    "clavr3": _clavr3,
    "ceres": _ceres,
    "acspo": _acspo,
    "bayes": by_evidence,
}
