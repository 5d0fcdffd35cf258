"""Shops with batches and changeovers: reads them, and writes them as bpmsched's input."""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from benchmarks.instances import net_of


@dataclass(frozen=True)
class Lot:
    release: int
    weight: int
    route: list[int]
    """The family of each operation."""


@dataclass(frozen=True)
class BatchShop:
    """The weighted sum of the lots' ends is minimised."""

    lots: list[Lot]
    batch_sizes: list[int]
    """By machine."""
    durations: list[dict[int, int]]
    """By family, on each machine that can do it."""
    changeovers: list[list[int]]
    """From one family to another."""

    @property
    def weighted_releases(self) -> int:
        """What the objective has beyond the flow time."""
        return sum(lot.weight * lot.release for lot in self.lots)


def read_batch_shop(text: str) -> BatchShop:
    sizes, objective, *lines = filter(str.strip, text.splitlines())
    if objective.strip() != "TWC":
        raise ValueError(f"only the objective TWC is read, not {objective}")
    lots, machines, families = map(int, sizes.split())
    rows = ([int(word) for word in line.split()] for line in lines)

    def take(count: int) -> list[list[int]]:
        return [next(rows) for _ in range(count)]

    return BatchShop(
        lots=[Lot(release, weight, route) for release, _, weight, _, *route in take(lots)],
        batch_sizes=[row[0] for row in take(machines)],
        durations=[dict(zip(row[1::2], row[2::2], strict=True)) for row in take(families)],
        changeovers=take(families),
    )


def write_batch_shop(shop: BatchShop, folder: Path) -> tuple[Path, Path]:
    """The nets and the resource file. Each lot is a process with one case."""
    lines = [f'<resource id="m{machine}"/>' for machine in range(len(shop.batch_sizes))]
    for family, durations in enumerate(shop.durations):
        members = "".join(f'<member ref="m{machine}"/>' for machine in durations)
        lines.append(f'<set id="for{family}">{members}</set>')
    lines += [
        f'<batch set="m{machine}" size="{size}" by="family"/>'
        for machine, size in enumerate(shop.batch_sizes)
        if size > 1
    ]
    pairs = [
        f'<pair from="f{before}" to="f{after}" time="{time}"/>'
        for before, row in enumerate(shop.changeovers)
        for after, time in enumerate(row)
        if time
    ]
    lines += ['<changeover set="all" by="family" time="0">', *pairs, "</changeover>"]
    nets, first = [], 0
    for number, lot in enumerate(shop.lots):
        steps = range(first, first + len(lot.route))
        first = steps.stop
        nets.append(net_of(f"net{number}", steps, list(pairwise(steps))))
        lines += [
            f'<process ref="net{number}">',
            f'<case id="lot{number}" release="{lot.release}" weight="{lot.weight}"/>',
            *(_activity(shop, step, family) for step, family in zip(steps, lot.route, strict=True)),
            "</process>",
        ]
    (folder / "net.pnml").write_text(f"<pnml>{''.join(nets)}</pnml>")
    lines = ["<resources>", *lines, "<minimize>flowtime</minimize>", "</resources>"]
    (folder / "resources.xml").write_text("\n".join(lines))
    return folder / "net.pnml", folder / "resources.xml"


def _activity(shop: BatchShop, step: int, family: int) -> str:
    durations = shop.durations[family]
    paces = "".join(
        f'<duration resource="m{machine}" value="{time}"/>' for machine, time in durations.items()
    )
    return (
        f'<activity ref="j{step}" duration="{max(durations.values())}">'
        f'<attribute name="family" value="f{family}"/><needs set="for{family}"/>{paces}</activity>'
    )
