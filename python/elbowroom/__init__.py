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

from ._commands import check, metrics, plan, read, robustify, simulate, solve, sweep
from ._compare import Comparison, compare
from ._dispatch import Dispatcher
from ._documents import Plan, Problem, Schedule
from ._errors import ElbowroomError, EventRefused, InputError, NoPlan, OutputError, UnsafePlan, UsageError
from ._native import VERSION as __version__
from ._records import Record, Simulation, Table, Verdict
from ._results import Changes, DispatchAnswer, DispatchState, Handed, PlanMetrics, PlannedJob, Stint, Task, TaskState
from ._rules import Arc, OrderingRule, TaskBounds

__all__ = [
    "Arc",
    "Changes",
    "Comparison",
    "DispatchAnswer",
    "DispatchState",
    "Dispatcher",
    "ElbowroomError",
    "EventRefused",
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
    "Schedule",
    "Simulation",
    "Stint",
    "Table",
    "Task",
    "TaskBounds",
    "TaskState",
    "UnsafePlan",
    "UsageError",
    "Verdict",
    "__version__",
    "check",
    "compare",
    "metrics",
    "plan",
    "read",
    "robustify",
    "simulate",
    "solve",
    "sweep",
]
