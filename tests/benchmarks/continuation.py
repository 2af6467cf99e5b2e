"""Time the bifurcation diagram of the Hindmarsh-Rose fast subsystem, once compiled."""

from against_scipy import best_time

import burstlib as bl

FAST, RANGE = bl.models.hindmarsh_rose().fast_subsystem(), (-15, 5)


def diagram():
    points = bl.continue_equilibria(FAST, "z", RANGE).special
    hopfs = [point for point in points if point.kind == "hopf"]
    branches = [bl.continue_cycles(FAST, "z", RANGE, start=hopf) for hopf in hopfs]
    return [(branch.special[-1], branch.minimum("x"), branch.maximum("x")) for branch in branches]


if __name__ == "__main__":
    ends = ", ".join(f"{end.kind} at {end.value:.9f}" for end, *_ in diagram())
    print(f"Hindmarsh-Rose fast diagram: {best_time(diagram, 3):.2f} s; {ends}")
