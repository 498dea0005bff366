"""How well this project's own formulas do on tests that did not set their constants."""

from dataclasses import dataclass

import pandas as pd

from calibrate.analysis.fitting.fit import fit
from calibrate.analysis.result import Result
from calibrate.analysis.validate import validate
from calibrate.messages import say
from calibrate.models import registry
from calibrate.store.store import Store

# Each proposal, with the published formula that it is set against.
RIVALS = {"shearcal-deep": "arakawa-mean", "shearcal-circular": "arakawa-mean@rectangle"}
FORMS_TRIED = {"shearcal-deep": 16, "shearcal-circular": 28}
"""As listed in benchmarks/formula_search.toml."""
_COLUMNS = ["model", "standing", "method", "n", "mean", "cov", "cov_low", "cov_high"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Proposals(Result):
    scores: pd.DataFrame


def set_aside(tests: pd.DataFrame) -> pd.Series:
    """Every fourth series in alphabetical order. These deep beams took no part in choosing the form."""
    return tests["series"].isin(sorted(tests["series"].unique(), key=str.casefold)[3::4])


def proposals(store: Store | None = None, names: tuple[str, ...] = tuple(RIVALS)) -> Proposals:
    """Refit each proposal with every series held out in turn, beside its rival as published."""
    blocks, findings = [], []
    for name in names:
        model = registry.get(name)
        dataset = (store or Store()).load(str(model.origin["fitted_to"]))
        free = [constant for constant in model.constants if constant != "bias"]
        refitted = fit(model, dataset, free).statistics.iloc[1:].assign(model=name, standing=model.standing)
        rival = validate(dataset, RIVALS[name]).summary.assign(method=say("as published"))
        blocks.append(refitted)
        findings.append(
            say(
                "{model}, a research proposal of this project, has a held-out CoV of {cov:.1f} % (95 %: {low:.1f} to "
                "{high:.1f}) on {n} tests. {rival} has {rival_cov:.1f} % as published.",
                model=name,
                n=refitted["n"].iloc[-1],
                **dict(
                    zip(("cov", "low", "high"), 100 * refitted[["cov", "cov_low", "cov_high"]].iloc[-1], strict=True)
                ),
                rival=RIVALS[name],
                rival_cov=100 * rival.at[0, "cov"],
            )
        )
        if name == "shearcal-deep":
            aside = set_aside(dataset.table)
            values = fit(model, dataset.table[~aside], free).values
            method = say("{count} series set aside from the start", count=dataset.table.loc[aside, "series"].nunique())
            blocks.append(validate(dataset.table[aside], model, constants=values).summary.assign(method=method))
            findings.append(
                say(
                    "On the {n} deep beams set aside before its form was chosen, its CoV is {cov:.1f} %.",
                    n=int(aside.sum()),
                    cov=100 * blocks[-1].at[0, "cov"],
                )
            )
        blocks.append(rival)
    leak = say(
        "Each form was chosen for its held-out score, which flatters that score. Only a set-aside score is free "
        "of this."
    )
    return Proposals(
        scores=pd.concat(blocks, ignore_index=True)[_COLUMNS],
        findings=tuple(findings),
        notes=tuple(
            say("{model} was the best of {count} forms tried.", model=name, count=FORMS_TRIED[name]) for name in names
        ),
        warnings=(leak,),
    )
