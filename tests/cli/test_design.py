"""`shearcal design`."""

import pandas as pd
import pytest

from calibrate.files import shipped_path

HOOPS = shipped_path("data", "examples", "hoops.csv")


@pytest.mark.parametrize("command", ["hoops", "suzuki"])
def test_the_example_passes_and_gives_a_sheet(cli, tmp_path, command):
    members, sheet = tmp_path / "members.csv", tmp_path / "sheet.html"
    assert cli("design", "example", command, "-o", members).code == 0
    assert cli("design", "example", command).out == members.read_text(encoding="utf-8")
    run = cli("design", command, members, "-o", sheet, "--format", "json")
    assert {member["verdict"] for member in run.json["members"]} == {"pass"}
    assert "Failing: 0. Not checked: 0." in sheet.read_text(encoding="utf-8")


def test_one_table_is_an_array_of_records(cli):
    records = cli("design", "hoops", HOOPS, "--table", "checks", "--format", "json").json
    assert [row["capacity_kn"] for row in records[:3]] == pytest.approx([299.1, 944.1, 1096.8], abs=0.05)


@pytest.mark.parametrize(
    ("command", "column", "value", "words"),
    [
        ("hoops", "mechanism_shear_kn", 5000, "No spacing passes"),
        ("hoops", "mechanism_shear_kn", None, "needs a value for mechanism_shear_kn"),
        ("suzuki", "moment_knm", 900, "too small"),
    ],
)
def test_a_member_that_does_not_pass_exits_1_and_still_has_its_sheet(cli, tmp_path, command, column, value, words):
    table = pd.read_csv(shipped_path("data", "examples", f"{command}.csv"))
    table.loc[0, column] = value
    table.to_csv(tmp_path / "members.csv", index=False)
    run = cli("design", command, tmp_path / "members.csv", "-o", tmp_path / "sheet.html")
    assert run.code == 1
    assert words in run.out
    assert words in (tmp_path / "sheet.html").read_text(encoding="utf-8")


def test_the_options_for_reading_a_file_apply(cli, tmp_path):
    table = pd.read_csv(shipped_path("data", "examples", "suzuki.csv"))[:1].rename(columns={"design_shear_kn": "荷重"})
    table.assign(荷重=200_000).to_csv(tmp_path / "members.csv", index=False, encoding="cp932")
    options = ("--map", "荷重=design_shear_kn", "--unit", "荷重=N", "--encoding", "cp932", "--format", "json")
    run = cli("design", "suzuki", tmp_path / "members.csv", *options)
    assert run.json["members"][0]["tension_steel_mm2"] == pytest.approx(2521.3, abs=0.05)


def test_the_wrong_kind_of_file_exits_2_and_points_to_the_example(cli):
    run = cli("design", "suzuki", HOOPS)
    assert run.code == 2
    assert "shearcal design example suzuki" in run.err


def test_a_file_of_members_is_never_written_over(cli, tmp_path):
    members = tmp_path / "members.csv"
    members.write_text("mine", encoding="utf-8")
    assert cli("design", "hoops", members, "-o", members).code == 2
    assert cli("design", "example", "hoops", "-o", members).code == 2
    assert members.read_text(encoding="utf-8") == "mine"
