"""Refusals that several kinds share. Each kind sets its own limits."""

from calibrate.arrays import Mask
from calibrate.kinds.core.checked_table import CheckedTable
from calibrate.messages import say


def refuse_swapped_depths(table: CheckedTable) -> None:
    cause = say("It is more than the overall depth, depth_mm. Are d and h swapped?")
    table.refuse(table["effective_depth_mm"] > table["depth_mm"], "effective_depth_mm", cause)


def refuse_large_force(table: CheckedTable, where: Mask, column: str) -> None:
    cause = say("It is far more than the section could carry. Is it in N rather than kN, or are the sizes not in mm?")
    table.refuse(where, column, cause)


def refuse_small_load(table: CheckedTable, where: Mask) -> None:
    cause = say("It is far less than plain concrete of this size would carry. Is it in MN rather than kN?")
    table.refuse(where, "v_test_kn", cause)
