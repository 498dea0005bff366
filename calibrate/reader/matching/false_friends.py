"""Headers that usually mean one thing, and that the rest of a table shows to mean another."""

from calibrate.messages import say
from calibrate.reader.base.doubts import Answer, Doubt
from calibrate.reader.base.options import ReadOptions
from calibrate.reader.base.targets import has_own_symbols
from calibrate.reader.headers.lexicon import is_test_over_calc
from calibrate.reader.headers.vocabulary import key
from calibrate.reader.matching.candidates import ask_meaning, candidate, header_evidence
from calibrate.reader.matching.fields import ColumnPlan, Field
from calibrate.reader.matching.guessing import candidates_for

_WEB = ("rho_web", "web_area_mm2", "web_stress_mpa", "hoop_diameter_mm")
_ALSO_TENSION = {"rho_web": (("rhow", "pw"), "rho_tension"), "long_area_mm2": (("ast",), "tension_area_mm2")}
"""In ACI 318, ρw is the tension steel over bw d; and in India and Australia, Ast is the tension steel."""


def _is_matched_by_header(field: Field) -> bool:
    return not (field.mapped or field.heading.header.own)


def question_tension_steel(plan: ColumnPlan) -> None:
    """Every beam has tension steel, so where nothing else gives it, these symbols probably do."""
    if plan.holding("rho_tension", "tension_area_mm2") or not plan.holding("width_mm"):
        return
    for field in filter(_is_matched_by_header, plan.holding(*_ALSO_TENSION)):
        usual = str(field.target)
        symbols, other = _ALSO_TENSION[usual]
        if key(field.heading.header.name) not in symbols or any(
            c.is_supported for c in candidates_for("rho_tension", plan)
        ):
            continue
        is_only_web = usual in _WEB and plan.holding(*_WEB) == [field] and plan.holding("fyw_mpa")
        is_column = usual not in _WEB and plan.holding("axial_kn", "axial_ratio", "axial_stress_mpa")
        if not (is_only_web or is_column):
            ask_meaning(field, plan, other, usual)


def release_calculated(plan: ColumnPlan) -> None:
    """Leave a column such as Vu unused if the table also has Vexp/Vu, which shows that Vu is calculated."""
    ratios = [field.heading.header.name for field in plan.fields if is_test_over_calc(field.label)]
    divisors = {key(name.rpartition("/")[2]) for name in ratios}
    for field in filter(_is_matched_by_header, plan.holding("v_test_kn")):
        if field.trust and key(field.heading.header.name) in divisors:
            field.target, field.is_aside = None, True


def question_total_load(plan: ColumnPlan, options: ReadOptions) -> None:
    """Ask whether the result is the total load. The option test names its column, but not its quantity."""
    for field in plan.holding("v_test_kn") if options.test else ():
        is_settled = field.doubt or field.address in options.mapping
        if not is_settled and header_evidence(field, "total_load_kn") > header_evidence(field, "v_test_kn"):
            question = say("{header} was read as the shear, but may be the total load.", header=field.short)
            answers = (candidate(field, target, plan).answer for target in ("total_load_kn", "v_test_kn"))
            field.doubt = Doubt(question, tuple(answers), blocks=False)


def question_horizontal_steel(plan: ColumnPlan) -> None:
    """Tables of columns call their hoops horizontal steel, which in a beam is steel along the span."""
    ratio = next(filter(_is_matched_by_header, plan.holding("rho_horizontal")), None)
    has_web = plan.holding(*_WEB) or has_own_symbols(plan.kind)
    if not ratio or ratio.doubt or has_web or not (ratio.sample.numbers > 0).any():
        return
    as_hoops = {ratio.address: "rho_web"} | {field.address: "fyw_mpa" for field in plan.holding("fyh_mpa")}
    answers = (
        Answer(ReadOptions(mapping=as_hoops), say("They are hoops or stirrups")),
        Answer(ReadOptions(mapping={ratio.address: "rho_horizontal"}), say("They lie along the span")),
    )
    question = say(
        "{header} was read as horizontal web steel, so the members count as having no hoops or stirrups.",
        header=ratio.short,
    )
    ratio.doubt = Doubt(question, answers, blocks=False, column="rho_web")
