"""The analyses whose rows for each specimen keep the row labels of the caller's DataFrame."""

from collections.abc import Callable
from functools import wraps
from inspect import signature
from typing import ParamSpec, TypeVar

import pandas as pd

from calibrate.analysis import coverage as covering
from calibrate.analysis import validate as validating
from calibrate.analysis.audit import audit as auditing
from calibrate.analysis.calibrations import calibrations
from calibrate.analysis.fitting import fit as fitting
from calibrate.analysis.leaderboard import learning
from calibrate.analysis.result import Result
from calibrate.design.hoops import verdicts as hoops
from calibrate.design.suzuki import verdicts as suzuki

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer", bound=Result)


def keeping_index(function: Callable[Arguments, Answer], argument: str = "data") -> Callable[Arguments, Answer]:
    """Where `argument` is a DataFrame, the result's rows for each specimen get that DataFrame's row labels."""

    @wraps(function)
    def labelled(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Answer:
        result = function(*args, **kwargs)
        data = signature(function).bind(*args, **kwargs).arguments.get(argument)
        return result.under(data.index) if isinstance(data, pd.DataFrame) else result

    return labelled


validate = keeping_index(validating.validate)
audit = keeping_index(auditing.audit)
coverage = keeping_index(covering.coverage)
fit = keeping_index(fitting.fit)
repeat_calibration = keeping_index(calibrations.repeat_calibration)
check_hoops = keeping_index(hoops.check_hoops, "members")
design_suzuki = keeping_index(suzuki.design_suzuki, "members")
cross_validate = keeping_index(learning.cross_validate)
