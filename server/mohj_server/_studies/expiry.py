"""Finds the leases that have ended."""

from collections.abc import Callable, Collection, Mapping

from mohj_server._studies.desk import Desk
from mohj_server._studies.ledger import worker_of


def end_overdue_leases(
    desk: Desk,
    live: Collection[str],
    renewals: Callable[[], Mapping[str, float]],
    reachable_since: float,
) -> None:
    """Free the points of asks past their deadline, and of streams that no server vouches for.

    A worker cannot renew while the server or the store is down. So streams get a whole lease from
    `reachable_since` to come back, and an outage costs their points no tries.
    """
    now, leases = desk.now, desk.ledger.leases
    overdue = [holder for holder, at in leases.items() if at.deadline <= now and holder not in live]
    streams = {holder for holder in overdue if worker_of(holder) is not None}
    if streams and now >= reachable_since + desk.settings.lease:
        streams &= {holder for holder, until in renewals().items() if until > now}
    for holder in overdue:
        if holder not in streams:
            desk.lose(list(leases[holder].ids))
