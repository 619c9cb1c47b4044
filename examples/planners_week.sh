#!/usr/bin/env bash
# A planner's week, from a workbook to a replan: examples/planners_week.sh [FOLDER FOR THE RESULTS]
set -euo pipefail
depot="$(cd "$(dirname "$0")/../fixtures" && pwd)/depot-week.xlsx"
cd "${1:-$(mktemp -d)}"

# Friday: plan next week, prove it safe, and see what is at risk.
elbowroom plan "$depot" -o plan.json -o plan.xlsx -o rosters.ics
elbowroom check plan.json
elbowroom simulate plan.json --runs 500 --fix
elbowroom report plan.json -o plan.html

# Monday: a pit fails for ten hours.
rm -f week.jsonl
elbowroom dispatch plan.json --log week.jsonl -o monday.json <<'EVENTS'
{"at": 0, "event": "outage", "resource": "pit", "units": 1, "until": "10h"}
EVENTS

# Plan the rest again, keeping what can be kept, and hand the new plan to the floor.
elbowroom plan monday.json --from plan.json --allow-late -o new-plan.json
elbowroom dispatch plan.json --log week.jsonl <<'EVENTS'
{"at": 0, "event": "replan", "file": "new-plan.json"}
EVENTS
echo "The plans, the rosters and the report are in $PWD"
