"""Seeded depots, each with the features that are asked for. A change here changes every recorded digest."""

import random

DAY = 24
SHIFTS = {"early": 0, "late": 8, "night": 16}
UNEVEN_CREWS = ["early"] * 4 + ["late"] * 3 + ["night"] * 2
TASKS_IN_A_JOB = 5


def depot(seed, jobs, features=(), gap=5, room=40):
    """A job arrives about every `gap` hours, and has `room` hours."""
    rng = random.Random(seed)
    problem = {"resources": {"pit": 2, "crane": 2, "fit": 4}, "jobs": {}}
    for number in range(jobs):
        release = number * gap + rng.randrange(gap + 1)
        tasks = {f"t{index}": plain_task(rng, index) for index in range(TASKS_IN_A_JOB)}
        deadline = release + room + rng.randrange(room // 4)
        problem["jobs"][f"J{number}"] = {"release": release, "deadline": deadline, "tasks": tasks}
    for feature in features:
        FEATURES[feature](problem, rng)
    return problem


def plain_task(rng, index):
    needs = {"fit": rng.choice([1, 1, 2])}
    if rng.random() < 0.6:
        needs[rng.choice(["pit", "crane"])] = 1
    after = [f"t{earlier}" for earlier in range(index) if rng.random() < 0.4]
    return {"duration": rng.randint(1, 4), "needs": needs, "after": after}


def some_tasks(problem, rng, share):
    tasks = [task for job in problem["jobs"].values() for task in job["tasks"].values()]
    return [task for task in tasks if "needs" in task and rng.random() < share]


def daily(problem, start, hours):
    days = max(job["release"] for job in problem["jobs"].values()) // DAY + 30
    return {"open": [f"{day * DAY + start}..{day * DAY + start + hours}" for day in range(days)]}


def holds(problem, rng):
    problem["resources"]["track"] = 4
    for job in problem["jobs"].values():
        job["holds"] = {"track": 1}
        if rng.random() < 0.2:
            job["hold_until"] = job["release"] + 15


def groups(problem, rng):
    problem["resources"]["bay"] = 2
    for job in problem["jobs"].values():
        if rng.random() < 0.5:
            members = {"up": {"duration": 1, "needs": {"fit": 1}}, "down": {"duration": 2, "after": ["up"]}}
            job["tasks"]["lift"] = {"holds": {"bay": 1}, "after": ["t0"], "tasks": members}


def setups(problem, rng):
    problem["resources"]["booth"] = {"units": 2, "setup": {"default": 1, "from": {"red": {"white": 3}}}}
    for task in some_tasks(problem, rng, 0.2):
        task["needs"]["booth"] = 1
        task["kind"] = rng.choice(["red", "white", "blue"])


def zones(problem, rng):
    problem["zones"] = {"power": {"states": ["on", "off"], "change": 1}}
    for task in some_tasks(problem, rng, 0.15):
        task["states"] = {"power": rng.choice(["on", "off"])}


def stock(problem, rng):
    takers = some_tasks(problem, rng, 0.15)
    for task in takers:
        task["takes"] = {"wheel": 1}
    deliveries = [{"at": 4 * index + 2, "amount": 1} for index in range(len(takers))]
    problem["stock"] = {"wheel": {"initial": 1, "deliveries": deliveries}}


def made_stock(problem, rng):
    problem.setdefault("stock", {})["axle"] = {"initial": 1}
    for job in problem["jobs"].values():
        if rng.random() < 0.5:
            job["tasks"]["t0"]["adds"] = job["tasks"]["t4"]["takes"] = {"axle": 1}


def lags(problem, rng):
    for job in problem["jobs"].values():
        link = {"from": "t0", "kind": rng.choice(["FS", "SS", "FF"]), "min": rng.randint(-1, 3)}
        job["tasks"]["t3"]["links"] = [link]


def maximum_lags(problem, rng):
    for job in problem["jobs"].values():
        if rng.random() < 0.5:
            job["tasks"]["t1"]["links"] = [{"from": "t0", "min": 0, "max": rng.randint(2, 12)}]


def calendars(problem, rng):
    problem.setdefault("calendars", {})["day"] = daily(problem, 2, 18)
    problem["resources"]["crane"] = {"units": 2, "calendar": "day"}
    for task in some_tasks(problem, rng, 0.2):
        task["calendar"] = "day"
        task["pause"] = rng.random() < 0.5


def named_units(problem, rng):
    problem["resources"]["pit"] = ["pit A", "pit B", "pit C"]
    for task in some_tasks(problem, rng, 0.3):
        if "pit" in task["needs"]:
            task["needs"]["pit"] = rng.choice([["pit A"], ["pit A", "pit B"], ["pit B", "pit C"]])


def people(problem, rng):
    del problem["resources"]["fit"]
    skills = [["fit"], ["fit", "weld"], ["fit", "weld"], ["fit"], ["weld"], ["fit"]]
    problem["people"] = {f"worker {index}": {"skills": own} for index, own in enumerate(skills)}
    for task in some_tasks(problem, rng, 0.2):
        task["needs"]["weld"] = 1


def shifts(problem, rng):
    del problem["resources"]["fit"]
    problem.setdefault("calendars", {}).update({name: daily(problem, at, 8) for name, at in SHIFTS.items()})
    problem["people"] = {
        f"worker {index}": {"skills": ["fit", "weld"][: 1 + index % 2], "calendar": shift}
        for index, shift in enumerate(UNEVEN_CREWS + ["early", "late"])
    }
    problem["people"]["worker 2"]["leave"] = ["24..48"]
    for task in some_tasks(problem, rng, 0.15):
        task["needs"].update(fit=1, weld=1)
    for task in some_tasks(problem, rng, 0.05):
        task["handover"] = False


def units_on_shifts(problem, rng):
    problem.setdefault("calendars", {})["early"] = daily(problem, 0, 8)
    problem["resources"]["cleaner"] = [{"units": 1}, {"units": 2, "calendar": "early"}]
    for task in some_tasks(problem, rng, 0.25):
        task["needs"]["cleaner"] = 1


def pairings(problem, rng):
    for job in problem["jobs"].values():
        if rng.random() < 0.4:
            job["tasks"]["t4"][rng.choice(["same_person_as", "different_person_from"])] = ["t0"]


def modes(problem, rng):
    problem["budgets"] = {"money": len(problem["jobs"])}
    for job in problem["jobs"].values():
        slow = {"duration": 6, "needs": {"fit": 1}, "cost": 1}
        fast = {"duration": 2, "needs": {"fit": 2, "crane": 1}, "spends": {"money": 2}, "cost": rng.randint(2, 6)}
        job["tasks"]["test"] = {"modes": [slow, fast], "after": ["t2"]}


def pins(problem, rng):
    for job in list(problem["jobs"].values())[::3]:
        job["tasks"]["t0"]["start"] = job["release"] + rng.randint(1, 4)


def past_work(problem, rng):
    problem["now"] = problem["jobs"]["J0"]["release"] + 3
    problem["jobs"]["J0"]["tasks"]["arrive"] = {
        "duration": 2,
        "started": problem["now"] - 3,
        "finished": problem["now"] - 1,
    }
    running = {"duration": 4, "needs": {"crane": 1}, "started": problem["now"] - 1, "remaining": rng.randint(1, 4)}
    problem["jobs"]["J0"]["tasks"]["unload"] = running


def due_dates(problem, rng):
    for job in problem["jobs"].values():
        job["due"] = job["release"] + rng.randint(8, 20)
        job["weight"] = rng.choice([1, 1, 3])
        del job["deadline"]


def no_dates(problem, _rng):
    for job in problem["jobs"].values():
        job["release"] = 0
        del job["deadline"]


def uncertainty(problem, rng):
    for task in some_tasks(problem, rng, 0.5):
        if "started" not in task:
            mean = task["duration"]
            task["duration"] = rng.choice(
                [[mean / 2, mean, 2 * mean], {"past": [mean, mean + 2]}, {"exponential": mean}]
            )
            task["chance"] = rng.choice([1, 1, 0.5])
    problem["working_day"] = 8
    problem["risks"] = {
        "day_spread": 0.1,
        "job_spread": 0.1,
        "late_arrival": {"exponential": 1},
        "late_chance": 0.3,
        "breakdowns": {"crane": {"every": 60, "repair": 2}},
    }


FEATURES = {
    add.__name__: add
    for add in [
        holds,
        groups,
        setups,
        zones,
        stock,
        made_stock,
        lags,
        maximum_lags,
        calendars,
        named_units,
        people,
        shifts,
        units_on_shifts,
        pairings,
        modes,
        pins,
        past_work,
        due_dates,
        no_dates,
        uncertainty,
    ]
}
