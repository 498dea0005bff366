"""How well models predict tests."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd

from calibrate.analysis.predict import predictions
from calibrate.analysis.records import calibration_warnings, in_sample_warnings
from calibrate.analysis.resolve import ModelLike, models_for, override_notes, overrides
from calibrate.analysis.result import Result
from calibrate.analysis.scatter import JACKKNIFE_SERIES, describe
from calibrate.analysis.selection import Data, check_column, lower_bound_warnings, open_data, select_tests
from calibrate.analysis.series import series_of, unnamed_warnings
from calibrate.errors import InputError
from calibrate.messages import say, translate
from calibrate.models.model import Model

_FEW_TESTS = 10
_MOST_GROUPS = 2000


@dataclass(frozen=True, kw_only=True, eq=False)
class Validation(Result):
    summary: pd.DataFrame
    """One row for each model, or for each model and group. `in_sample` marks a model fitted to these tests."""
    trends: pd.DataFrame | None = None
    """`change` is the fractional change of test/calc from an input's least value to its greatest."""
    ratios: pd.DataFrame
    """One row for each model and test, under the test's index in `tests`."""
    tests: pd.DataFrame
    kind: str


def validate(
    data: Data,
    models: ModelLike | Sequence[ModelLike] | None = None,
    *,
    constants: Mapping[str, float] | None = None,
    where: str | None = None,
    modes: Sequence[str] | None = None,
    by: str | None = None,
    common: bool = False,
    trends: bool = False,
) -> Validation:
    """Statistics of test/calc for each model; below 1 is unsafe.

    `by` splits them by a column. `common` keeps only the tests for which every model gives a value.
    `trends` regresses ln(test/calc) on each input.
    """
    dataset = open_data(data)
    chosen = models_for(dataset, models)
    selected = select_tests(dataset, where, modes)
    tests, shares = selected.table, overrides(chosen, constants)
    ratios = predictions(tests, dataset.kind, chosen, shares)
    covered = ratios["ratio"].notna().to_numpy().reshape(len(chosen), len(tests))
    notes, warnings = [selected.account], [*dataset.warnings, *lower_bound_warnings(tests), *unnamed_warnings(tests)]

    if not models and covered.any():  # models that nobody asked for are dropped where they have nothing to say
        useful = covered.any(axis=1)
        if silent := [model.name for model, kept in zip(chosen, useful, strict=True) if not kept]:
            notes.append(say("No value for any of these tests: {models}.", models=", ".join(silent)))
        chosen = [model for model in chosen if model.name not in silent]
        ratios, covered = ratios[np.repeat(useful, len(tests))], covered[useful]
    in_sample: list[str] = []
    for index, model in enumerate(chosen):
        block = ratios.iloc[index * len(tests) : (index + 1) * len(tests)]
        flattered = in_sample_warnings(model, dataset.name, tests[covered[index]])
        warnings += _gaps(model, block) + flattered + calibration_warnings(model)
        in_sample += [model.name] if flattered else []
        notes += override_notes(model, shares[model.name])

    everywhere = covered.all(axis=0)
    if common:
        if not everywhere.any():
            raise InputError(say("There is no test for which all these models give a value. Compare fewer of them."))
        notes.append(say("Only the {count} tests that every model covers are used.", count=int(everywhere.sum())))
        tests, ratios = tests[everywhere], ratios[np.tile(everywhere, len(chosen))]
    elif not everywhere.any():
        warnings.append(say("The models cover different tests and share none, so their statistics do not compare."))
    elif not (covered == covered[0]).all():
        warnings.append(
            say(
                "The models cover different tests, so their statistics do not compare. --common uses the {count} "
                "that they share.",
                count=int(everywhere.sum()),
            )
        )

    overall = _summary(ratios, tests, None, in_sample)
    result = Validation(
        summary=_summary(ratios, tests, by, in_sample) if by else overall,
        ratios=ratios,
        tests=tests,
        kind=dataset.kind,
        findings=_findings(overall, len(tests)),
        notes=(*notes, *_flag_notes(ratios)),
        warnings=(*warnings, *_cautions(overall, tests)),
    )
    if not trends:
        return result
    from calibrate.analysis.trends import input_trends  # statsmodels is slow to import

    found = input_trends(ratios, tests, dataset.kind)
    return replace(
        result, trends=found.trends, findings=result.findings + found.findings, notes=result.notes + found.notes
    )


def _summary(ratios: pd.DataFrame, tests: pd.DataFrame, by: str | None, in_sample: list[str]) -> pd.DataFrame:
    groups: list[tuple[dict[str, object], np.ndarray | slice]] = [({}, slice(None))]
    if by:
        check_column(tests, by)
        codes, values = pd.factorize(tests[by], sort=True, use_na_sentinel=False)
        if len(values) > _MOST_GROUPS:
            raise InputError(
                say("{column} has more than {limit} values; group by another.", column=by, limit=_MOST_GROUPS)
            )
        key = (
            f"by_{by}" if by in {"model", "standing", "flagged", "left_out", "in_sample", *asdict(describe([]))} else by
        )
        groups = [({key: value}, codes == code) for code, value in enumerate(values)]
    series, records = series_of(tests)[0], []
    for (model, standing), block in ratios.groupby(["model", "standing"], sort=False):
        ratio, flagged = block["ratio"].to_numpy(), (block["flags"] != "").to_numpy()
        for label, rows in groups:
            valued = np.isfinite(ratio[rows])
            counts = {"flagged": int((flagged[rows] & valued).sum()), "left_out": int((~valued).sum())}
            records.append(
                {"model": model, "standing": standing, **label, **asdict(describe(ratio[rows], series[rows])), **counts}
            )
    table = pd.DataFrame(records)
    return table.assign(in_sample=table["model"].isin(in_sample))


def _gaps(model: Model, block: pd.DataFrame) -> list[str]:
    missing = block.loc[block["ratio"].isna(), "flags"].value_counts()
    reasons = "; ".join(f"{reason} ({count})" for reason, count in missing.head(4).items())
    if missing.sum() == len(block):
        raise InputError(
            say("{model} gives no value for any of these tests: {reasons}.", model=model.name, reasons=reasons)
        )
    if missing.empty:
        return []
    return [say("{model} leaves out {count} tests: {reasons}.", model=model.name, count=missing.sum(), reasons=reasons)]


def _flag_notes(ratios: pd.DataFrame) -> list[str]:
    flagged = ratios[ratios["ratio"].notna() & (ratios["flags"] != "")]
    if flagged.empty:
        return []
    model, flags = flagged.value_counts(["model", "flags"]).index[0]
    return [
        say(
            "Flagged tests lie outside a model's range or assumptions, and are counted. The commonest case is "
            "{model}: {flags}.",
            model=model,
            flags=flags,
        )
    ]


def _cautions(overall: pd.DataFrame, tests: pd.DataFrame) -> list[str]:
    cautions = []
    if overall["n"].min() < _FEW_TESTS:
        cautions.append(say("Statistics from only {count} tests say little.", count=overall["n"].min()))
    if len(series_of(tests)[1]) < JACKKNIFE_SERIES:
        cautions.append(
            say(
                "With fewer than {count} series named, the intervals treat the tests as independent and may be "
                "too narrow.",
                count=JACKKNIFE_SERIES,
            )
        )
    for row in overall[(overall["standing"] == "user") & ~overall["mean"].between(0.05, 20)].itertuples():
        cautions.append(
            say(
                "{model} is out by a factor of {mean:.3g}. Check whether it gives N or kN.",
                model=row.model,
                mean=row.mean,
            )
        )
    return cautions


def _findings(overall: pd.DataFrame, tests: int) -> tuple[str, ...]:
    """Only models that cover every test, and were not fitted to them, are ranked."""
    scored = overall.assign(cov=100 * overall["cov"]).dropna(subset="cov")
    ranked = scored[(scored["n"] == tests) & ~scored["in_sample"]].sort_values("cov")
    if len(ranked) < 2:
        return tuple(
            say("On {n} tests, {model} has a mean test/calc of {mean:.2f} and a CoV of {cov:.1f} %.", **row)
            for row in scored.head(3).to_dict("records")
        )
    best, worst = ranked.iloc[0], ranked.iloc[-1]
    return (
        say(
            "Of {count} models on the same {n} tests, {model} ({standing}) scatters least, with a mean test/calc of "
            "{mean:.2f} and a CoV of {cov:.1f} %, and {other} most, with {other_cov:.1f} %.",
            count=len(ranked),
            other=worst["model"],
            other_cov=worst["cov"],
            **{**best, "standing": translate(best["standing"])},
        ),
    )
