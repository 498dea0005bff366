"""A fit on the terminal: the answer and what needs action, or on request its whole equation."""

from dataclasses import replace
from typing import TypeVar

from calibrate.analysis.calibrations.calibrations import SavedCalibration
from calibrate.analysis.fitting.fit_result import Fit
from calibrate.cli import output
from calibrate.cli.options import Format
from calibrate.cli.terminal import print_key, print_table
from calibrate.statements import Statement
from calibrate.views.equations.fitted_equation import fitted_equation
from calibrate.views.text import brief
from calibrate.views.text.tables import format_table

_WIDE_HINT = "--wide has the whole equation."

_WithConstants = TypeVar("_WithConstants", Fit, SavedCalibration)


def show_briefly(result: Fit) -> None:
    """Print a fit without --wide: findings, constants, scores, the fitted lines of the equation, and warnings."""
    output.paragraphs(finding for finding in result.findings if not _is_in_the_table(finding))
    constants = brief.with_start(brief.quoted_interval(result.constants), result)
    print_table(format_table(constants), None)
    meanings = {name: result.model.constants[name].meaning for name in constants["name"]}
    print_key(f"{name}: {meaning}" for name, meaning in meanings.items() if meaning)
    print_table(format_table(brief.brief_statistics(result.statistics)), None)
    if result.rounding is not None:
        print_table(format_table(result.rounding), "Rounding, one constant at a time")
    if result.variance is not None and result.series is not None:
        print_table(format_table(result.variance), "Variance")
        print_table(format_table(result.series), "Series")
    if result.influence is not None:
        print_table(format_table(brief.most_influential(result.influence)), "Most influential")
    if result.converged:
        lines = [f"  {line}" for line in fitted_equation(result).main_text]
        output.paragraphs(["The lines of the equation that hold these constants:", *lines])
    if "low" not in constants:  # the profile interval is not shown, so no warning is needed against quoting it
        result = replace(
            result, warnings=tuple(warning for warning in result.warnings if warning.code != "profile-too-narrow")
        )
    output.warn(brief.warnings_to_show(result))
    output.tell([" ".join([*dict.fromkeys(result.notes), _WIDE_HINT])])


def _is_in_the_table(finding: Statement) -> bool:
    """Whether a finding only repeats the table of constants. One that names a decisive test or series says more."""
    codes = {part.code for part in finding.parts or (finding,)}
    return codes <= {"constant-estimate", "value-excluded", "value-not-contradicted"}


def show_whole_equation(result: Fit) -> None:
    equation = fitted_equation(result)
    output.paragraphs(["", "The fitted equation:", *(f"  {line}" for line in equation.text)])
    output.paragraphs(["The fitted constants in the equation:", *(f"  {line}" for line in equation.places)])
    for constant in brief.fitted_constants(result).itertuples():
        name = constant.name if constant.symbol == constant.name else f"{constant.symbol} is {constant.name}"
        if constant.meaning or name != constant.name:
            output.paragraphs([f"  {name}: {constant.meaning}" if constant.meaning else f"  {name}"])
    output.tell([equation.legend, equation.note])


def with_start_heading(result: _WithConstants, form: Format, *, is_own: bool) -> _WithConstants:
    """The result with a user's own first guesses headed "Start", and not "Published". CSV and JSON keep their key."""
    if not is_own or form in (Format.CSV, Format.JSON):
        return result
    return replace(result, constants=result.constants.rename(columns={"published": "start"}))
