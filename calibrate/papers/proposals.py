"""How well this project's own formulas do on tests that did not set their constants."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from calibrate.analysis.compare import paired_finding
from calibrate.analysis.exclusions import curation_warnings
from calibrate.analysis.fitting.fit import fit
from calibrate.analysis.inference.series import series_warnings
from calibrate.analysis.resolve import usual_models
from calibrate.analysis.result import Result
from calibrate.analysis.validate import validate
from calibrate.arrays import Array
from calibrate.messages import say
from calibrate.models.core import registry
from calibrate.specimens.dataset import Dataset
from calibrate.statements import Statement, together
from calibrate.store.store import Store

# Each proposal, with the usual formula for its tests, which is shown beside the best.
RIVALS = {"shearcal-deep": "russo", "shearcal-wall": "wall-asce-43", "shearcal-circular": "arakawa-mean@rectangle"}
FORMS_TRIED = {"shearcal-deep": 16, "shearcal-wall": 12, "shearcal-circular": 28}
"""As listed in benchmarks/formula_search.toml."""
TRIED_APART = ("shearcal-deep", "shearcal-wall")
"""Those with tests that were set aside before their form was chosen. Only they make a headline."""
_COLUMNS = ["model", "standing", "method", "n", "mean", "cov", "cov_low", "cov_high", "model_label"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Proposals(Result):
    scores: pd.DataFrame
    headline: tuple[Statement, ...] = ()
    cautioned_headline: tuple[Statement, ...] = ()
    """The same, with what the user has excluded or changed in a dataset after the findings on that dataset."""


def set_aside(tests: pd.DataFrame) -> pd.Series:
    """Every fourth series in alphabetical order. Of the shear failures, these took no part in choosing a form."""
    return tests["series"].isin(sorted(tests["series"].unique(), key=str.casefold)[3::4])


def proposals(store: Store | None = None, names: tuple[str, ...] = tuple(RIVALS)) -> Proposals:
    """Refit each proposal with every series held out in turn, beside the best published formula on the same tests."""
    store, blocks, findings, headline, cautioned, warnings = store or Store(), [], [], [], [], []
    for name in names:
        model = registry.get(name)
        dataset = store.load(str(model.origin["fitted_to"]))
        free = [constant for constant in model.constants if constant != "bias"]
        refit, label = fit(model, dataset, free), say("{model} (refitted)", model=name)
        rivals, best = _rivals(dataset, RIVALS[name], say("as published"))
        blocks += [refit.statistics.iloc[1:].assign(model=name, model_label=label, standing=model.standing), rivals]
        held_out = refit.ratios.loc[refit.ratios["stage"] == "held-out", "ratio"].to_numpy()
        lead = Statement(
            "proposal-held-out",
            model=name,
        )
        on_held_out = together([lead, _against(name, held_out, best, refit.tests)])
        findings.append(on_held_out)
        warnings += [*series_warnings(refit.tests, dataset.series_caution), *curation_warnings(refit)]
        if name in TRIED_APART:
            tests = dataset.table[dataset.table["failure_mode"].isin(dataset.default_modes)]
            aside = set_aside(tests)
            rest, apart = (replace(dataset, table=tests[rows]) for rows in (~aside, aside))
            method = say("{count} series set aside from the start", count=apart.table["series"].nunique())
            checked = validate(apart, model, constants=fit(model, rest, free).values)
            rivals, best = _rivals(apart, RIVALS[name], method)
            blocks += [checked.summary.assign(method=method, model_label=label), rivals]
            lead = Statement("proposal-set-aside")
            on_set_aside = together([lead, _against(name, checked.ratios["ratio"].to_numpy(), best, checked.tests)])
            findings.append(on_set_aside)
            headline += [on_held_out, on_set_aside]
            cautioned += [on_held_out, on_set_aside, *curation_warnings(refit)]
    elsewhere = [Statement("proposal-own-tables")] if headline else []
    leak = Statement("proposal-form-chosen")
    return Proposals(
        scores=pd.concat(blocks, ignore_index=True)[_COLUMNS],
        findings=(*findings, *elsewhere),
        headline=(*headline, *elsewhere),
        cautioned_headline=(*cautioned, *elsewhere),
        notes=tuple(
            say("{model} was chosen from {count} forms.", model=name, count=FORMS_TRIED[name]) for name in names
        ),
        warnings=(leak, *warnings),
    )


def _rivals(dataset: Dataset, usual: str, method: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The statistics of the leaderboard's best formula and of the `usual` one, and the ratios of the best."""
    checked = validate(dataset, [model for model in usual_models(dataset) if "fitted_to" not in model.origin])
    best = checked.best or usual
    shown = checked.summary[checked.summary["model"].isin([best, usual])].sort_values("cov")
    return shown.assign(method=method), checked.ratios[checked.ratios["model"] == best]


def _against(name: str, ratios: Array, rival: pd.DataFrame, tests: pd.DataFrame) -> Statement:
    theirs = rival["ratio"].to_numpy()
    both = np.isfinite(ratios) & np.isfinite(theirs)
    return paired_finding((name, rival["model"].iloc[0]), ratios[both], theirs[both], tests[both])
