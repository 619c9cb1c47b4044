"""Asks which metric predicts survival under delays: each one's rank correlation with `on_time`, within a problem."""

from __future__ import annotations

from pathlib import Path
from tempfile import TemporaryDirectory

import depots
from runs import Json, named_set, parser, print_heading, print_row, run

METRICS = ["flex_i", "rm1", "rb", "flex_seq", "disruptibility", "narrowest_window", "makespan", "arcs"]
DEPOTS, PLAIN_TRAINS, SHIFT_DAYS = 8, 15, 3
SEEDS = 3
DEADLINE_FACTOR = 1.3

# The thesis's methods take no shifts, and seldom meet the deadlines of a busy depot.
SEARCHES = ",".join(f"search:goal={goal}" for goal in ("on-time", "flex", "fair", "expected-makespan"))


def correlations(program: Path, problems: list[Path], *flags: object) -> dict[str, Json]:
    answer = run(program, "compare", *problems, "--correlate", "--seeds", SEEDS, *flags)
    return {row["figure"]: row for row in answer["correlations"]}


def cell(row: Json | None) -> str:
    if row is None:
        return ""
    return f"{row['correlation']:+.2f} ({row['interval'][0]:+.2f} to {row['interval'][1]:+.2f})"


def main() -> None:
    options = parser(__doc__).parse_intermixed_args()
    projects = [instance.path for instance in named_set(options.data, "sample")][:: options.every]
    columns = {"PSPLIB": correlations(options.program, projects, "--deadline-factor", DEADLINE_FACTOR)}
    kinds = {"Plain depots": (depots.plain, PLAIN_TRAINS), "Depots on shifts": (depots.shifts, SHIFT_DAYS)}
    with TemporaryDirectory() as folder:
        for name, (generate, size) in kinds.items():
            seeds = range(1, DEPOTS + 1)
            paths = [depots.save(generate(size, seed), Path(folder, f"{seed}.json")) for seed in seeds]
            columns[name] = correlations(options.program, paths, "--method", SEARCHES, "--by", "on_time")
    print_heading("Metric", *columns)
    for metric in METRICS:
        print_row(f"`{metric}`", *(cell(column.get(metric)) for column in columns.values()))
    for count in ("problems", "plans"):
        most = [max((row[count] for row in column.values()), default=0) for column in columns.values()]
        print_row(count.capitalize(), *most)


if __name__ == "__main__":
    main()
