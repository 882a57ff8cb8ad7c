"""A scenario's events and results as tables."""

from collections.abc import Mapping, Sequence
from typing import Any

from ftroute._drills.tables import cell
from ftroute._results.table import Table, link_name
from ftroute._scenarios.model import Scenario
from ftroute._scenarios.packets import CAUSES
from ftroute._wording import counted

Summary = Mapping[str, Any]

TIMER_NAMES = {"detection": "detection", "flooding": "flooding", "spf": "SPF delay"}

_MOST_OF_GROUPS = 10
_ABOUT_LOSSES = (
    "Of the undelivered packets, those that are cut off had no way at all when they were sent."
)
_ABOUT_FAILURES = (
    "Only packets that had a way count. Brackets give 95% intervals over the drawn failures, for"
    " these flows. [?] means that too few failures lost anything to give one."
)


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1000:,.10g} ms"


def timers_in_words(parameters: Mapping[str, Any], varied: str | None = None) -> str:
    """Such as "detection 300 ms, flooding 1 ms, SPF delay 50 ms". A live run has none."""
    stated = [name for name in TIMER_NAMES if name in parameters and name != varied]
    return ", ".join(f"{TIMER_NAMES[name]} {milliseconds(parameters[name])}" for name in stated)


def event_table(scenario: Scenario) -> Table:
    rows = [
        (
            f"{event.at:g} s",
            "repair" if event.action == "repair" else "silent " * event.silent + "failure",
            link_name(event.link) if event.link else f"node {event.node}",
        )
        for event in scenario.events
    ]
    return Table("Events", ("time", "event", "where"), rows)


def scenario_tables(scenario: Scenario, summary: Summary) -> list[Table]:
    """Of the flows that a table stands for, only the worst are listed."""
    flows, checks = summary["flows"], summary["expectations"]
    grouped = [flow.name for flow in scenario.flows if flow.group is not None]
    grouped.sort(key=lambda x: (-flows[x]["wrong"], flows[x]["delivered"] - flows[x]["packets"]))
    hidden = set(grouped[_MOST_OF_GROUPS:])
    missed = [check for check in checks if check["flow"] in hidden and not check["met"]]
    listed = [check for check in checks if check["flow"] not in hidden] + missed[:_MOST_OF_GROUPS]
    tables = [_flow_table({x: flows[x] for x in flows if x not in hidden}, len(hidden))]
    if "totals" in summary:
        tables += _total_tables({summary["parameters"]["scheme"]: summary}, {})
    if checks:
        more = f"{len(checks) - len(listed):,} more are not shown, of which"
        note = f"{more} {len(missed[_MOST_OF_GROUPS:]):,} were missed." if hidden else ""
        tables.append(Table("Expectations", _CHECK_COLUMNS, list(map(_check_row, listed)), note))
    return tables


def comparison_tables(summary: Summary) -> list[Table]:
    schemes = summary["schemes"]
    is_simulated = all("totals" in each for each in schemes.values())
    tables = _total_tables(schemes, summary["differences"]) if is_simulated else [_live(schemes)]
    missed = {name: [x for x in s["expectations"] if not x["met"]] for name, s in schemes.items()}
    rows = [(name, *_check_row(x)[1:]) for name in missed for x in missed[name][:_MOST_OF_GROUPS]]
    if rows:
        more = sum(map(len, missed.values())) - len(rows)
        note = f"{more:,} more are not shown." if more else ""
        tables.append(Table("Missed expectations", ("scheme", *_CHECK_COLUMNS[1:]), rows, note))
    return tables


def timer_table(summary: Summary) -> Table:
    timer, runs = summary["timer"], summary["runs"]
    first = next(iter(runs[0]["schemes"].values()))
    drawn = first["totals"].get("drawn_failures")

    def loss(totals: Summary) -> object:
        return cell(totals, "lost_per_failure") if drawn else lost_with_a_way(totals)

    rows = [
        (milliseconds(run[timer]), *(loss(each["totals"]) for each in run["schemes"].values()))
        for run in runs
    ]
    title = f"Packets lost for each of {counted(drawn, 'failure')}" if drawn else "Packets lost"
    about = _ABOUT_FAILURES if drawn else "Only packets that had a way count."
    note = f"With {timers_in_words(first['parameters'], timer)}. {about}"
    return Table(title, (TIMER_NAMES[timer], *runs[0]["schemes"]), rows, note)


def lost_with_a_way(totals: Summary) -> int:
    return int(totals["undelivered"] - totals["cut_off"])


def _flow_table(flows: Mapping[str, Summary], hidden: int) -> Table:
    counts = ("packets", "delivered", "unreachable", "gave_up", "lost", "wrong")
    return Table(
        "Flows",
        (
            "flow",
            *(name.replace("_", " ") for name in counts),
            *("outage ms", "worst latency ms", "worst stretch", "largest header"),
        ),
        [
            (
                name,
                *(flow[count] for count in counts),
                *_in_ms(flow, "outage", "max_latency"),
                *(flow["max_stretch"], flow["max_header_bytes"]),
            )
            for name, flow in flows.items()
        ],
        f"{counted(hidden, 'more flow')}, which lost no more, are not shown." if hidden else "",
    )


def _live(schemes: Mapping[str, Summary]) -> Table:
    """A live run does not know why a packet was lost, so this only adds up its flows."""
    counts = ("packets", "delivered", "unreachable", "gave_up", "lost", "wrong")
    rows = []
    for name, summary in schemes.items():
        flows = summary["flows"].values()
        worst = {
            key: max((flow[key] for flow in flows if flow[key] is not None), default=None)
            for key in ("outage", "max_latency")
        }
        totals = (sum(flow[count] for flow in flows) for count in counts)
        rows.append((name, *totals, *_in_ms(worst, *worst)))
    headings = (*(name.replace("_", " ") for name in counts), "outage ms", "worst latency ms")
    return Table(
        "All flows, live", ("method", *headings), rows, "The outage is the longest of any."
    )


def _total_tables(schemes: Mapping[str, Summary], differences: Summary) -> list[Table]:
    totals = {name: summary["totals"] for name, summary in schemes.items()}
    lead, first = next(iter(schemes.items()))
    converging = [name for name, summary in schemes.items() if summary["parameters"]["converges"]]
    about = f"Routers converge under {', '.join(converging)}." if converging else ""
    losses = Table(
        f"Losses among {counted(first['totals']['packets'], 'packet')}",
        ("scheme", "undelivered", *CAUSES.values(), "cut off", "wrong"),
        [
            (name, x["undelivered"], *x["causes"].values(), x["cut_off"], x["wrong"])
            for name, x in totals.items()
        ],
        " ".join(
            filter(None, [f"With {timers_in_words(first['parameters'])}.", about, _ABOUT_LOSSES])
        ),
    )
    delays = Table(
        "Outage and delay",
        (
            *("scheme", "flows hit", "longest outage ms", "mean latency ms"),
            *("worst added delay ms", "looped", "reordered"),
        ),
        [
            (
                *(name, x["flows_hit"], *_in_ms(x, "outage", "mean_latency", "max_added_delay")),
                *(x["looped"], x["reordered"]),
            )
            for name, x in totals.items()
        ],
    )
    if not (drawn := first["totals"].get("drawn_failures")):
        return [losses, delays]
    rows = [[name, cell(x, "lost_per_failure")] for name, x in totals.items()]
    columns = ["scheme", "lost for each failure"]
    if differences:
        columns.append(f"less {lead}'s")
        for row, name in zip(rows, totals, strict=True):
            row.append(cell(differences.get(name, {}), "lost_per_failure", "+"))
    title = f"Over {counted(drawn, 'failure')}, drawn with seed {first['parameters']['draw_seed']}"
    return [losses, delays, Table(title, columns, rows, _ABOUT_FAILURES)]


def _in_ms(figures: Summary, *names: str) -> list[float | None]:
    return [figures[name] and figures[name] * 1000 for name in names]


_CHECK_COLUMNS = ("verdict", "flow", "sent", "expected", "seen")


def _check_row(check: Summary) -> Sequence[object]:
    return (
        "met" if check["met"] else "MISSED",
        check["flow"],
        f"{check['start']:g} to {check['stop']:g} s",
        _expected(check["condition"], check["expected"]),
        check["seen"],
    )


def _expected(condition: str, value: Any) -> str:
    text = ", ".join(map(str, value)) if isinstance(value, tuple) else value
    return f"{condition} {text}{' s' if condition == 'max_outage' else ''}"
