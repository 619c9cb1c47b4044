"""A shop floor that drives `dispatch` through a pipe: python3 examples/shop_floor.py plan.json"""

import heapq
import json
import random
import subprocess
import sys
from typing import Any

command = ["elbowroom", "dispatch", *sys.argv[1:]]
floor = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1)


def send(**event: Any) -> Any:
    assert floor.stdin and floor.stdout
    print(json.dumps(event), file=floor.stdin)
    answer = json.loads(floor.stdout.readline())
    if "error" in answer:
        sys.exit(answer["error"])
    if "repair" in answer:
        print(answer.get("date", answer["at"]), answer["repair"]["text"])
    return answer


dice = random.Random(1)
state = send(event="state")
forecast = {task["id"]: task for task in state["tasks"]}
ends: list[tuple[float, str]] = []
answer = send(at=state["at"], event="tick")
while answer["ready"] or ends or answer["next"] is not None:
    if answer["ready"]:
        task, now = forecast[answer["ready"][0]], answer["at"]
        # A real floor would hear of the end from the crew.
        heapq.heappush(ends, (round(now + (task["end"] - task["start"]) * dice.uniform(0.7, 1.6), 1), task["id"]))
        answer = send(at=now, event="started", task=task["id"])
    elif ends and (answer["next"] is None or ends[0][0] <= answer["next"]):
        end, finished = heapq.heappop(ends)
        answer = send(at=max(end, answer["at"]), event="finished", task=finished)
    else:
        answer = send(at=answer["next"], event="tick")
print("The day is done. Late:", ", ".join(late["job"] for late in answer["late"]) or "none")
floor.communicate()
