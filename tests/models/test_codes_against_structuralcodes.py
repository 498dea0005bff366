"""The Eurocode and the Model Code against fib's own implementation, on seeded random members."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar
from structuralcodes.codes import ec2_2004, mc2010

from calibrate.models import registry
from tests.models.members import beam, holding, kn, random_beams

pytestmark = pytest.mark.filterwarnings("ignore:Too high or too low")


def each(s):
    for values in zip(*s.columns.values(), strict=True):
        m = SimpleNamespace(**dict(zip(s.columns, map(float, values), strict=True)))
        m.b, m.d, m.z = m.width_mm, m.effective_depth_mm, 0.9 * m.effective_depth_mm
        yield m


def eurocode(m):
    gross = m.b * m.depth_mm
    plain = ec2_2004.VRdc(m.fc_mpa, m.d, m.rho_tension * m.b * m.d, m.b, 1000 * m.axial_kn, gross, m.fc_mpa, gamma_c=1)

    def truss(angle):
        stirrups = ec2_2004.VRds(m.rho_web * m.b, 1, m.z, angle, m.fyw_mpa, gamma_s=1)
        return min(stirrups, ec2_2004.VRdmax(m.b, m.z, m.fc_mpa, angle, 0, gross, m.fc_mpa))

    ends = math.degrees(math.atan(1 / 2.5)), 45
    best = minimize_scalar(lambda angle: -truss(angle), bounds=ends, method="bounded", options={"xatol": 1e-9})
    return max(plain, *map(truss, (*ends, best.x)))


def model_code_under(m, load):
    loads = mc2010.create_load_dict(load * max(m.shear_span_mm - m.d, 0), load, -1000 * m.axial_kn, 0)
    area = m.rho_tension * m.b * m.d
    concrete = mc2010.v_rdc(3 if m.rho_web else 2, m.fc_mpa, m.z, m.b, m.aggregate_mm, 200_000, area, loads, gamma_c=1)
    if not m.rho_web:
        return concrete
    angle = 20 + 10_000 * mc2010.epsilon_x(200_000, area, m.z, loads)
    stirrups = mc2010.v_rds(m.rho_web * m.b, 1, m.z, m.fyw_mpa, angle, gamma_s=1)
    return min(concrete + stirrups, mc2010.v_rd_max(3, m.fc_mpa, m.b, angle, m.z, 200_000, area, loads, gamma_c=1))


def model_code(m):
    """Raises the load in small steps until the member fails."""
    load, step = 0, 0.002 * m.fc_mpa * m.b * m.z
    while model_code_under(m, load + step) > load + step:
        load += step
    return brentq(lambda load: model_code_under(m, load) - load, load, load + step, xtol=1e-9)


def test_the_eurocode_agrees():
    s = random_beams(1, 400).changed(rho_tension=np.geomspace(0.0005, 0.04, 400))
    answer = registry.get("en-1992-2004").evaluate(s)
    assert answer.total == pytest.approx([eurocode(m) for m in each(s)], rel=1e-7)
    assert holding(answer.governs) == set(answer.governs)


def test_the_model_code_agrees():
    s = random_beams(2, 400)
    answer = registry.get("mc-2010").evaluate(s)
    valued = np.isfinite(answer.total)
    expected = [model_code(m) for m, has_value in zip(each(s), valued, strict=True) if has_value]
    assert valued.sum() >= 395
    assert answer.total[valued] == pytest.approx(expected, rel=1e-10)
    assert holding(answer.governs) == set(answer.governs)


def test_the_model_code_takes_the_first_failure_of_a_column_that_has_several():
    s = beam(rho_web=0.03, rho_tension=0.005, axial_kn=5000, aggregate_mm=16)
    [m] = each(s)
    first = 1000 * kn("mc-2010", s)
    assert first == pytest.approx(model_code(m), rel=1e-10)
    assert any(model_code_under(m, load) > load for load in np.linspace(1.01, 1.6, 60) * first)


def test_the_model_code_has_no_value_where_tension_leaves_no_strut():
    answer = registry.get("mc-2010").evaluate(beam(rho_tension=0.002, axial_kn=-3000))
    assert holding(answer.no_value) == {"axial tension alone turns the strut to 90°"}
