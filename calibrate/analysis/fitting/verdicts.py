"""A fit in plain words: what the tests pin down, what they do not, and why a number should be distrusted."""

import numpy as np
import pandas as pd

from calibrate.analysis.fitting.estimate import Estimate
from calibrate.analysis.fitting.refits import HeldOut
from calibrate.analysis.fitting.setup import Setup
from calibrate.analysis.scatter import jackknife_error
from calibrate.messages import say

_NARROW = 1.3  # between-series over linearised standard error, above which the profile interval misleads


def statuses(setup: Setup, best: Estimate) -> np.ndarray:
    """What is wrong with each moving constant, or `ok`."""
    is_open = np.isnan(best.profiles.low) | np.isnan(best.profiles.high)
    cases = {
        "not converged": np.full(len(best.values), not best.converged),
        "no effect": best.flat,
        "not separable": best.inseparable,
        "on a bound": best.on_bound,
        "not pinned down": is_open,
        "too few tests": np.full(len(best.values), setup.too_few),
    }
    return np.select(list(cases.values()), list(cases), "ok")


def findings(setup: Setup, constants: pd.DataFrame, statistics: pd.DataFrame, refitted: HeldOut) -> list[str]:
    if (constants["status"] == "not converged").any():
        return []
    if setup.too_few:
        return [say("With only {count} tests, this fit cannot be relied on.", count=int(setup.exact.sum()))]
    stage = statistics.set_index("stage")
    said = [
        say(
            "The CoV of test/calc goes from {before:.1f} % to {after:.1f} % on the tests that set the constants, and "
            "the mean from {mean_before:.2f} to {mean_after:.2f}.",
            before=100 * stage.at["published", "cov"],
            after=100 * stage.at["fitted", "cov"],
            mean_before=stage.at["published", "mean"],
            mean_after=stage.at["fitted", "mean"],
        )
    ]
    if stage.at["held-out", "n"] == stage.at["fitted", "n"]:
        held = {"cov": 100 * stage.at["held-out", "cov"], "method": stage.at["held-out", "method"]}
        if stage.at["held-out", "cov"] < stage.at["published", "cov"]:
            said.append(say("Held out, the CoV is {cov:.1f} % ({method}). That is the figure to quote.", **held))
        else:
            said.append(say("Held out, the CoV is {cov:.1f} % ({method}): no better than before the fit.", **held))
    wider = ["series_"] * refitted.gives_interval + ["bootstrap_"] * ("bootstrap_low" in constants)
    return said + [
        _on_constant(row, wider) for row in constants.to_dict("records") if row["status"] in ("ok", "not pinned down")
    ]


def _on_constant(row: dict, wider: list[str]) -> str:
    """`wider` are the prefixes of the other intervals that were computed."""

    def rejects(kind: str) -> bool:
        return row["published"] < row[f"{kind}low"] or row["published"] > row[f"{kind}high"]

    if not rejects(""):
        verdict = say("These tests do not contradict {published:g}.", **row)
    elif all(map(rejects, wider)):
        verdict = say("The published {published:g} lies outside it.", **row)
    else:
        verdict = say(
            "The published {published:g} lies outside it, but within the series or bootstrap interval.", **row
        )
    if row["status"] == "ok":
        return say(
            "{name} is {estimate:.4g}, with a 95 % interval of {low:.4g} to {high:.4g}. {verdict}",
            verdict=verdict,
            **row,
        )
    if np.isnan(row["low"]) and np.isnan(row["high"]):
        interval = say("open on both sides")
    elif np.isnan(row["low"]):
        interval = say("open below and reaches {high:.4g}", **row)
    else:
        interval = say("open above and starts at {low:.4g}", **row)
    return say(
        "{name} is not pinned down: the best value is {estimate:.3g}, but its 95 % interval is {interval}. {verdict}",
        interval=interval,
        verdict=verdict,
        **row,
    )


def warnings(setup: Setup, best: Estimate, constants: pd.DataFrame, held: HeldOut) -> list[str]:
    def named(status: str) -> str:
        return ", ".join(constants.loc[constants["status"] == status, "name"])

    if not best.converged:
        return [
            say("The fit did not converge, so it gives no constants. Free fewer, or start them elsewhere with --set.")
        ]
    said = []
    if names := named("no effect"):
        said.append(
            say(
                "{names}: no effect on these tests near the value reached, so no estimate. A cap or a threshold "
                "may matter elsewhere; start it there with --set.",
                names=names,
            )
        )
    if names := named("not separable"):
        said.append(
            say(
                "These tests cannot separate {names}: other values fit exactly as well. The ones shown are arbitrary "
                "and have no interval. Fix one of them and fit again.",
                names=names,
            )
        )
    if names := named("on a bound"):
        said.append(say("{names}: ended on a bound, so the bound set the value and the tests did not.", names=names))
    if setup.too_few:
        said.append(
            say(
                "Too few tests for a reliable fit: {count} tests, {free} free. Allow at least 10 tests, and 5 "
                "for each constant.",
                count=int(setup.exact.sum()),
                free=len(setup.names),
            )
        )
    for i, j in zip(*np.nonzero(np.triu(np.abs(best.correlations) > 0.99, 1)), strict=True):
        said.append(
            say(
                "{first} and {second} can barely be told apart (correlation {value:+.3f}); quote them together.",
                first=setup.names[i],
                second=setup.names[j],
                value=best.correlations[i, j],
            )
        )
    return said + _series_warnings(best, held)


def _series_warnings(best: Estimate, held: HeldOut) -> list[str]:
    """The profile takes the tests as independent. The held-out refits show how far that is from true."""
    if not held.gives_interval:
        return []
    with np.errstate(all="ignore"):
        factor = np.nan_to_num(
            jackknife_error(held.values) / np.where(best.errors > 1e-9 * np.abs(best.values), best.errors, np.nan)
        )
    if factor.max() < _NARROW:
        return []
    return [
        say(
            "Tests of one series resemble each other, so the profile intervals are too narrow: the constants vary "
            "between series up to {factor:.1f} times as much as they allow. Quote the series interval.",
            factor=factor.max(),
        )
    ]
