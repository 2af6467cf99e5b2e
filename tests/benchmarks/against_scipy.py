"""Time 100 s of the leech model against SciPy's DOP853, in one run and at equal accuracy."""

import math
import time

import numpy as np
from scipy.integrate import solve_ivp

import burstlib as bl
from burstlib.analyses.workers import cores

T_END, SHIFT, ALLOWED_ERROR = 100.0, -23.0, 1e-6
CELL = bl.models.leech(2009, V_shift=SHIFT)
SHIFTS = np.linspace(-24.5, -20, 1024)


def rates(t, state, shift):
    V, m, h = state.tolist()
    sodium = 200 * h * (V - 45) / (1 + math.exp(-0.15 * (V + 30.5))) ** 3
    return [
        -(sodium + 30 * m * m * (V + 70) + 8 * (V + 46)) / 0.5,
        (1 / (1 + math.exp(-0.083 * (V + 18 + shift))) - m) / 0.25,
        (1 / (1 + math.exp(min(700, 0.5 * (V + 33.3)))) - h) / 0.0405,
    ]


def spike(t, state, shift):
    return state[0] + 20


spike.direction = 1


def with_scipy(rtol, shift=SHIFT):
    options = {"events": spike, "args": (shift,), "rtol": rtol, "atol": rtol / 1000}
    return solve_ivp(rates, (0, T_END), CELL.initial_state, "DOP853", **options).t_events[0]


def with_burstlib(rtol):
    return bl.simulate(CELL, T_END, rtol=rtol).spike_times


def best_time(work, repeats):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def main():
    exact, rtol = with_scipy(1e-13)[-1], 1e-9
    errors = [abs(solver(rtol)[-1] - exact) for solver in (with_scipy, with_burstlib)]
    print(f"Error of the last spike time: SciPy {errors[0]:.1e} s, burstlib {errors[1]:.1e} s")
    if max(errors) > ALLOWED_ERROR:
        raise SystemExit(f"An error exceeds {ALLOWED_ERROR} s, so the times cannot be compared.")
    theirs, ours = best_time(lambda: with_scipy(rtol), 3), best_time(lambda: with_burstlib(rtol), 9)
    print(f"One run: SciPy {theirs:.2f} s, burstlib {ours * 1e3:.1f} ms: {theirs / ours:.0f} times")

    def sweep():
        return bl.sweep(CELL, T_END, over={"V_shift": SHIFTS}, rtol=rtol)

    sample, counts = slice(64, None, 128), []
    theirs = best_time(lambda: counts.extend(len(with_scipy(rtol, s)) for s in SHIFTS[sample]), 1)
    if counts != sweep().spike_count[sample].tolist():
        raise SystemExit("The sweep's spike counts differ from SciPy's.")
    theirs, ours = theirs / len(counts), best_time(sweep, 3) / len(SHIFTS)
    print(
        f"A cell of a sweep: SciPy {theirs:.2f} s, burstlib {ours * 1e3:.2f} ms "
        f"on {cores()} core(s): {theirs / ours:.0f} times"
    )


if __name__ == "__main__":
    main()
