// Puts the report together. A part is built when it is first opened.

const findings = JSON.parse(document.getElementById("findings").textContent);
const plan = new Plan(findings.plan, findings.simulation, findings.metrics);
const explorer = new Explorer(plan);

function showTask(index) {
  explorer.select(index);
  explorer.element.scrollIntoView({ block: "nearest" });
  explorer.chart.port.focus({ preventScroll: true });
}

const parts = [
  ["Plan", () => [answerSection(findings, plan, showTask), explorer.element]],
  findings.against && ["Changes", () => comparisonSection(plan, new Plan(...findings.against))],
  findings.replay && ["Trace", () => traceSection(plan, findings.replay)],
  ["Figures", () => figuresSection(plan, findings)],
  ["Day sheets", () => daySheetsSection(plan, findings.day_sheets)],
].filter(Boolean).map(([name, build]) => ({ name, build, tab: button(name, () => openPart(name)) }));
const main = h("main");

function openPart(name) {
  for (const part of parts) {
    part.tab.setAttribute("aria-current", part.name === name);
    if (part.name === name) refill(main, (part.content ??= part.build()));
  }
}

document.body.append(masthead(h("span.title", null, plan.name), h("nav", null, parts.map((part) => part.tab))), main);
addEventListener("beforeprint", unfoldForPrint);
addEventListener("afterprint", foldAfterPrint);
openPart("Plan");
