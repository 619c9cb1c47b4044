// The card "What to fix first".

function adviceCard(findings, plan, showTask) {
  const { simulation } = findings;
  const indexOf = (id) => plan.work.find((task) => task.id === id).index;
  const fixes = [
    ...simulation.fixes.resources.map((fix) => ({ ...fix, text: () => ["Add capacity for ", h("b", null, fix.id)] })),
    ...simulation.fixes.tasks.map((fix) => ({ ...fix, text: () => ["Keep ", button(plan.nameOf(plan.tasks[indexOf(fix.id)]), () => showTask(indexOf(fix.id)), "link"), " to its time"] })),
  ].filter((fix) => fix.points >= 0.05).sort((one, other) => other.points - one.points).slice(0, 5);
  const fixEntry = (fix) => h("li", null, h("span", null, fix.text(), fix.policy !== simulation.policy && " *"), h("b.gain", null, `+${fix.points.toFixed(1)}`));
  const assumption = { plan: "the plan's order is kept", repair: "the plan is repaired as the day goes", rule: "the most urgent task that fits starts" }[simulation.policy];
  return card("What to fix first",
    fixes.length ? h("ol.fixes", null, fixes.map(fixEntry)) : quiet("No one task or resource would put more jobs on time."),
    fixes.length > 0 && quiet(`On-time points gained where ${assumption}, by one more unit or person, or by a task that never overruns.${fixes.some((fix) => fix.policy !== simulation.policy) ? " * If the most urgent task that fits starts first." : ""}`));
}
