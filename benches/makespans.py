"""Runs `solve` over public sets, and tabulates it against their published bounds."""

from __future__ import annotations

import sys

from runs import Instance, Json, mean, named_set, parser, print_heading, print_row, run

SECONDS = {
    "lags-j10": 5,
    "lags-j20": 5,
    "lags-j30": 5,
    "lags-ubo100": 10,
    "lags-ubo1000": 60,
    "j30": 5,
    "modes-j20": 1,
    "skills-1a": 2,
    "sample": 0.5,
    "j120": 1,
    "job-shop": 1,
    "flexible-shop": 1,
}


def contradicts(instance: Instance, answer: Json) -> bool:
    """Whether a schedule, a bound or a proof of ours contradicts a published one."""
    if "metrics" not in answer:
        return answer["status"] == "infeasible" and instance.upper is not None
    makespan, bound = answer["metrics"]["makespan"], answer["metrics"]["lower_bound"]
    too_high = instance.upper is not None and bound > instance.upper
    return bool(instance.infeasible or makespan < (instance.lower or 0) or too_high)


def main() -> int:
    flags = parser(__doc__)
    flags.add_argument("--each", action="store_true", help="also list each problem that is left open")
    options, wrong = flags.parse_intermixed_args(), 0
    print_heading(
        "Set",
        "Limit",
        "Problems",
        "Solved",
        "Proved optimal",
        "Proved infeasible",
        "Mean gap",
        "Mean time",
        "Wrong",
    )
    for name in options.rows or SECONDS:
        limit = options.limit or SECONDS.get(name, 1)
        chosen = named_set(options.data, name)[:: options.every]
        answers = [(one, run(options.program, "solve", one.path, "--time-limit", limit)) for one in chosen]
        statuses = [answer["status"] for _, answer in answers]
        solved = [(one, answer["metrics"]["makespan"]) for one, answer in answers if "metrics" in answer]
        faults = [one for one, answer in answers if contradicts(one, answer)]
        for one, answer in answers:
            if one in faults or (options.each and answer["status"] in ("feasible", "unknown")):
                found = [answer.get("metrics", {}).get(key) for key in ("lower_bound", "makespan")]
                print(f"{one.path.name}: {answer['status']} {found}, published {one.upper}", file=sys.stderr)
        infeasible = max(sum(one.infeasible for one in chosen), statuses.count("infeasible"))
        gaps = [makespan / one.upper - 1 for one, makespan in solved if one.upper]
        print_row(
            name,
            f"{limit:g} s",
            len(chosen),
            f"{len(solved)} of {len(chosen) - infeasible}",
            f"{statuses.count('optimal') / max(len(solved), 1):.1%}",
            f"{statuses.count('infeasible')} of {infeasible}",
            f"{mean(gaps):.2%}" if gaps else "",
            f"{mean([answer['seconds'] for _, answer in answers]):.2f} s",
            len(faults),
        )
        wrong += len(faults)
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
