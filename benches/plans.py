"""Runs `plan` on the sample for each goal, and tabulates what it reaches."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from runs import Instance, mean, named_set, parser, print_heading, print_row, run

THESIS_DEADLINE = 250


@dataclass(frozen=True)
class Work:
    goal: str
    metric: str
    seconds: float

    def deadline(self, instance: Instance) -> int | None:
        if instance.upper is None:
            return None
        return instance.tight_deadline() if self.goal == "on-time" else THESIS_DEADLINE

    def measure(self, program: Path, instance: Instance, limit: float) -> tuple[float, float]:
        """The metric, which is 0 without a plan, and the wall time."""
        deadline = self.deadline(instance)
        flags = ["--goal", self.goal, "--time-limit", limit, *(["--deadline", deadline] if deadline else [])]
        answer = run(program, "plan", instance.path, *flags)
        return answer.get("metrics", {}).get(self.metric, 0.0), answer["seconds"]


WORK = {
    "flex": Work("flex", "flex_i", 0.5),
    "fair": Work("fair", "narrowest_window", 0.5),
    "on-time": Work("on-time", "on_time", 1),
}


def main() -> None:
    options = parser(__doc__).parse_intermixed_args()
    print_heading("Work", "Limit", "Problems", "Metric", "Mean", "Longest run")
    for name in options.rows or WORK:
        work = WORK[name]
        limit = options.limit or work.seconds
        chosen = named_set(options.data, "sample")
        found = [work.measure(options.program, one, limit) for one in chosen[:: options.every]]
        value, longest = mean([value for value, _ in found]), max(seconds for _, seconds in found)
        print_row(name, f"{limit:g} s", len(found), work.metric, f"{value:.4g}", f"{longest:.2f} s")


if __name__ == "__main__":
    main()
