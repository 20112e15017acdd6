"""Live workers of a study: who has joined, and who gets which points."""

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from mohj._results import Progress
from mohj.v1._tables import Table
from mohj_server._errors import ServiceError, Superseded
from mohj_server._studies.desk import Desk
from mohj_server._studies.ledger import stream_holder, worker_of

# A worker that has not taken this many updates gets no more points, so its backlog is bounded.
MAX_UNSENT = 16


@dataclass
class Update:
    """What one committed turn means to one worker."""

    answers: int = 0  # how many of its requests the turn dealt with
    accepted: list[int] = field(default_factory=list)
    ignored: list[int] = field(default_factory=list)
    points: Table | None = None
    progress: Progress = field(default_factory=Progress)
    finished: bool = False
    left: bool = False


class Feed:
    """One worker's connection. `deliver` is called from the study's thread and must not block."""

    def __init__(self, worker_id: str, deliver: Callable[[Update | Exception], None]) -> None:
        self.worker_id = worker_id
        self.holder = stream_holder(worker_id)
        self.deliver = deliver
        self.capacity = 0
        # Each has one writer, the study's thread or the worker's side, so neither needs a lock.
        self.delivered = 0
        self.taken = 0
        self.closed = False


class Feeds:
    """Used only within a study's turns, apart from `live`. A turn may be run twice."""

    def __init__(self) -> None:
        self._feeds: dict[str, Feed] = {}
        # What the turn will deliver, once it is committed.
        self._staged: defaultdict[Feed, Update] = defaultdict(Update)
        self._refused: dict[Feed, ServiceError] = {}

    def live(self) -> list[str]:
        return [holder for holder, feed in self._feeds.copy().items() if not feed.closed]

    def begin_turn(self) -> None:
        self._staged.clear()
        self._refused.clear()

    def join(
        self, desk: Desk, feed: Feed, held: Collection[int], reconnect: bool, capacity: int
    ) -> None:
        """Add a worker, which takes over what its earlier streams held."""
        ledger = desk.ledger
        earlier: dict[int, None] = {}
        if feed.worker_id:
            for other in self._feeds.values():
                if other.worker_id == feed.worker_id and other is not feed:
                    cause = f"another stream has joined as worker {feed.worker_id!r}"
                    self._refused[other] = Superseded(cause)
            for holder, lease in ledger.leases.items():
                if worker_of(holder) == feed.worker_id:
                    earlier.update(lease.ids)
        kept = dict.fromkeys(trial for trial in held if trial in earlier or trial in ledger.free)
        desk.lease(kept, feed.holder, desk.settings.lease)
        dropped = [trial for trial in earlier if trial not in kept]
        (desk.release if reconnect else desk.lose)(dropped)
        feed.capacity = capacity
        self._feeds[feed.holder] = feed
        self._staged[feed] = Update()

    def exchange(self, desk: Desk, feed: Feed, results: Table | None, capacity: int | None) -> None:
        """Deal with one request of a worker."""
        try:
            accepted, ignored = desk.tell(results) if results else ([], [])
        except ServiceError as refusal:
            self._refused.setdefault(feed, refusal)
            return
        if capacity is not None:
            feed.capacity = capacity
        update = self._staged[feed]
        update.answers += 1
        update.accepted += accepted
        update.ignored += ignored

    def leave(self, desk: Desk, feed: Feed) -> None:
        """Take back the points of a worker that says it is going."""
        feed.capacity = 0
        desk.release(list(desk.ledger.held_by(feed.holder)))
        self._staged[feed].left = True

    def top_up(self, desk: Desk) -> None:
        """Fill every worker's free capacity from one proposal, sharing out a short supply."""
        ledger, seconds = desk.ledger, desk.settings.lease
        wants = {
            feed: want
            for feed in self._present()
            if (want := feed.capacity - len(ledger.held_by(feed.holder))) > 0
            and feed.delivered - feed.taken < MAX_UNSENT
        }
        demand = sum(wants.values())
        desk.stock(min(demand, desk.settings.quotas.batch))
        # Those that have waited go before those that have just reported.
        queue = sorted(wants, key=lambda feed: feed in self._staged)
        for feed in queue:
            if not ledger.free:
                break
            share = -(-len(ledger.free) * wants[feed] // demand)
            points = desk.grant(feed.holder, min(wants[feed], share), seconds)
            demand -= wants[feed]
            if len(points.ids):
                self._staged[feed].points = points

    def _present(self) -> list[Feed]:
        return [f for f in self._feeds.values() if not f.closed and f not in self._refused]

    def deliver(self, desk: Desk) -> None:
        """Tell the workers of a turn that has been committed."""
        progress = desk.engine.progress
        if progress.stop_reason:
            for feed in self._present():
                if not desk.ledger.held_by(feed.holder):
                    self._staged[feed].finished = True
        for feed, update in self._staged.items():
            update.progress = progress
            update.left &= feed not in self._refused  # its last word must be the refusal
            feed.delivered += 1
            if update.finished or update.left:
                feed.closed = True
            feed.deliver(update)
        for feed, refusal in self._refused.items():
            feed.closed = True
            feed.deliver(refusal)
        self.begin_turn()
        self._feeds = {holder: feed for holder, feed in self._feeds.items() if not feed.closed}

    def fail(self, error: Exception) -> None:
        """End every feed. A failed commit may have gone through, with leases that none was sent."""
        feeds, self._feeds = self._feeds, {}
        for feed in feeds.values():
            feed.closed = True
            feed.deliver(error)
