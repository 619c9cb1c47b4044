"""The executor as a Gymnasium environment. It needs the extra: `pip install 'elbowroom[gym]'`."""

from __future__ import annotations

from typing import Any

try:
    import gymnasium
    import numpy
except ImportError:
    raise ImportError("the environment needs Gymnasium: pip install 'elbowroom[gym]'") from None

from numpy.typing import NDArray

from ._documents import Plan, StrPath
from ._errors import UsageError
from ._policies import Floor
from ._simulation import GivenScenarios, Stepper, given_scenarios

Observation = dict[str, NDArray[Any]]

#: The values of an observation's `status`.
BLOCKED, WAITING, READY, RUNNING, FINISHED = range(5)

#: Later than any time of a run.
HORIZON = 1e16


class DispatchEnv(gymnasium.Env[Observation, int]):
    """One episode is one day of `simulate`.

    An action is a task's position in `floor.tasks`, which starts it, or the number of tasks, which waits for the next
    event. The clock also moves on once nothing more is ready. An action that the mask forbids changes nothing.

    With the goal "expected-makespan" each step's reward is the time that it took, negated. With "on-time" the last
    step's reward is the share of jobs on time.
    """

    def __init__(
        self,
        plan: Plan | StrPath,
        *,
        goal: str = "expected-makespan",
        law: str | None = None,
        scenarios: GivenScenarios | None = None,
    ) -> None:
        if goal not in ("expected-makespan", "on-time"):
            raise UsageError(f"no goal `{goal}`; there are expected-makespan and on-time")
        self._plan, self._goal, self._law = Plan._given(plan), goal, law
        self._scenarios = given_scenarios(scenarios)
        self._seed, self._run = 0, 0
        self.stepper = Stepper(self._plan, law=law, scenarios=self._scenarios)
        floor = self.stepper.floor
        self._wait = len(floor.tasks)
        self._indexes = {task.id: task.index for task in floor.tasks}
        self.action_space = gymnasium.spaces.Discrete(self._wait + 1)  # type: ignore[assignment]
        self.observation_space = gymnasium.spaces.Dict(  # type: ignore[assignment]
            now=gymnasium.spaces.Box(-HORIZON, HORIZON, (1,), numpy.float64),
            status=gymnasium.spaces.MultiDiscrete([FINISHED + 1] * self._wait),
            elapsed=gymnasium.spaces.Box(0, HORIZON, (self._wait,), numpy.float64),
            # A space cannot be empty, so a problem with no resources has one entry of 0.
            free=gymnasium.spaces.Box(0, HORIZON, (max(len(floor.free), 1),), numpy.float64),
            action_mask=gymnasium.spaces.MultiBinary(self._wait + 1),
        )

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Begins the next day, or the first with a `seed`. The option `run` picks a day by its number."""
        super().reset(seed=seed)
        if seed is not None:
            self._seed, self._run = seed, 0
        self._run = (self._run % len(self._scenarios) if self._scenarios else self._run) + 1
        self._run = (options or {}).get("run", self._run)
        self.stepper = Stepper(self._plan, self._run, law=self._law, scenarios=self._scenarios, seed=self._seed)
        return self._observe(self.stepper.floor), {"run": self._run}

    def step(self, action: int) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        before, was_done = self.stepper.floor, self.stepper.done
        if action == self._wait and self.stepper.can_wait:
            self.stepper.advance()
        elif 0 <= action < self._wait and self.stepper.start(before.tasks[action]) and not self.stepper.floor.ready:
            self.stepper.advance()
        floor, result = self.stepper.floor, self.stepper.result
        if self._goal == "on-time":
            reward = float(result.on_time) if result and not was_done else 0.0
        else:
            reward = before.now - floor.now
        # A day comes to a halt where a calendar or a skill runs out.
        has_halted = self.stepper.done and result is None
        return self._observe(floor), reward, result is not None, has_halted, dict(result or {})

    def action_masks(self) -> NDArray[numpy.bool_]:
        """Which actions do anything, as maskable learners ask for it."""
        return self._observe(self.stepper.floor)["action_mask"].astype(numpy.bool_)

    def _observe(self, floor: Floor) -> Observation:
        status = numpy.full(self._wait, BLOCKED, numpy.int64)
        status[[task.index for task in floor.waiting]] = WAITING
        status[[task.index for task in floor.ready]] = READY
        status[[self._indexes[name] for name in floor.finished]] = FINISHED
        elapsed = numpy.zeros(self._wait)
        for name, start in floor.running.items():
            status[self._indexes[name]], elapsed[self._indexes[name]] = RUNNING, floor.now - start
        return {
            "now": numpy.array([floor.now]),
            "status": status,
            "elapsed": elapsed,
            "free": numpy.array([*floor.free.values()] or [0], numpy.float64),
            "action_mask": numpy.append(status == READY, self.stepper.can_wait).astype(numpy.int8),
        }
