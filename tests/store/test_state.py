"""A study's state under random operations, with no server: it is always the fold of its log."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from mohj import StopReason
from mohj._definition import Limits, define
from mohj.v1._tables import results_table
from mohj_server._settings import Settings
from mohj_server._studies.desk import Desk
from mohj_server._studies.entries import Told, from_row, to_row
from mohj_server._studies.state import State


def operate(desk, rng, handed):
    choice, holders = rng.integers(10), list(desk.ledger.leases)
    if choice < 3:
        points = desk.ask(f"ask:{rng.integers(10**9)}", int(rng.integers(1, 7)), 60)
        handed.update(zip(points.ids.tolist(), points.x, strict=True))
    elif choice < 7 and handed:
        ids = rng.choice(list(handed), rng.integers(1, 9))  # late and repeated ones too
        f = np.array([handed[trial] for trial in ids]) ** [1, 2] * [1, -1]
        f[rng.random(len(f)) < 0.1] = np.nan
        desk.tell(results_table(ids, f, rng.normal(-1, 1, (len(ids), 1)), {}))
    elif choice == 7 and holders:
        desk.lose(list(desk.ledger.held_by(rng.choice(holders))))
    elif choice == 8 and rng.random() < 0.3:
        desk.halt(StopReason.STOPPED)
    elif choice == 8 and desk.engine.definition.algorithm == "guided":
        desk.import_trials(rng.random((2, 2)) * 1.2, rng.random((2, 2)), np.zeros((2, 1)))
        desk.focus(rng.random((rng.integers(2), 2)))
    else:
        desk.extend(Limits(desk.engine.limits.budget + 3))


@settings(derandomize=True, deadline=None, max_examples=16)
@given(st.integers(0, 2**32), st.sampled_from(["guided", "paper"]))
def test_the_log_or_any_snapshot_with_the_rest_gives_the_same_study(seed, algorithm):
    options = {"algorithm": algorithm, "seed": 1, "budget": 30, "n_constraints": 1}
    definition, rng = define([(0, 1)] * 2, 2, options), np.random.default_rng(seed)
    desk, handed = Desk(State(definition), Settings(max_tries=2), now=0), {}
    folded, restored = State(definition), State(definition)
    for step in range(80):
        operate(desk, rng, handed)
        if step == seed % 80:
            restored.restore(desk.state.position, desk.state.snapshot())
    rows = [to_row(position, entry) for position, entry in enumerate(desk.logged)]
    for state in (folded, restored):
        for row in rows[state.position :]:
            state.apply(from_row(row))

    def view(state):
        ledger = state.ledger
        leases = {holder: list(lease.ids) for holder, lease in ledger.leases.items()}
        seen = (
            state.summary(),
            leases,
            list(ledger.free),
            ledger.losses,
            state.engine.front().ids.tolist(),
        )
        state.engine.resume(Limits())
        return seen, state.engine.propose(5).x.tolist()

    told = [trial for entry in desk.logged if type(entry) is Told for trial in entry.ids]
    assert len(told) == len(set(told)) == desk.engine.evaluated
    assert desk.engine.pending == desk.ledger.leased + len(desk.ledger.free)
    assert desk.engine.proposed <= desk.engine.limits.budget
    assert view(folded) == view(restored) == view(desk.state)
