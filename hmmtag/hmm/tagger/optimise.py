"""L-BFGS.

SciPy's takes longer to import and set up than this takes to fit a guesser, and its sums go
through BLAS, whose rounding depends on the number of threads. Models must not.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from hmmtag.kernels.arrays import Floats

_MEMORY = 6
_ENOUGH_DESCENT = 1e-4


def dot(a: Floats, b: Floats) -> float:
    return float(np.einsum("i,i", a, b))


def minimise(
    objective: Callable[[Floats], tuple[float, Floats]], scales: Floats, steps: int
) -> Floats:
    """Minimise a convex function from zero. `scales` guesses the inverse curvatures."""
    point = np.zeros(len(scales))
    loss, gradient = objective(point)
    history: deque[tuple[Floats, Floats, float]] = deque(maxlen=_MEMORY)
    for _ in range(steps):
        direction = _direction(gradient, history, scales)
        slope, length = dot(gradient, direction), 1.0
        if slope > -1e-9:
            break
        while True:
            step = length * direction
            new_loss, new_gradient = objective(point + step)
            if new_loss <= loss + _ENOUGH_DESCENT * length * slope or length < 1e-8:
                break
            length /= 3
        change = new_gradient - gradient
        if (curvature := dot(step, change)) > 1e-12:
            history.append((step, change, curvature))
        point, loss, gradient = point + step, new_loss, new_gradient
    return point


def _direction(
    gradient: Floats, history: deque[tuple[Floats, Floats, float]], scales: Floats
) -> Floats:
    """The two-loop recursion."""
    direction, shares = -gradient, []
    for step, change, curvature in reversed(history):
        shares.append(dot(step, direction) / curvature)
        direction -= shares[-1] * change
    direction *= scales
    if history:
        _, change, curvature = history[-1]
        direction *= curvature / dot(change, scales * change)
    for step, change, curvature in history:
        direction += (shares.pop() - dot(change, direction) / curvature) * step
    return direction
