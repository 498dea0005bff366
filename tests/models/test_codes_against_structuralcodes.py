"""The Eurocode and the Model Code against fib's own implementation, on seeded random members."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar
from structuralcodes.codes import ec2_2004, mc2010

from calibrate.models.core import registry
from tests.conftest import FAULTS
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


def strain_and_loads(m, load):
    loads = mc2010.create_load_dict(load * max(m.shear_span_mm - m.d, 0), load, -1000 * m.axial_kn, 0)
    return mc2010.epsilon_x(200_000, m.rho_tension * m.b * m.d, m.z, loads), loads


def model_code_under(m, load):
    """structuralcodes has no least stirrups and does not search θ, so those two rules are applied here."""
    (strain, loads), area = strain_and_loads(m, load), m.rho_tension * m.b * m.d
    level = 3 if m.rho_web * m.fyw_mpa >= 0.08 * math.sqrt(m.fc_mpa) else 2
    concrete = mc2010.v_rdc(level, m.fc_mpa, m.z, m.b, m.aggregate_mm, 200_000, area, loads, gamma_c=1)
    if level == 2:
        return concrete

    def stirrups(angle):
        return mc2010.v_rds(m.rho_web * m.b, 1, m.z, m.fyw_mpa, angle, gamma_s=1)

    def crushing(angle):
        return mc2010.v_rd_max(2, m.fc_mpa, m.b, angle, m.z, 200_000, area, loads, gamma_c=1)

    least = min(20 + 10_000 * strain, 45)
    if stirrups(least) < crushing(least):
        return concrete + stirrups(least)
    if stirrups(45) >= crushing(45):
        return crushing(45)
    return crushing(brentq(lambda angle: stirrups(angle) - crushing(angle), least, 45, xtol=1e-13))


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


def test_the_model_code_agrees_wherever_the_caps_that_structuralcodes_lacks_do_not_act():
    s = random_beams(2, 400)
    answer = registry.get("mc-2010").evaluate(s)
    capped = answer.governs["εx capped"] | answer.governs["θ held at 45°"]
    expected = [model_code(m) for m, skip in zip(each(s), capped, strict=True) if not skip]
    assert (~capped).sum() >= 300
    assert answer.total[~capped] == pytest.approx(expected, rel=1e-9)
    assert (answer.governs["web crushing"] & ~capped).sum() >= 10
    assert holding(answer.governs) == set(answer.governs)


def test_the_model_code_at_both_caps_is_the_hand_calculation():
    """εx = 0.003 and θ = 45°, so kε = 1/1.64, and V = Vc0 (1 − V/Vmax) + Vs is linear in V."""
    area = 300 * 0.9 * 540
    crushing, concrete, stirrups = 30 * area / 1.64 / 2, 0.4 / 5.5 * math.sqrt(30) * area, 0.003 * 295 * area
    expected = (concrete + stirrups) / (1 + concrete / crushing) / 1000
    assert kn("mc-2010", beam(rho_tension=0.002, axial_kn=-3000)) == pytest.approx(expected)


def test_a_trace_of_stirrups_counts_as_none_and_is_flagged(cli):
    none, trace = cli("predict", FAULTS / "trace_of_stirrups.csv", "-m", "mc-2010", "--format", "json").json
    assert [round(row["v_calc_kn"]) for row in (none, trace)] == [330, 330]
    assert none["flags"] == ""
    assert "count as none" in trace["flags"]
