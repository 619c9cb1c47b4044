"""Plans that survive delays.

>>> import elbowroom
>>> problem = elbowroom.Problem(
...     resources={"pit": 1},
...     tasks={"inspect": {"duration": 2, "needs": {"pit": 1}}, "repair": {"duration": 3, "needs": {"pit": 1}}},
... )
>>> elbowroom.plan(problem, deadline=9).metrics.flex_i
4

Arguments are named as the flags of the `elbowroom` command are, and results have the fields of its JSON.
"""

from ._answers import WhatIf, advise, explain, what_if
from ._commands import check, metrics, plan, read, robustify, solve, sweep
from ._compare import Comparison, Entrant, compare
from ._dispatch import Dispatcher
from ._documents import Plan, Problem, Schedule
from ._errors import ElbowroomError, EventRefused, InputError, NoPlan, OutputError, UnsafePlan, UsageError
from ._native import VERSION as __version__
from ._policies import DispatchPolicy, Floor, FloorTask
from ._records import Record, Simulation, Table, Verdict
from ._results import (
    Advice,
    Changes,
    DispatchAnswer,
    DispatchState,
    Explanation,
    Handed,
    PlanMetrics,
    PlannedJob,
    Stint,
    Task,
    TaskState,
)
from ._rules import Arc, Chain, ChainingRule, ChainRequest, OrderingRule, TaskBounds
from ._simulation import Scenarios, Stepper, simulate

__all__ = [
    "Advice",
    "Arc",
    "Chain",
    "ChainRequest",
    "ChainingRule",
    "Changes",
    "Comparison",
    "DispatchAnswer",
    "DispatchPolicy",
    "DispatchState",
    "Dispatcher",
    "ElbowroomError",
    "Entrant",
    "EventRefused",
    "Explanation",
    "Floor",
    "FloorTask",
    "Handed",
    "InputError",
    "NoPlan",
    "OrderingRule",
    "OutputError",
    "Plan",
    "PlanMetrics",
    "PlannedJob",
    "Problem",
    "Record",
    "Scenarios",
    "Schedule",
    "Simulation",
    "Stepper",
    "Stint",
    "Table",
    "Task",
    "TaskBounds",
    "TaskState",
    "UnsafePlan",
    "UsageError",
    "Verdict",
    "WhatIf",
    "__version__",
    "advise",
    "check",
    "compare",
    "explain",
    "metrics",
    "plan",
    "read",
    "robustify",
    "simulate",
    "solve",
    "sweep",
    "what_if",
]
