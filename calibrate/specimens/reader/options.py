"""Programs written for release 0.1 import these from here, to pass them to `check_hoops` and `design_suzuki`."""

from calibrate.reader.base.options import KEEP, ReadOptions, Upload

__all__ = ["KEEP", "ReadOptions", "Upload"]
