"""The theory of Suzuki, Kang and Ozaka, and the formulas of their Table 1 in the forms that the paper compares."""

TITLE = "Suzuki, and the formulas of his Table 1"
SUPERSEDED = (
    "aci-318-83",
    "aij-1980",
    "ceb-1978",
    "ceb-1990",
    "cp110",
    "jsce-1974",
    "jsce-1986",
    "laupa",
    "nielsen",
    "ohno-arakawa",
    "okamura-higai",
    "regan",
    "ussr",
    "zsutty",
)
"""The formulas that are kept for the paper's comparison. `predict` shows them on request."""
