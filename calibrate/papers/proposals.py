"""How well the proposals, which are this project's own formulas, do on tests that did not set their constants."""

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
from calibrate.statements import Statement, join_statements
from calibrate.store.store import Store

# Each proposal, with the usual formula for its tests, which is shown beside the best.
RIVALS = {"shearcal-deep": "russo", "shearcal-wall": "wall-asce-43", "shearcal-circular": "arakawa-mean@rectangle"}
FORMS_TRIED = {"shearcal-deep": 16, "shearcal-wall": 12, "shearcal-circular": 28}
"""As listed in benchmarks/formula_search.toml."""
WITH_SET_ASIDE_TESTS = ("shearcal-deep", "shearcal-wall")
"""The proposals for which tests were set aside before the form was chosen. Only these enter the headline."""
_COLUMNS = ["model", "standing", "method", "n", "mean", "cov", "cov_low", "cov_high", "model_label"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Proposals(Result):
    """The study `proposals`: the project's own formulas beside the best published ones."""

    scores: pd.DataFrame
    headline: tuple[Statement, ...] = ()
    cautioned_headline: tuple[Statement, ...] = ()
    """The headline, in which each dataset's findings are followed by warnings on the user's exclusions and changes."""


def set_aside(tests: pd.DataFrame) -> pd.Series:
    """Which tests are in every fourth series, alphabetically. They took no part in choosing a proposal's form."""
    return tests["series"].isin(sorted(tests["series"].unique(), key=str.casefold)[3::4])


def proposals(store: Store | None = None, names: tuple[str, ...] = tuple(RIVALS)) -> Proposals:
    """Refit each proposal with every series held out in turn, beside the best published formula on the same tests."""
    store, blocks, findings, headline, cautioned, warnings = store or Store(), [], [], [], [], []
    for name in names:
        model = registry.get(name)
        dataset = store.load(str(model.origin["fitted_to"]))
        free = [constant for constant in model.constants if constant != "bias"]
        refit, label = fit(model, dataset, free), say("{model} (refitted)", model=name)
        rivals, best = _rival_scores(dataset, RIVALS[name], say("as published"))
        blocks += [refit.statistics.iloc[1:].assign(model=name, model_label=label, standing=model.standing), rivals]
        held_out = refit.ratios.loc[refit.ratios["stage"] == "held-out", "ratio"].to_numpy()
        lead = Statement("proposal-held-out", model=name)
        held_out_finding = join_statements([lead, _comparison_finding(name, held_out, best, refit.tests)])
        findings.append(held_out_finding)
        warnings += [*series_warnings(refit.tests, dataset.series_caution), *curation_warnings(refit)]
        if name in WITH_SET_ASIDE_TESTS:
            tests = dataset.table[dataset.table["failure_mode"].isin(dataset.default_modes)]
            is_set_aside = set_aside(tests)
            training, test_set = (replace(dataset, table=tests[rows]) for rows in (~is_set_aside, is_set_aside))
            method = say("{count} series set aside from the start", count=test_set.table["series"].nunique())
            validation = validate(test_set, model, constants=fit(model, training, free).values)
            rivals, best = _rival_scores(test_set, RIVALS[name], method)
            blocks += [validation.summary.assign(method=method, model_label=label), rivals]
            lead = Statement("proposal-set-aside")
            set_aside_finding = join_statements(
                [lead, _comparison_finding(name, validation.ratios["ratio"].to_numpy(), best, validation.tests)]
            )
            findings.append(set_aside_finding)
            headline += [held_out_finding, set_aside_finding]
            cautioned += [held_out_finding, set_aside_finding, *curation_warnings(refit)]
    scope_findings = [Statement("proposal-own-tables")] if headline else []
    form_warning = Statement("proposal-form-chosen")
    return Proposals(
        scores=pd.concat(blocks, ignore_index=True)[_COLUMNS],
        findings=(*findings, *scope_findings),
        headline=(*headline, *scope_findings),
        cautioned_headline=(*cautioned, *scope_findings),
        notes=tuple(
            say(
                "The equation of {model} was chosen among {count} that were tried.", model=name, count=FORMS_TRIED[name]
            )
            for name in names
        ),
        warnings=(form_warning, *warnings),
    )


def _rival_scores(dataset: Dataset, usual: str, method: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The statistics of the best published formula and of the `usual` one, and the best one's ratios."""
    validation = validate(dataset, [model for model in usual_models(dataset) if "fitted_to" not in model.origin])
    best = validation.best or usual
    shown = validation.summary[validation.summary["model"].isin([best, usual])].sort_values("cov")
    return shown.assign(method=method), validation.ratios[validation.ratios["model"] == best]


def _comparison_finding(name: str, ratios: Array, rival: pd.DataFrame, tests: pd.DataFrame) -> Statement:
    rival_ratios = rival["ratio"].to_numpy()
    both = np.isfinite(ratios) & np.isfinite(rival_ratios)
    return paired_finding((name, rival["model"].iloc[0]), ratios[both], rival_ratios[both], tests[both])
