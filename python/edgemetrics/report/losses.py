"""Why a strategy falls short of a perfect speed-up.

Each loss is a time, in units of the ideal one, which is the serial form's over the threads. They
are estimates from separate measurements and models, and need not add up to the whole loss.
"""
from .estimate import ratio_text
from .results import Case, Record
from .scaling import calm_loops
from .table import Table, figure_text
from .words import threads_text

# Below this a loss is within what two runs differ by.
SMALL_LOSS = 0.05


def whole_loss(record: Record) -> float:
    return record.threads / record["speedup"] - 1


def traffic_loss(record: Record, case: Case, ideal_seconds: float) -> float:
    """Returns the time that its extra bytes take, or by which all its bytes pass the ideal time."""
    serial = next((r for r in case.records if r.algorithm == record.algorithm and not r.threaded
                   and "traffic_bytes" in r.row), None)
    least_bytes = serial["traffic_bytes"] if serial else record["compulsory_bytes"]
    ideal_bytes = float(case.limits(record.threads)["bytes_per_second"]) * ideal_seconds
    extra = (record.moved_bytes - least_bytes) / ideal_bytes
    return min(max(extra, record.moved_bytes / ideal_bytes - 1, 0), max(whole_loss(record), 0))


def losses_of(record: Record, case: Case) -> dict[str, float]:
    ideal_seconds = record.serial_seconds / record.threads
    overhead = record["overhead"]
    uneven = max(record["imbalance"] - 1, 0) * overhead
    barrier_seconds = float(case.limits(record.threads).get("barrier_seconds", 0))
    traffic = traffic_loss(record, case, ideal_seconds)
    losses = {"extra work": max(overhead - 1 - traffic, 0), "imbalance": uneven,
              "traffic": traffic, "atomics": 0.0,
              "barriers": record["barriers"] * barrier_seconds / ideal_seconds}
    # An owner's count of items on the critical path is mostly those that it repeats.
    if record.form != "rings" and record.row.get("chosen", record.strategy).endswith("owner"):
        losses["extra work"] += losses.pop("imbalance")
    if record.row.get("atomic_share", record.strategy.endswith("atomic")):
        # That takes in the contention for lines, which nothing else here sees.
        del losses["extra work"]
        losses["atomics"] = whole_loss(record) - sum(losses.values())
    return losses


def evidence(record: Record, loss: str) -> str:
    on_one_thread = f"on one thread it takes {record['overhead']:.2f} times its serial form's time"
    if loss == "traffic":
        times = record.moved_bytes / record["compulsory_bytes"]
        return f"it moves {figure_text(record.moved_bytes / 1e6)} MB, {times:.1f} times the least"
    if loss == "barriers":
        return f"a call has {record['barriers']:.0f}"
    if loss == "imbalance" or (loss == "extra work" and record["imbalance"] > record["overhead"]):
        return f"its busiest thread has {record['imbalance']:.2f} times an even share"
    if loss == "extra work" and "traffic_bytes" not in record.row:
        return f"{on_one_thread}, which may hide traffic that --traffic would show"
    return on_one_thread


def loss_sentence(record: Record, case: Case) -> str:
    start = (f"{record.strategy} reaches a speed-up of {ratio_text(record['speedup'])} on "
             f"{record.algorithm} at {threads_text(record.threads)}")
    loss, size = max(losses_of(record, case).items(), key=lambda entry: entry[1])
    if whole_loss(record) < SMALL_LOSS:
        return f"{start}, and so loses next to nothing."
    doubt = ", though most of its loss has no known cause" * (size < whole_loss(record) / 3)
    return f"{start}, and its largest loss is {loss}: {evidence(record, loss)}{doubt}."


def largest_teams(case: Case) -> list[Record]:
    records = [curve.records[-1] for loop in calm_loops(case) for curve in loop.curves.values()]
    return [r for r in records if r.threads > 1 and "overhead" in r.row and not r.lacks_threads]


def loss_sentences(case: Case) -> list[str]:
    """Each strategy is explained on the first loop that it enters."""
    firsts: dict[tuple[str, bool], Record] = {}
    for record in largest_teams(case):
        firsts.setdefault((record.strategy, record.uses_rings), record)
    return [loss_sentence(record, case) for record in firsts.values()]


def loss_table(case: Case) -> Table:
    records = largest_teams(case)
    events = list({key: None for r in records for key in r.row if key.startswith("counter:")})

    def cell(record: Record, key: str, unit: float = 1) -> str:
        return "" if record.row.get(key) is None else figure_text(record[key] / unit)

    def largest(record: Record) -> str:
        losses = losses_of(record, case)
        return max(losses, key=lambda loss: losses[loss]) * (whole_loss(record) >= SMALL_LOSS)

    return Table(f"losses-{case.title}", f"The reasons on {case.title}. Overhead is the time on "
                 "one thread over the serial form's, and scaling the speed-up over itself on one "
                 "thread. Traffic and shared lines are modelled, and like events are per call",
                 ["variant", "largest loss", "threads", "overhead", "scaling", "imbalance",
                  "barriers", "traffic MB", "shared lines",
                  *(event.removeprefix("counter:") for event in events)],
                 [[r.variant, largest(r), str(r.threads), r.estimate("overhead").text(),
                   r.estimate("scaling").text(), f"{r['imbalance']:.2f}", f"{r['barriers']:.0f}",
                   cell(r, "traffic_bytes", 1e6),
                   f"{r['shared_lines']:,.0f}" if "shared_lines" in r.row else "",
                   *(cell(r, event) for event in events)] for r in records], 2, folded=True)
