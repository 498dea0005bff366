"""The warning that a factor on the whole resistance is not the one that a formula's code uses."""

from calibrate.messages import translate
from calibrate.models.core.model import Model
from calibrate.statements import Statement


def code_factor_warnings(model: Model) -> list[Statement]:
    if not model.code_factors:
        return []
    return [Statement("code-factors-differ", model=model.name, how=translate(model.code_factors))]
