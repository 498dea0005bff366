"""The joins and corrections. Expected counts and values were worked out from the files apart from this code."""

import pytest


@pytest.fixture(scope="module")
def circular(public_store):
    return public_store.load("circular-columns").table


def test_circular_columns_have_38_shear_failures_from_mainly_two_programmes(circular):
    shear = circular[circular["failure_mode"] == "shear"]
    assert len(circular) == 176
    assert len(shear) == 38
    assert circular["v_test_kn"].notna().all()
    assert shear["series"].value_counts().head(2).to_dict() == {"Arakawa": 19, "Ang": 10}
    assert "Petrovsky" not in set(circular["series"])


def test_hoopless_columns_take_their_peak_from_the_histories(circular):
    rows = circular[circular["peer_no"].isin([291, 322, 328, 335])]
    assert list(rows["v_test_kn"]) == pytest.approx([239.26, 158.23, 188.44, 132.03], abs=0.005)
    assert "cover of 0" in rows["note"].iloc[0]


def test_inferred_modes_are_marked(circular):
    inferred = circular[circular["mode_inferred"]].groupby("failure_mode")["aci_id"].agg(list).to_dict()
    assert inferred == {"shear": list(range(29, 35)), "flexure-shear": list(range(67, 73)), "flexure": [172]}


def test_peer_wins_a_conflict_and_the_row_says_so(circular):
    rows = circular.dropna(subset="aci_id").set_index("aci_id")
    for aci_id, column in {
        5: "shear_span",
        43: "fyw",
        51: "hoop",
        52: "hoop",
        58: "diameter",
        61: "axial",
        63: "axial",
    }.items():
        assert column in rows.at[aci_id, "note"]
    assert rows.at[61, "axial_kn"] < 0
    assert all("repeat" in note for note in rows.loc[[70, 71, 72], "note"])
    assert all("same peak" in note for note in rows.loc[[27, 28], "note"])


def test_an_aci_row_is_converted_and_gains_half_a_hoop_of_cover(circular):
    row = circular[circular["aci_id"] == 29].iloc[0]
    assert [row["diameter_mm"], row["cover_mm"], row["fc_mpa"], row["v_test_kn"]] == pytest.approx(
        [609.6, 22.225, 36.82, 454.16], abs=0.01
    )


def test_rectangular_columns_count_only_known_shear_failures(public_store):
    columns = public_store.load("rectangular-columns")
    assert columns.table["failure_mode"].value_counts().to_dict() == {
        "flexure": 195,
        "unknown": 81,
        "flexure-shear": 33,
        "shear": 17,
    }
    assert columns.default_modes == ("shear",)
    assert list(columns.table.query("aci_id in (185, 186)")["specimen"]) == ["NC (ID 185)", "NC (ID 186)"]
    # Two bars of 0.5 in. on a face 200 mm wide, at a depth of 176.15 mm.
    assert columns.table["rho_tension"].iloc[0] == pytest.approx(2 * 126.68 / (200 * 176.15), rel=1e-3)


def test_deep_beams_hold_each_test_once_in_55_series(public_store):
    beams = public_store.load("deep-beams").table
    assert (len(beams), beams["series"].nunique()) == (819, 55)
    assert not {"Lehwalter", "El-Sayed"} & set(beams["series"])
    assert {"Kong", "Kong&Rangan"} <= set(beams["series"])
    assert list(beams.query("series == 'Kong'")["specimen"].iloc[[0, 5]]) == ["1-30", "2-30"]
    assert beams.query("specimen == 'V411'")["v_test_kn"].tolist() == [365]
    assert beams["note"].str.contains("later entry").sum() == 19
