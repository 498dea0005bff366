"""`study`: the papers' own procedures, by the names that `shearcal study` gives them."""

from collections.abc import Callable, Sequence
from inspect import signature
from typing import Literal, overload

from calibrate.analysis.resolve import ModelLike
from calibrate.analysis.result import Result
from calibrate.analysis.selection import Data
from calibrate.errors import InputError, suggestion
from calibrate.messages import say
from calibrate.papers.factors import Factors, factors
from calibrate.papers.flexure import FlexureStudy, NmCurve, flexure, nm_curve
from calibrate.papers.gamma_p import GammaP, gamma_p
from calibrate.papers.headroom import Headroom, headroom
from calibrate.papers.interaction import Interaction, interaction
from calibrate.papers.nu_c import NuC, nu_c
from calibrate.papers.proposals import Proposals, proposals
from calibrate.store.store import Store, in_store

_PROCEDURES: dict[str, Callable[..., Result]] = {
    "nu-c": nu_c,
    "gamma-p": gamma_p,
    "factors": factors,
    "interaction": interaction,
    "flexure": flexure,
    "nm-curve": nm_curve,
    "proposals": proposals,
    "headroom": headroom,
}


@overload
def study(
    name: Literal["nu-c"],
    data: Data | None = None,
    *,
    where: str | None = None,
    modes: Sequence[str] | None = None,
    with_excluded: bool = False,
    store: Store | None = None,
) -> NuC: ...
@overload
def study(
    name: Literal["gamma-p"],
    data: Data | None = None,
    *,
    where: str | None = None,
    modes: Sequence[str] | None = None,
    with_excluded: bool = False,
    store: Store | None = None,
) -> GammaP: ...
@overload
def study(
    name: Literal["factors"],
    data: Data | None = None,
    *,
    where: str | None = None,
    models: ModelLike | Sequence[ModelLike] | None = None,
    store: Store | None = None,
) -> Factors: ...
@overload
def study(
    name: Literal["interaction"],
    data: Data | None = None,
    *,
    where: str | None = None,
    specimen: str | None = None,
    moment_knm: float | None = None,
    shear_kn: float | None = None,
    axial_kn: float | None = None,
    store: Store | None = None,
) -> Interaction: ...
@overload
def study(
    name: Literal["flexure"],
    data: Data | None = None,
    *,
    where: str | None = None,
    model: ModelLike | None = None,
    confined: bool = False,
    with_excluded: bool = False,
    store: Store | None = None,
) -> FlexureStudy: ...
@overload
def study(
    name: Literal["nm-curve"],
    data: Data | None = None,
    *,
    where: str | None = None,
    specimen: str | None = None,
    confined: bool = False,
    store: Store | None = None,
) -> NmCurve: ...
@overload
def study(
    name: Literal["headroom"],
    data: Data | None = None,
    *,
    where: str | None = None,
    modes: Sequence[str] | None = None,
    model: ModelLike | None = None,
    with_excluded: bool = False,
    seed: int | None = None,
    store: Store | None = None,
) -> Headroom: ...
@overload
def study(name: Literal["proposals"], *, store: Store | None = None) -> Proposals: ...
@overload
def study(
    name: str,
    data: Data | None = None,
    *,
    where: str | None = None,
    modes: Sequence[str] | None = None,
    models: ModelLike | Sequence[ModelLike] | None = None,
    model: ModelLike | None = None,
    specimen: str | None = None,
    confined: bool = False,
    moment_knm: float | None = None,
    shear_kn: float | None = None,
    axial_kn: float | None = None,
    with_excluded: bool = False,
    seed: int | None = None,
    store: Store | None = None,
) -> Result: ...
@in_store
def study(
    name: str,
    data: Data | None = None,
    *,
    where: str | None = None,
    modes: Sequence[str] | None = None,
    models: ModelLike | Sequence[ModelLike] | None = None,
    model: ModelLike | None = None,
    specimen: str | None = None,
    confined: bool = False,
    moment_knm: float | None = None,
    shear_kn: float | None = None,
    axial_kn: float | None = None,
    with_excluded: bool = False,
    seed: int | None = None,
    store: Store | None = None,
) -> Result:
    """Run one of the papers' own procedures, as `shearcal study` does.

    Args:
        name: "nu-c", "gamma-p", "factors", "interaction", "flexure", "nm-curve", "headroom" or "proposals".
        data: By default, the dataset that the study was written for. proposals takes none.
        where: A SQL condition on the rows, such as "fc_mpa < 60".
        modes: For nu-c, gamma-p and headroom, the failure modes that count as tests.
        models: For factors, the models to sweep.
        model: For flexure, the shear model that predicts the failure mode. For headroom, the model to improve on.
        specimen: For interaction and nm-curve, the member's name.
        confined: For flexure and nm-curve, also try the confined core.
        moment_knm: For interaction, a moment to check.
        shear_kn: For interaction, a shear to check.
        axial_kn: For interaction, an axial force in place of the member's own, positive in compression.
        with_excluded: For nu-c, gamma-p, flexure and headroom, include the excluded tests.
        seed: For headroom, the seed of the learner and of its random folds.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The study's tables and findings.

    Examples:
        >>> constants = calibrate.study("gamma-p").constants
    """
    if name not in _PROCEDURES:
        raise InputError(say("There is no study '{name}'. {hint}", name=name, hint=suggestion(name, _PROCEDURES)))
    options = {
        "data": data,
        "where": where,
        "modes": modes,
        "models": models,
        "model": model,
        "specimen": specimen,
        "confined": confined or None,
        "moment_knm": moment_knm,
        "shear_kn": shear_kn,
        "axial_kn": axial_kn,
        "with_excluded": with_excluded or None,
        "seed": seed,
    }
    # A switch that is off counts as not given, so that a study without that switch does not refuse it.
    given = {key: value for key, value in options.items() if value is not None}
    if unused := [key for key in given if key not in signature(_PROCEDURES[name]).parameters]:
        raise InputError(say("The study {name} does not take {options}.", name=name, options=", ".join(unused)))
    return _PROCEDURES[name](**given)
