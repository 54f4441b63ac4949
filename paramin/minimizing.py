"""`paramin.minimize`: any Python function, by SciPy's conventions."""

import inspect
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, OptimizeResult, OptimizeWarning

from paramin.errors import RunError
from paramin.fit import Evaluated, Fit, Observer, run_fits
from paramin.objective import Floats, Parameters
from paramin.optimisers.plan import OPTIMISERS, Plan, default_width
from paramin.parallel.evaluator import Evaluator
from paramin.parallel.job import run_together
from paramin.parallel.stop import Stop
from paramin.python_objective import FunctionObjective

_OPTIONS = ("maxfev", "seed", "width")
_CALLBACK_STOPPED = "`callback` raised `StopIteration`"


class _Call:
    """The caller's function. Every rank runs the script and so has its own: none is pickled."""

    current: "_Call"

    def __init__(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self.function, self.arguments = function, arguments
        self.error: Exception | None = None
        _Call.current = self

    def __call__(self, point: Floats) -> Any:
        try:
            value = self.function(point, *self.arguments)
        except Exception as error:
            self.error = error
            raise
        return value.item() if isinstance(value, np.ndarray) and value.size == 1 else value

    def __reduce__(self) -> tuple[Any, ...]:
        return getattr, (_Call, "current")


class _Rounds(Observer):
    def __init__(self, callback: Callable[..., Any] | None, stop: Stop) -> None:
        self.count, self._callback, self._stop = 0, callback, stop

    def evaluated(self, fit: Fit, rows: Evaluated) -> None:
        self.count += 1
        if self._callback is None or not rows.improved.any():
            return
        x = fit.best.point.copy()
        try:
            if set(inspect.signature(self._callback).parameters) == {"intermediate_result"}:
                self._callback(intermediate_result=OptimizeResult(x=x, fun=fit.best.score))
            else:
                self._callback(x)
        except StopIteration:
            self._stop.request(_CALLBACK_STOPPED)


def minimize(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    method: str | None = None,
    *,
    bounds: Bounds | Sequence[tuple[float | None, float | None]] | None = None,
    tol: float | None = None,
    callback: Callable[..., Any] | None = None,
    options: Mapping[str, Any] | None = None,
) -> OptimizeResult:
    """Minimise `fun(x, *args)`, which returns a number, or residuals whose squares are summed.

    `method` is auto, lm (the default for residuals), bfgs, hooke or simann. `options` may give
    `maxfev`, `seed` and `width`. Under mpirun every rank must make the same call: they share the
    evaluations, and all get the result.
    """
    parameters = _parameters(x0, bounds)
    if method is not None and method.lower() not in OPTIMISERS:
        raise ValueError(f"Unknown solver {method}: expected one of {', '.join(OPTIMISERS)}")
    options = dict(options or {})
    if unknown := sorted(options.keys() - _OPTIONS):
        warnings.warn(f"Unknown solver options: {', '.join(unknown)}", OptimizeWarning, 2)
    call = _Call(fun, args if isinstance(args, tuple) else (args,))

    def lead(evaluator: Evaluator) -> OptimizeResult:
        objective = FunctionObjective(call, parameters)
        usual = "lm" if all(x.residual_count for x in objective.components) else "auto"
        plan = _plan((method or usual).lower(), tol)
        return _fit(call, objective, plan, options, callback, evaluator)

    return run_together(lead)


def _fit(
    call: _Call,
    objective: FunctionObjective,
    plan: Plan,
    options: Mapping[str, Any],
    callback: Callable[..., Any] | None,
    evaluator: Evaluator,
) -> OptimizeResult:
    width = options.get("width") or default_width(evaluator.ranks, len(objective.parameters.names))
    rounds = _Rounds(callback, evaluator.stop)
    fit = Fit(
        objective, plan, seed=options.get("seed", 1), width=width, budget=options.get("maxfev")
    )
    has_ended = run_fits(lambda: [fit], evaluator, [rounds])
    if fit.error:
        raise call.error or RunError(fit.error)
    if not has_ended and evaluator.stop.reason != _CALLBACK_STOPPED:
        raise KeyboardInterrupt(evaluator.stop.reason)
    status, reason = 0, fit.stop_reason
    if not has_ended:
        status, reason = 99, _CALLBACK_STOPPED
    elif not np.isfinite(fit.best.score):
        status, reason = 2, "no evaluation gave a finite value"
    elif fit.optimiser.stop_reason is None:
        status = 1
    return OptimizeResult(
        x=fit.best.point.copy(),
        fun=fit.best.score,
        success=status == 0,
        status=status,
        message=f"Stopped because {reason}.",
        nfev=fit.evaluations,
        nit=rounds.count,
    )


def _plan(name: str, tolerance: float | None) -> Plan:
    # Only `maxfev` limits the search, so that success always means convergence.
    changes: dict[str, Any] = {"max_evaluations": 2**62}
    if tolerance is not None:
        changes["tolerance"] = tolerance
    return Plan(((name, replace(OPTIMISERS[name][1](), **changes)),))


def _parameters(x0: ArrayLike, bounds: Any) -> Parameters:
    start = np.atleast_1d(np.array(x0, dtype=np.float64))
    if start.ndim != 1 or not start.size or not np.isfinite(start).all():
        raise ValueError("`x0` must be one-dimensional, finite and not empty")
    if bounds is None:
        bounds = Bounds()
    elif not isinstance(bounds, Bounds):
        pairs = list(bounds)
        if len(pairs) != len(start):
            raise ValueError("the length of `x0` differs from that of `bounds`")
        lows = [-np.inf if low is None else low for low, _ in pairs]
        bounds = Bounds(lows, [np.inf if high is None else high for _, high in pairs])
    lower, upper = (np.broadcast_to(x, start.shape).astype(float) for x in (bounds.lb, bounds.ub))
    if not (lower <= upper).all():
        raise ValueError("An upper bound is less than the corresponding lower bound.")
    if ((start < lower) | (start > upper)).any():
        warnings.warn("Initial guess is not within the specified bounds", OptimizeWarning, 3)
    names = tuple(f"x[{index}]" for index in range(len(start)))
    return Parameters(
        names, start.clip(lower, upper), lower, upper, np.ones(len(start), dtype=bool)
    )
