"""One root for each element of an array, all found together."""

from collections.abc import Callable

import numpy as np

from calibrate.arrays import Array, Values

_MOST_STEPS = 200
_PRECISION = 2 * np.finfo(float).eps


def bracketed_root(function: Callable[[Array], Array], low: Values, high: Values) -> Array:
    """Where an elementwise `function` is zero between `low` and `high`; NaN where it does not change sign there.

    Chandrupatla's method: inverse quadratic interpolation where that is safe, and bisection elsewhere. It runs to
    machine precision, because fits take finite differences through it. An element's root is fixed when that element
    converges, so it does not depend on the rest of the array.
    """
    with np.errstate(all="ignore"):
        a, b = np.asarray(low, float), np.asarray(high, float)
        a, b, fa, fb = np.broadcast_arrays(a, b, function(a), function(b))
        root = np.where(fa == 0, a, np.where(fb == 0, b, np.nan))
        searching = np.sign(fa) * np.sign(fb) < 0
        step: Values = 0.5
        for _ in range(_MOST_STEPS):
            if not searching.any():
                break
            x = a + step * (b - a)
            fx = function(x)
            # a and b bracket the root, a being the newest point; c is the point that was dropped.
            same_side = np.sign(fx) == np.sign(fa)
            c, fc = np.where(same_side, a, b), np.where(same_side, fa, fb)
            b, fb = np.where(same_side, b, a), np.where(same_side, fb, fa)
            a, fa = x, fx
            best = np.where(np.abs(fa) < np.abs(fb), a, b)
            least_step = (_PRECISION * np.abs(best) + np.finfo(float).tiny) / np.abs(b - a)
            converged = searching & ((fa == 0) | (least_step >= 0.5))
            root = np.where(converged, best, root)
            searching = searching & ~converged & ~np.isnan(fa)
            xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
            quadratic = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
            safe = (phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi)
            step = np.where(searching & safe, np.clip(quadratic, least_step, 1 - least_step), 0.5)
    return root
