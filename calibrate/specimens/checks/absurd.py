"""The warning for a reading that makes the tests absurd, however it was chosen."""

import numpy as np
import pandas as pd

from calibrate.kinds.core.kind import Kind
from calibrate.reader.matching.usual_tests import usual_tests
from calibrate.statements import Statement

_FACTOR = 3


def absurd_strengths(table: pd.DataFrame, kind: Kind) -> list[Statement]:
    """Warn if most strengths are over three times above or below what is usual, as a wrong unit would make them.

    The usual strength is a regression on the logarithms of the main columns. The warning gives the outliers' median
    ratio.
    """
    usual = usual_tests(kind)
    names = [name for name in usual.columns if name in table and (table[name] > 0).mean() > 0.5]
    if not {kind.test_column, *kind.essential} <= set(names):
        return []
    values = table[names].to_numpy(float)
    logs = dict(zip(names, np.log(values[(values > 0).all(axis=1)]).T, strict=True))
    strengths = logs.pop(kind.test_column)
    errors = strengths - usual.expected(kind.test_column, logs, len(strengths)).centre
    is_far = np.abs(errors) > np.log(_FACTOR)
    if 2 * is_far.sum() <= len(errors):
        return []
    ratio = np.exp(np.percentile(errors[is_far], 50, method="nearest"))
    return [Statement("strengths-absurd", kind=kind.name, ratio=f"{float(f'{ratio:.2g}'):g}")]
