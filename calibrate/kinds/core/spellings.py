"""The ways in which the field's symbols are written."""

SPELLINGS = {
    **dict.fromkeys(("rho", "rho_l", "ρl", "ρ_l"), "ρ"),
    **dict.fromkeys(("rho_w", "rhow", "ρ_w"), "ρw"),
    **{"bw": "b", "f_c": "fc", "f_y": "fy", "f_yw": "fyw", "p_t": "pt", "p_w": "pw"},
}
"""Other spellings, each with its standard symbol."""

COLUMN_SYMBOLS = {
    **{"fc_mpa": "fc", "fy_mpa": "fy", "fyw_mpa": "fyw", "axial_kn": "N", "v_test_kn": "V_test"},
    **{"width_mm": "b", "depth_mm": "h", "effective_depth_mm": "d", "diameter_mm": "D", "shear_span_mm": "a"},
    **{"rho_tension": "ρ", "rho_web": "ρw", "hoop_spacing_mm": "s", "column_mm": "c1"},
    **{"thickness_mm": "tw", "wall_length_mm": "lw", "wall_height_mm": "hw", "aspect_ratio": "hw/lw"},
}
"""The symbol under which a column is printed."""
