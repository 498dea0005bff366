"""Everything that the report and the overview show, computed on what the store holds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from calibrate.analysis.compare import compare
from calibrate.analysis.exclusions import CODE, curation_warnings
from calibrate.analysis.inference.series import caution_warnings
from calibrate.analysis.predict import predict_with_notes
from calibrate.analysis.result import Result
from calibrate.analysis.validate import Validation, validate
from calibrate.kinds.circular import Circular
from calibrate.kinds.psr import Psr
from calibrate.messages import say
from calibrate.models.core import registry
from calibrate.papers.family_validation import is_built_in, titles, validate_family
from calibrate.papers.gamma_p import GammaP, gamma_p
from calibrate.papers.nu_c import NuC, nu_c
from calibrate.papers.proposals import RIVALS, Proposals, proposals
from calibrate.specimens.dataset import Dataset
from calibrate.specimens.sources import source_of, sources
from calibrate.statements import Statement, join_statements
from calibrate.store.store import Store

DIRECT, REPLACED = "circular-direct", "arakawa-mean@rectangle"


@dataclass(frozen=True, kw_only=True, eq=False)
class DirectMethod(Result):
    """The direct method against section replacement: on computed cases, and on tests where they are stored."""

    cases: pd.DataFrame
    subsets: pd.DataFrame | None = None
    validation: Validation | None = None
    on_cases: Statement
    """The finding on the computed cases. `findings` are those on the tests."""
    headline: tuple[Statement, ...] = ()


@dataclass(frozen=True)
class Survey:
    datasets: pd.DataFrame
    """The built-in datasets, stored or not, and those that were asked for."""
    data: dict[str, Dataset]
    slabs: Validation
    slab_ranking: tuple[Statement, ...]
    slab_caution: tuple[Statement, ...]
    """Why intervals over the slabs' series may be too narrow."""
    gamma_p: GammaP
    circular: DirectMethod
    nu_c: NuC | None
    validations: dict[str, Validation]
    """The validation, by the usual models, of each dataset that has no procedure of its own."""
    proposals: Proposals | None

    @property
    def tests(self) -> int:
        """Rows that are tests, and not computed cases."""
        grids = {name for name, source in sources().items() if not source.holds_tests}
        return sum(len(dataset.table) for name, dataset in self.data.items() if name not in grids)

    @property
    def shear_tests(self) -> int:
        """The tests that enter a statistic of shear strength. Most of the others yielded first."""
        validations = (self.slabs, self.circular.validation, *self.validations.values())
        return sum(len(validation.tests) for validation in validations if validation)

    @property
    def counts(self) -> str:
        return say(
            "{total} tests, of which {shear} are scored as shear failures", total=self.tests, shear=self.shear_tests
        )

    @property
    def titles(self) -> dict[str, str]:
        """Each dataset's title, by its name. A user's own dataset has its name as its title."""
        return titles(self.datasets)

    @property
    def headlines(self) -> list[tuple[str, Statement]]:
        """Each topic with its main findings."""
        caution, title_of = self.slab_caution, self.titles
        topics = [
            (say("Slabs with post-installed bars"), (*self.slab_ranking, *caution, *curation_warnings(self.slabs))),
            (say("Recalibrating γp"), (*self.gamma_p.headline, *caution, *curation_warnings(self.gamma_p))),
            (say("Circular columns"), (*self.circular.headline, *curation_warnings(self.circular))),
            (say("Recalibrating νc"), (*self.nu_c.headline, *curation_warnings(self.nu_c)) if self.nu_c else ()),
            *(
                (title_of[name], (*validation.findings, *self._doubts(name)))
                for name, validation in self.validations.items()
            ),
            (say("This project's proposals"), self.proposals.cautioned_headline if self.proposals else ()),
        ]
        return [(topic, join_statements(sentences)) for topic, sentences in topics if sentences]

    def _doubts(self, name: str) -> tuple[Statement, ...]:
        """A headline's warnings. A user may read only the summary of their own dataset, so it has all that matter."""
        validation = self.validations[name]
        return curation_warnings(validation) if source_of(self.data[name]) else validation.pressing_warnings

    @property
    def gaps(self) -> list[str]:
        missing = ", ".join(self.datasets.loc[self.datasets["rows"].isna(), "name"])
        if not missing:
            return []
        return [
            say(
                "Not downloaded: {names}. Run `shearcal report --fetch` to get those tests and the results that "
                "need them.",
                names=missing,
            )
        ]


def survey(store: Store, extra: Sequence[str] = ()) -> Survey:
    """Run the papers' procedures and validate the stored public datasets, and the user's that `extra` names."""
    requested = {name: store.load(name) for name in extra}
    listing = store.datasets()
    built_in = is_built_in(listing)
    data = {name: store.load(name) for name in listing[built_in].dropna(subset="rows")["name"]}
    columns, on_cases = data.get("circular-columns"), _direct_method_on_cases(data["circular-cases"])
    proposal_names = tuple(name for name in RIVALS if registry.get(name).origin["fitted_to"] in data)
    to_validate = {name: dataset for name, dataset in data.items() if "validation" in sources()[name].report}
    to_validate |= {name: dataset for name, dataset in requested.items() if name not in data}
    return Survey(
        datasets=listing[built_in | listing["name"].isin(requested)],
        data=data | requested,
        slabs=validate(data["psr-slabs"], Psr.compared_models, trends=True),
        slab_ranking=validate_family(data["psr-slabs"], store).findings,
        slab_caution=tuple(caution_warnings(data["psr-slabs"].series_caution)),
        gamma_p=gamma_p(data["psr-slabs"]),
        circular=_direct_method_on_tests(columns, on_cases) if columns else on_cases,
        nu_c=nu_c(columns) if columns else None,
        validations={name: validate_family(dataset, store) for name, dataset in to_validate.items()},
        proposals=proposals(store, proposal_names) if proposal_names else None,
    )


def _direct_method_on_cases(grid: Dataset) -> DirectMethod:
    """The direct method's capacity over that of Arakawa's formula on an equivalent rectangle, for computed cases."""
    cases = predict_with_notes(grid, Circular.compared_models).predictions.reset_index(drop=True)[
        ["specimen", "model", "v_calc_kn"]
    ]
    cases = grid.table[["specimen", "factor", "factor_value"]].merge(cases, on="specimen")
    by_model = cases.pivot(index="specimen", columns="model", values="v_calc_kn")
    ratio = by_model[DIRECT] / by_model[REPLACED]
    finding = Statement("direct-on-cases", count=len(ratio), low=ratio.min(), high=ratio.max())
    return DirectMethod(cases=cases, on_cases=finding, headline=(finding,))


def _direct_method_on_tests(columns: Dataset, on_cases: DirectMethod) -> DirectMethod:
    """Add the comparison on tests: on all shear failures, and again without each of two doubtful groups."""
    validation = validate(columns)
    stats = validation.summary.set_index("model")
    filters = {
        say("all shear failures"): None,
        say("without inferred modes"): "not mode_inferred",
        say("without the columns that have no hoops"): "hoop_diameter_mm > 0",
    }
    subsets = pd.concat(
        (
            validate(columns, Circular.compared_models, where=where).summary.assign(subset=name)
            for name, where in filters.items()
        ),
        ignore_index=True,
    )[["subset", "model", "standing", "n", "mean", "sd", "cov", "cov_low", "cov_high"]]
    direct_covs = subsets.loc[subsets["model"] == DIRECT, "cov"].to_numpy()
    paired = compare(columns, [DIRECT, REPLACED])
    means = Statement(
        "direct-means",
        n=stats.at[DIRECT, "n"],
        mean=stats.at[DIRECT, "mean"],
        other_mean=stats.at[REPLACED, "mean"],
    )
    replaced_covs = subsets.loc[subsets["model"] == REPLACED, "cov"].to_numpy()
    doubtful = Statement(
        "direct-without-doubtful",
        known=100 * direct_covs[1],
        other_known=100 * replaced_covs[1],
        hooped=100 * direct_covs[2],
        other_hooped=100 * replaced_covs[2],
    )
    warnings = (*validation.warnings, *paired.warnings)
    return replace(
        on_cases,
        subsets=subsets,
        validation=validation,
        findings=(means, *paired.findings, doubtful),
        headline=(means, *paired.findings),
        notes=validation.notes,
        warnings=tuple(warning for warning in warnings if warning.code != CODE or warning in paired.warnings),
    )
