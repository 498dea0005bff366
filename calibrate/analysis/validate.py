"""How well models predict tests."""

from collections import Counter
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

Blocks = dict[Model, pd.DataFrame]
"""Each model's predictions for the tests."""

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
    keep_ratios: bool = True,
) -> Validation:
    """Statistics of test/calc for each model; below 1 is unsafe.

    `by` splits them by a column. `common` keeps only the tests for which every model gives a value.
    `trends` regresses ln(test/calc) on each input. `keep_ratios=False` leaves `ratios` empty, to save memory.
    """
    dataset = open_data(data)
    chosen = models_for(dataset, models)
    selected = select_tests(dataset, where, modes)
    tests, shares = selected.table, overrides(chosen, constants)
    notes, warnings = [selected.account], [*dataset.warnings, *lower_bound_warnings(tests), *unnamed_warnings(tests)]
    detailed = keep_ratios or trends
    blocks: Blocks = {
        model: block if detailed else block[["ratio", "flags"]].astype({"flags": "category"})
        for model, block in zip(chosen, predictions(tests, dataset.kind, chosen, shares), strict=True)
    }

    silent = [model for model, block in blocks.items() if block["ratio"].isna().all()]
    if silent and not models and len(silent) < len(blocks):  # nobody asked for these, so they are no error
        notes.append(say("No value for any of these tests: {models}.", models=", ".join(m.name for m in silent)))
        blocks = {model: block for model, block in blocks.items() if model not in silent}
    in_sample = []
    for model, block in blocks.items():
        flattered = in_sample_warnings(model, dataset.name, tests, block["ratio"].notna().to_numpy())
        warnings += _gaps(model, block) + flattered + calibration_warnings(model)
        in_sample += [model] if flattered else []
        notes += override_notes(model, shares[model.name])

    covered = np.array([block["ratio"].notna() for block in blocks.values()])
    everywhere = covered.all(axis=0)
    if common:
        if not everywhere.any():
            raise InputError(say("There is no test for which all these models give a value. Compare fewer of them."))
        if not everywhere.all():
            notes.append(say("Only the {count} tests that every model covers are used.", count=int(everywhere.sum())))
            tests, blocks = tests[everywhere], {model: block[everywhere] for model, block in blocks.items()}
    elif not (covered == covered[0]).all():
        warnings.append(_different_tests(int(everywhere.sum())))

    overall = _summary(blocks, tests, None, in_sample)
    result = Validation(
        summary=_summary(blocks, tests, by, in_sample) if by else overall,
        ratios=pd.concat(blocks.values()) if detailed else pd.DataFrame(),
        tests=tests,
        kind=dataset.kind,
        findings=_findings(overall, len(tests)),
        notes=(*notes, *_flag_notes(blocks)),
        warnings=(*warnings, *_cautions(overall, tests)),
    )
    if not trends:
        return result
    from calibrate.analysis.trends import input_trends  # statsmodels is slow to import

    found = input_trends(result.ratios, tests, dataset.kind)
    return replace(
        result, trends=found.trends, findings=result.findings + found.findings, notes=result.notes + found.notes
    )


def _summary(blocks: Blocks, tests: pd.DataFrame, by: str | None, in_sample: list[Model]) -> pd.DataFrame:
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
    for model, block in blocks.items():
        ratio, flagged = block["ratio"].to_numpy(), (block["flags"] != "").to_numpy()
        for label, rows in groups:
            valued, scatter = np.isfinite(ratio[rows]), asdict(describe(ratio[rows], series[rows]))
            counts = {"flagged": int((flagged[rows] & valued).sum()), "left_out": int((~valued).sum())}
            records.append(
                {
                    "model": model.name,
                    "standing": model.standing,
                    **label,
                    **scatter,
                    **counts,
                    "in_sample": model in in_sample,
                }
            )
    return pd.DataFrame(records)


def _different_tests(shared: int) -> str:
    if not shared:
        return say("The models cover different tests and share none, so their statistics do not compare.")
    return say(
        "The models cover different tests, so their statistics do not compare. --common uses the {count} that "
        "they share.",
        count=shared,
    )


def _gaps(model: Model, block: pd.DataFrame) -> list[str]:
    missing = block.loc[block["ratio"].isna(), "flags"].astype(str).value_counts()
    reasons = "; ".join(f"{reason} ({count})" for reason, count in missing.head(4).items())
    if missing.sum() == len(block):
        raise InputError(
            say("{model} gives no value for any of these tests: {reasons}.", model=model.name, reasons=reasons)
        )
    if missing.empty:
        return []
    return [say("{model} leaves out {count} tests: {reasons}.", model=model.name, count=missing.sum(), reasons=reasons)]


def _flag_notes(blocks: Blocks) -> list[str]:
    cases = {
        (model.name, flags): count
        for model, block in blocks.items()
        for flags, count in Counter(block.loc[block["ratio"].notna(), "flags"].tolist()).items()
        if flags
    }
    if not cases:
        return []
    model, flags = max(cases, key=cases.__getitem__)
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
