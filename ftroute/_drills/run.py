"""Run a drill: send a workload's packets through a router, and judge each."""

from collections.abc import Iterable
from statistics import fmean

import numpy as np

from ftroute._arguments import Progress, whole_number
from ftroute._drills.judge import Packet, Ruling, rule
from ftroute._drills.leaks import leak_notice, packets_to_repeat, stand_in_for
from ftroute._drills.log import EXPIRED, Batch, PacketLog, record
from ftroute._drills.promise import Promise
from ftroute._drills.results import Drill, draws_no_packets
from ftroute._drills.workload import Workload
from ftroute._errors import FtrouteError, ParameterError
from ftroute._failures.models import Model
from ftroute._graph.indexed import LinkName, Node, Reals
from ftroute._limits import MAX_F
from ftroute._network.draws import all_draws
from ftroute._network.local import LocalRouter
from ftroute._network.loops import most_hops
from ftroute._network.repeating import attributes_of
from ftroute._network.router import Router, check_router, engine_of, notices_of, parameters_of
from ftroute._network.walk import Walk
from ftroute._traffic.pairs import Demands
from ftroute._workers.runner import Workers


def drill(
    router: Router,
    failures: int | None = None,
    packets: int | None = None,
    *,
    model: Model = "path-hitting",
    pairs: str | Demands = "sampled",
    failed: Iterable[LinkName] = (),
    failed_nodes: Iterable[Node] = (),
    forbidden: Iterable[LinkName] = (),
    forbidden_nodes: Iterable[Node] = (),
    known: bool = False,
    prices: Iterable[str] = (),
    targets: int | None = None,
    ttl: int | None = None,
    seed: int = 0,
    jobs: int | None = 1,
    progress: Progress | None = None,
) -> Drill:
    """Send packets under failures, and judge each against the truth.

    Parameters
    ----------
    router
        A `Network`, or any other `Router`.
    failures
        How many to draw for each packet. By default the router's f, or 3 if that is unset or over
        64; 1 if a failure is a node, a group, a disc or a function's; and 0 if anything is failed
        or forbidden for every packet.
    packets
        By default 1,000, or one for each of all pairs.
    model
        "path-hitting", "walk-hitting", "uniform", "cuts", "nodes", "srlg[:ATTRIBUTE]" or
        "disc[:RADIUS]". Or a function of (graph, source, target, rng) that returns the links, or a
        `Selection`, that one failure takes down. `rng` is a seeded `random.Random`.
    pairs
        "sampled", "all", "demands" (the topology's traffic matrix) or {(source, target): volume}.
    failed, failed_nodes
        Links and nodes that are down for every packet.
    forbidden, forbidden_nodes
        Links and nodes that no packet may touch. Each source is told them. A router that cannot be
        told meets them as failures. No packet starts or ends at a failed or forbidden node.
    known
        Tell each source the failures too. Only for a `Network`, "dory-parter" and "fcp".
    prices
        Link attributes, such as "delay" or "hops", in which to give the forbidden set's price as
        well as in cost.
    targets
        How many addresses to count in each switch's state. By default 100, or all if that is fewer.
    ttl
        The most links that a packet may cross. One that needs more is "expired", and not delivered.
    seed
        The same seed gives the same packets and failures, whatever the router. It also seeds a
        router's own draws: see `LocalRouter.rng`.
    jobs
        How many processes to use, or None for one to a core. The results are the same for any.
    progress
        Called with a description, the work done and the work in all.

    Returns
    -------
    A `Drill`, which has each packet's walk and judgement. Its `summary` gives the figures.

    Examples
    --------
    >>> import ftroute
    >>> network = ftroute.build_network(ftroute.load_topology("torus:5x5"), f=3)
    >>> ftroute.drill(network, failures=3, packets=100).summary()["delivered"]
    100
    """
    check_router(router)
    engine = engine_of(router)
    if known and not engine.traits.can_be_told:
        raise ParameterError(f"{router.name} cannot be told its failures in advance")
    workload = Workload(
        engine.graph,
        router.graph,
        f=engine.usual_failures,
        failures=failures,
        packets=packets,
        model=model,
        pairs=pairs,
        seed=seed,
        failed=failed,
        failed_nodes=failed_nodes,
        forbidden=forbidden,
        forbidden_nodes=forbidden_nodes,
        targets=targets,
        ttl=ttl,
        prices=prices,
    )
    return run(router, workload, known, Workers(jobs), progress)


def run(
    router: Router, workload: Workload, known: bool, workers: Workers, progress: Progress | None
) -> Drill:
    sender = _Sender(router, workload, known)
    log, unpromised, prices = sender.send_all(workers, progress)
    engine, leaks = sender.promise.engine, sender.leaks(log)
    if leaks and not sender.has_sent:
        # Each process had a router of its own, so the packets depended on how they were shared.
        log, unpromised, prices = sender.send_all(Workers(1), progress)
    parameters = parameters_of(router, **workload.parameters, known=known)
    most = int(log.rows["failed"].max())
    notices = notices_of(router, must_avoid=known or bool(workload.forbidden))
    if leaks:
        notices.append(leak_notice(router))
    if isinstance(router, LocalRouter):
        notices += _at_the_hop_limit(router, log)
    if unpromised and engine.traits.proves_cuts:
        notices.append(_past_the_budget(router, unpromised, len(log), most))
    if not np.isfinite(log.rows["shortest"]).any():
        notices.append(
            "the failures left no packet a way, so there is no stretch or delivery to measure"
        )
    return Drill(
        parameters=parameters,
        packets=log,
        table_sizes=[whole_number("a table's size", size) for size in router.table_sizes()],
        stretch_bound=sender.promise.bound(most),
        notices=tuple(notices),
        address_bytes=fmean(router.address_sizes()),
        _demands=workload.demands,
        directory_bytes=engine.directory_bytes(
            parameters["targets"], has_set=bool(log.rows["set_bytes"].any())
        ),
        _prices=dict(zip(workload.pricing.measures, prices, strict=True)),
        _is_left_to_chance=leaks or sender.has_drawn,
    )


def _at_the_hop_limit(router: LocalRouter, log: PacketLog) -> list[str]:
    rows, most = log.rows, most_hops(engine_of(router).graph)
    stopped = int(((rows["hops"] > most) & np.isfinite(rows["shortest"])).sum())
    notice = (
        f"{stopped:,} of {len(log):,} packets had a way, and gave up because {router.name} had not"
        f" found it in {most:,} hops, which is the limit on this network"
    )
    return [notice] if stopped else []


def _past_the_budget(network: Router, packets: int, in_all: int, most: int) -> str:
    counted = f"{packets:,} of {in_all:,} packets"
    if not engine_of(network).traits.survives_a_router:
        return (
            f"{counted} may give up, as this network has the tables of an earlier release, which"
            f" promise nothing past f = {network.f} links; --protect links builds it afresh"
        )
    cure = f"; f = {most} would cover them all" if most <= MAX_F else ""
    return f"{counted} had more than f = {network.f} links down, and so may give up{cure}"


class _Sender:
    def __init__(self, router: Router, workload: Workload, known: bool) -> None:
        self._router, self._workload, self._graph = router, workload, workload.graph
        self._forbidden = self._graph.named(workload.forbidden)
        self.promise = Promise(router, workload.forbidden, known, self._graph)
        self.has_sent = False
        """Whether packets have gone through the router in this process."""
        self.has_drawn = False
        """Whether the router drew at random. It is watched only if nothing else is drawn."""
        self._is_watched = (
            draws_no_packets(workload.parameters) and not self.promise.engine.traits.repeats
        )
        self._after_reset: list[dict[str, bytes]] = []
        """The router's attributes as the first packet and the last set out."""

    def send_all(self, workers: Workers, progress: Progress | None) -> tuple[PacketLog, int, Reals]:
        """What `__call__` gives, for all the batches together."""
        workload, batches, priced = self._workload, [], []
        done = unpromised = 0
        for batch, beyond, prices, has_drawn in workers.in_order(self, range(workload.batches)):
            batches.append(batch)
            priced.append(prices)
            self.has_drawn |= has_drawn
            done, unpromised = done + len(batch.rows), unpromised + beyond
            if progress:
                progress(f"Sending packets by {self._router.name}", done, workload.packets)
        return PacketLog(workload.graph, batches), unpromised, np.concatenate(priced, axis=1)

    def leaks(self, log: PacketLog) -> bool:
        """Whether some of the packets go another way when they are sent again."""
        engine, states = self.promise.engine, self._after_reset
        if engine.traits.repeats or (states and states[0] == states[-1]):
            return False
        again = _Sender(stand_in_for(self._router), self._workload, self.promise.known)
        with engine.seeding():
            return not all(again.repeats(number, log[number]) for number in packets_to_repeat(log))

    def repeats(self, number: int, packet: Packet) -> bool:
        graph = self._graph
        ends = graph.node_number(packet.source), graph.node_number(packet.target)
        *_, walk, (links, *_) = self._judged(number, (*ends, graph.link_numbers(packet.failed)))
        return (walk.outcome, links) == (packet.outcome, graph.link_numbers(packet.links))

    def __call__(self, number: int) -> tuple[Batch, int, Reals, bool]:
        """The batch, how many of its packets had no promise, the set's prices, and `has_drawn`."""
        # All failures are drawn first, which keeps the searches' data in the processor's cache.
        sent = list(self._workload.batch(number, self._probe))
        unpromised = sum(self.promise.may_give_up(failed, True) for _, _, failed in sent)
        self.has_sent = True
        with self.promise.engine.seeding():
            batch = record(map(self._judged, self._workload.numbers(number), sent))
        return batch, unpromised, self._prices(sent), self.has_drawn

    def _prices(self, sent: list[tuple[int, int, list[int]]]) -> Reals:
        """By measure, for each packet with a way: the best way's sum with the set, and without."""
        pricing, forbidden = self._workload.pricing, self._workload.forbidden
        found = [
            pricing.of(self.promise.measured, (source, target), failed, forbidden)
            for source, target, failed in (sent if forbidden else [])
        ]
        sums = [[(x[name].allowed, x[name].free) for x in found if x] for name in pricing.measures]
        return np.array(sums).reshape(len(pricing.measures), -1, 2)

    def _judged(
        self, number: int, sent: tuple[int, int, list[int]]
    ) -> tuple[int, int, list[int], Walk, Ruling]:
        engine = self.promise.engine
        engine.begin_packet(self._workload.seed, number)
        if number in (0, self._workload.packets - 1) and engine.reset:
            self._after_reset.append(attributes_of(self._router))
        draws = all_draws(self._router) if self._is_watched else None
        walk = self._route(*sent)
        if self._is_watched and all_draws(self._router) != draws:
            self.has_drawn = True
        ruling, ttl = rule(self.promise, *sent, walk), self._workload.ttl
        links, _, shortest, _, fault = ruling
        if ttl is not None and len(links) > ttl:
            # The router is still judged on its whole walk.
            cost = self.promise.measured.cost(sent[0], links[:ttl])
            figures = walk.max_header_bytes, walk.repairs, walk.repair_bytes, walk.plans
            walk = Walk(EXPIRED, (), *figures, walk.set_bytes)
            ruling = links[:ttl], cost, shortest, None, fault
        return *sent, walk, ruling

    def _route(self, source: int, target: int, failed: list[int]) -> Walk:
        graph, known = self._graph, self.promise.known
        ends, names = (graph.nodes[source], graph.nodes[target]), graph.named(failed)
        if known or self._forbidden:
            return self.promise.engine.route(*ends, names, self._forbidden, known)
        return self._router.route(*ends, names)

    def _probe(self, number: int, source: int, target: int, failed: list[int]) -> list[int]:
        engine = self.promise.engine
        # With the packet's own draws, so that it does meet the failures that are put in its way.
        with engine.seeding():
            engine.begin_packet(self._workload.seed, number)
            walk = self._route(source, target, failed)
        if not isinstance(walk, Walk) or walk.outcome != "delivered":
            return []
        try:
            return self._graph.link_numbers(walk.links)
        except (FtrouteError, TypeError):
            # The judge will say what is wrong with it.
            return []
