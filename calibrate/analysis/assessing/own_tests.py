"""The user's own tests, which count as one series with the members: what they show, and when to doubt it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.special import chdtrc, ndtr

from calibrate.analysis.assessing.evidence import Evidence, applies_to, predicted
from calibrate.analysis.formulas.formula_units import with_table_units
from calibrate.analysis.in_sample import TrainingTests, check_in_sample
from calibrate.analysis.members.main_inputs import beyond_span, main_inputs_of
from calibrate.analysis.resolve import ModelLike, models_for
from calibrate.arrays import Array
from calibrate.messages import say
from calibrate.quoting import short_list, short_text
from calibrate.specimens.dataset import Dataset
from calibrate.statements import Statement

_SUSPECT = 3  # standard errors by which the user's own tests may differ before a warning
_RARE = 2 * ndtr(-_SUSPECT)  # the chance of that, which serves for their scatter too


@dataclass(frozen=True)
class OwnEvidence:
    """What the user's tests say of one model."""

    z: Array = field(default_factory=lambda: np.empty(0))
    """ln(test/calc) of the tests that count."""
    findings: list[Statement] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    warnings: list[Statement] = field(default_factory=list)


def own_evidence(own: Dataset, stored: Evidence, stored_name: str, named: Sequence[ModelLike]) -> OwnEvidence:
    """The user's tests beside the stored ones. A test that is outside the model's stated range does not count."""
    if not stored.scatter:
        return OwnEvidence()
    name = stored.model.name
    model = next((model for model in (models_for(own, named) if named else []) if model.name == name), stored.model)
    with_table_units(stored.model, own)  # this refuses a column that the two tables give in different units
    ratios = predicted(model, own.table, own)["ratio"].to_numpy()
    counts = np.isfinite(ratios) & applies_to(model, own)
    tests, ratios = own.table[counts], ratios[counts]
    found = OwnEvidence(np.log(ratios), warnings=[*check_in_sample(model, {}, own.table, own).warnings])
    if not counts.all():
        found.warnings.append(Statement("own-tests-without-value", model=name, count=int((~counts).sum())))
    if not counts.any():
        return found
    listed = [f"{short_text(test)} {ratio:.2f}" for test, ratio in zip(tests["specimen"], ratios, strict=True)]
    found.findings.append(Statement("own-tests-ratios", model=name, ratios=short_list(listed)))
    if known := int(TrainingTests.of(stored.tests, own.kind).among(tests, own.kind).sum()):
        found.warnings.append(Statement("own-tests-known", count=known, name=stored_name))
    if not stored.scatter.between:
        found.warnings.append(Statement("own-tests-unused", model=name))
    if beyond_span(main_inputs_of(tests, own.kind), main_inputs_of(stored.tests, own.kind)).any(axis=None):
        found.doubts.append(say("your own tests have inputs beyond those of the stored ones"))
    _add_doubts_of_ratios(found, stored)
    return found


def _add_doubts_of_ratios(found: OwnEvidence, stored: Evidence) -> None:
    """Doubt tests whose mean is farther off than a series can well be, or that scatter far more than one does."""
    z, scatter, model = found.z, stored.scatter, stored.model.name
    assert scatter is not None
    if abs(z.mean() - scatter.mean) > _SUSPECT * scatter.error_of_mean(len(z)):
        found.doubts.append(say("your own tests differ greatly from the stored ones"))
        found.warnings.append(Statement("own-tests-far", model=model, own=np.exp(z.mean()), usual=np.exp(scatter.mean)))
    if len(z) > 1 and chdtrc(len(z) - 1, len(z) * z.var() / scatter.within) < _RARE:
        found.doubts.append(say("your own tests scatter far more than those of a stored series"))
        found.warnings.append(Statement("own-tests-scatter", model=model, low=np.exp(z.min()), high=np.exp(z.max())))
