"""The readings of a table as one kind of member, ranked by one score. docs/methods/reading.md gives the method.

A reading picks a column of the file, with a unit, for each quantity. Its score is a logarithm of odds, which adds what
the headers say, how likely the rows are, and whether they agree. The main columns are those whose joint distribution
`usual_tests` knows: the main sizes, fc, the steel ratio and the strength.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from calibrate.arrays import Numbers
from calibrate.kinds.core.kind import Derivation
from calibrate.reader.base.options import ReadOptions
from calibrate.reader.base.targets import SPAN_RATIOS, TARGETS
from calibrate.reader.base.units import Unit
from calibrate.reader.headers.lexicon import CLEAR, names_kind
from calibrate.reader.matching.candidates import (
    SUPPORTED,
    USUAL,
    Candidate,
    evidence,
    named_unit,
    routes,
    strangeness,
    supported_candidates,
    tried_units,
    unit_cost,
)
from calibrate.reader.matching.fields import ColumnPlan, Field
from calibrate.reader.matching.samples import plausibility
from calibrate.reader.matching.usual_tests import Expected, UsualTests, usual_tests

HEADER = 4.0
"""What a certain header adds to the score. A word that names the kind adds as much."""
_AGREEMENT = 3.0  # gained or lost as a column such as a/d agrees with those that it follows from
_MISSING = 1.0  # lost for each required column that a reading goes without
_WRONG_UNIT = _IMPOSSIBLE = 5.0
_ANY_COLUMN = math.log(1 / 8)
"""The logarithm of the density of a column that means nothing, whose values lie anywhere in a range of 1 to 3,000."""
_EASILY_TOLD = ("depth_mm", "rho_long")
"""The optional columns that values alone may suggest, since little else in a table looks like them."""
_ROWS_PER_SERIES, _MOST_SERIES = 10, 4
_MOST_ROWS, _MOST_CHOICES, _MOST_READINGS, _HOPELESS = 100, 40, 40, 15.0


@dataclass(frozen=True)
class ScoredReading:
    picks: Mapping[str, Candidate] = field(default_factory=dict)
    """What gives each column, of those that the vocabulary left open, and of the main ones."""
    score: float = 0.0
    likelihood: float = 0.0
    """The part of the score that comes from the values."""
    logs: Mapping[str, Numbers] = field(default_factory=dict)
    """The logarithms of the main columns so far, with the expected value in each blank."""

    def uses(self, field: Field) -> bool:
        return any(pick.field is field for pick in self.picks.values())


class Search(NamedTuple):
    plan: ColumnPlan
    readings: list[ScoredReading]
    """The best first."""


class _Choice(NamedTuple):
    """One way to give a main column."""

    candidate: Candidate
    rule: Derivation | None
    logs: Numbers
    score: float
    """From its header, and from its cells that are zero or negative."""


def search(plan: ColumnPlan, options: ReadOptions) -> Search:
    """A beam search over the main columns and their units. The other columns then go to their best headers."""
    usual, count = usual_tests(plan.kind), len(plan.fields[0].sample.filled)
    rows = np.arange(count)[:: count // _MOST_ROWS + 1]
    inputs = {name for rule in plan.kind.derivations for name in (rule.source, *rule.needs)}
    inputs |= {column.name for column in plan.kind.columns} | {plan.kind.test_column}
    explained = sum(bool(inputs.intersection(field.read_as)) for field in plan.fields)
    readings = [
        ScoredReading(score=HEADER * (explained + any(names_kind(f.label, plan.kind.name) for f in plan.fields)))
    ]
    with np.errstate(all="ignore"):
        for column in usual.columns if count else ():
            sources, may_lack = _sources(column, plan, options)
            choices = _choices(column, sources, plan, usual, rows)
            longer = [new for old in readings for new in _extend(old, column, choices, may_lack, usual, plan)]
            readings = _best(longer)
        for name, pick in readings[0].picks.items():
            if pick.target == name:
                plan.known[name], pick.field.likely_unit = pick.field.sample.in_unit(pick.unit), pick.unit
        others = [c.name for c in plan.kind.all_columns if c.numeric and not (count and c.name in usual.columns)]
        candidates = [
            (name, candidate)
            for name in others
            if name not in options.fill and not plan.gives(name)
            for candidate in supported_candidates(name, plan)
        ]
        candidates.sort(key=lambda pair: pair[1].score, reverse=True)
        checks = list(_checks(plan, usual, rows))
        return Search(plan, _best([_complete(reading, candidates, checks) for reading in readings]))


def _best(readings: list[ScoredReading]) -> list[ScoredReading]:
    """The beam: the highest-scoring readings, best first, without those that are hopelessly far behind."""
    best = sorted(readings, key=lambda reading: reading.score, reverse=True)[:_MOST_READINGS]
    return [reading for reading in best if reading.score > best[0].score - _HOPELESS]


def _sources(column: str, plan: ColumnPlan, options: ReadOptions) -> tuple[list[tuple[Field, str]], bool]:
    """The file's columns that may give a main column, each with its target, and whether a reading may go without it."""
    targets = routes(column, plan.kind)
    settled = [(field, target) for target in targets for field in plan.fields if target in field.read_as]
    free = [field for field in plan.fields if field.is_free and field.sample.is_numeric]
    # However unusual the tests are, a reading cannot escape a clear header by going without its column.
    is_clear = any(_is_clear(field, column, plan) for field in free)
    if direct := [pair for pair in settled if pair[1] == column]:
        pairs = direct
    elif settled or column in options.fill or plan.gives(column):
        pairs = [*settled, *((field, column) for field in free if column in field.meanings)]
    else:
        # Values alone may suggest a required column, or the span ratio that most tables give in its place.
        is_required = column in (*plan.kind.required, plan.kind.test_column, *_EASILY_TOLD) and not plan.is_design
        ratios = [name for name in targets if name in SPAN_RATIOS]
        by_values = [column, *ratios[:1]] if is_required and not is_clear else []
        pairs = [
            (field, target)
            for field in free
            for target in targets
            if evidence(field, target, plan) >= SUPPORTED
            or (target in by_values and strangeness(field, target, plan.kind) < 3)
        ]
    pairs = [(source, target) for source, target in pairs if source.target or _units(source, target, 0)]
    return pairs, not (settled or is_clear)


def _choices(
    column: str, sources: list[tuple[Field, str]], plan: ColumnPlan, usual: UsualTests, rows: np.ndarray
) -> list[_Choice]:
    """The most promising ways to give a main column: each source in each possible unit, at the sampled `rows`."""
    index, scored = usual.columns.index(column), []
    # The more columns may hold it, the less likely it is that any one does, unless its header says so.
    # The other main columns take some of them, so not all count.
    one_of_many = math.log(len({source for source, _ in sources}) + 1) * 0.7
    for source, target in sources:
        support = 1 if source.target else evidence(source, target, plan)
        score = 0 if source.target else HEADER * support - max(1 - support / SUPPORTED, 0) * one_of_many
        score -= min(strangeness(source, target, plan.kind), 3) if support < SUPPORTED else 0
        for unit, cost in _units(source, target, support):
            # With no header to go by, a unit is tried only if it brings the values near the usual ones.
            middle = source.sample.middle + math.log(unit.factor if unit else 1)
            distance = (
                abs(middle - usual.mean[index]) / math.sqrt(usual.covariance[index, index]) if target == column else 0
            )
            if support >= SUPPORTED or distance < 5:
                promise = score - cost - distance * (support < SUPPORTED)
                scored.append((promise, Candidate(source, target, unit, support, 1), score - cost))
    scored.sort(key=lambda option: option[0], reverse=True)
    choices = []
    for _, pick, score in scored[:_MOST_CHOICES]:
        values, rule = pick.field.sample.in_unit(pick.unit)[rows], routes(column, plan.kind)[pick.target]
        logs = np.log(np.where(values > 0, values, np.nan))
        choices.append(_Choice(pick, rule, logs, score - _IMPOSSIBLE * float((values <= 0).mean())))
    return choices


def _is_clear(field: Field, column: str, plan: ColumnPlan) -> bool:
    """Whether a field plainly holds a main column: as its symbol's only meaning, or by clear words and usual values."""
    if field.meanings:
        is_required = column in (*plan.kind.required, plan.kind.test_column)
        return is_required and len(field.meanings) == 1 and field.meanings.get(column, 0) >= USUAL
    if evidence(field, column, plan) < CLEAR or field.sample.filled.mean() <= 0.5:
        return False
    depths = {f.target or "": f.sample.in_unit(f.unit) for f in plan.holding("depth_mm", "effective_depth_mm")}
    return plausibility(field.sample.in_unit(named_unit(field, column)), column, depths) >= 0.8


def _units(field: Field, target: str, support: float) -> list[tuple[Unit | None, float]]:
    """The units to try, each with its cost if it contradicts the header."""
    named, tried = named_unit(field, target), tried_units(target)
    if named and not named.fits(TARGETS[target].quantity):
        return []
    if named:
        others = tried if support >= SUPPORTED and not field.unit_given else []
        return [(named, 0), *((unit, _WRONG_UNIT) for unit in others if unit != named)]
    return [(unit, 0) for unit in tried] or [(None, 0)]


def _extend(
    reading: ScoredReading, column: str, choices: list[_Choice], may_lack: bool, usual: UsualTests, plan: ColumnPlan
) -> Iterator[ScoredReading]:
    """One step of the beam search: the reading with each unused choice for a column, and with none if `may_lack`."""
    choices = [choice for choice in choices if not reading.uses(choice.candidate.field)]
    if may_lack or not choices:
        is_missing = column in (*plan.kind.required, plan.kind.test_column) and not plan.gives(column)
        yield replace(reading, score=reading.score - _MISSING * is_missing)
    if not choices:
        return
    given = np.array([choice.logs for choice in choices])
    logs = given + np.array([_log_scale(choice.rule, reading, choice.logs) for choice in choices])
    expected = usual.expected(column, reading.logs, given.shape[1])
    gains = _gains(given, logs, expected, len(plan.fields[0].sample.filled))
    assumed = {pick.unit for pick in reading.picks.values() if pick.unit and pick.unit != pick.field.unit}
    costs = {unit: unit_cost(unit, plan, assumed) for unit in {choice.candidate.unit for choice in choices}}
    for choice, values, gain in zip(choices, logs, gains.tolist(), strict=True):
        pick = choice.candidate
        cost = 0 if pick.field.unit else costs[pick.unit]
        known = {} if np.isnan(values).all() else {column: np.where(np.isnan(values), expected.centre, values)}
        picks, score = {**reading.picks, column: pick}, reading.score + choice.score + gain - cost
        yield ScoredReading(picks, score, reading.likelihood + gain - cost / 2, {**reading.logs, **known})


def _log_scale(rule: Derivation | None, reading: ScoredReading, source: Numbers) -> Numbers:
    """What a rule adds to the logarithm of its source. NaN where the reading lacks one of the rule's inputs."""
    if not rule:
        return np.zeros(len(source))
    logs = {**reading.logs, rule.source: source}
    return np.log(rule.scale(*(np.exp(logs.get(name, np.nan)) for name in rule.needs))) + np.zeros(len(source))


def _gains(given: Numbers, logs: Numbers, expected: Expected, count: int) -> Numbers:
    """For each choice, the log of how much likelier its values are as this column than as one that means nothing.

    `given` has the logarithms of each choice's cells, and `logs` those of the column that follows from them. The rows
    of a table are alike, so their mean log density counts once. That they rise and fall as the other columns predict
    adds ½ ln(variance / residual variance) for every ten of the `count` rows, up to four times.
    """
    filled = np.isfinite(logs)
    number = np.maximum(filled.sum(axis=1), 1)

    def mean(values: Numbers) -> Numbers:
        return np.where(filled, values, 0).sum(axis=1) / number

    def variance(values: Numbers) -> Numbers:
        # No column gains by being more exact than tests are, as a calculated one would.
        return np.maximum(mean(values**2) - mean(values) ** 2, (0.7 * expected.spread) ** 2)

    level = mean(expected.log_density(logs) - _ANY_COLUMN)
    explained = np.log(variance(given) / variance(logs - expected.centre)) / 2
    gains = level + min(count / _ROWS_PER_SERIES, _MOST_SERIES) * explained
    return np.where(gains > 0, gains * filled.mean(axis=1), gains)


def _checks(plan: ColumnPlan, usual: UsualTests, rows: np.ndarray) -> Iterator[tuple[Field, Derivation, Numbers]]:
    """The columns such as a/d that a main column can be checked against, with their logarithms."""
    for column in usual.columns:
        for target, rule in routes(column, plan.kind).items():
            if not rule or not rule.needs or rule.caution:
                continue
            for source in plan.fields:
                if target in source.read_as or evidence(source, target, plan) >= 0.5:
                    yield source, rule, np.log(source.sample.in_unit(source.unit)[rows])


def _complete(
    reading: ScoredReading, candidates: list[tuple[str, Candidate]], checks: list[tuple[Field, Derivation, Numbers]]
) -> ScoredReading:
    """Score a reading's agreement with columns such as a/d, and give the remaining columns their best candidates.

    A column agrees if most rows are within about 6 %. Disagreement costs only if that column's meaning is settled.
    """
    agreeing: dict[Field, list[bool]] = {}
    for source, rule, logs in checks:
        if {rule.target, *rule.needs} <= reading.logs.keys() and not reading.uses(source):
            gaps = np.abs(logs + _log_scale(rule, reading, logs) - reading.logs[rule.target])
            agreeing.setdefault(source, []).append(bool((gaps < 0.06).sum() > np.isfinite(gaps).sum() / 2))
    score = reading.score + _AGREEMENT * sum(
        1 if any(agrees) else -bool(source.target) for source, agrees in agreeing.items()
    )
    picks, used = dict(reading.picks), {pick.field for pick in reading.picks.values()}
    for name, pick in candidates:
        if name not in picks and pick.field not in used:
            picks[name], score = pick, score + HEADER * pick.evidence * max(pick.fit, 0.25)
            used.add(pick.field)
    return replace(reading, picks=picks, score=score)


def alternatives(found: Search, column: str) -> list[Candidate]:
    """Every candidate for a column, once: those of the readings, best first, then others that a header supports."""
    picks = [reading.picks[column] for reading in found.readings if column in reading.picks]
    once: dict[tuple[Field, str], Candidate] = {}
    for pick in (*picks, *supported_candidates(column, found.plan)):
        once.setdefault((pick.field, pick.target), pick)
    return list(once.values())
