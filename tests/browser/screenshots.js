// Makes the pictures in docs/images.

import { Desk, dragEnd, inProject } from "./support.js";

const desk = new Desk();
try {
  const { url } = await desk.serve("--demo", "--port", "0");
  const { tasks } = desk.run("plan", inProject("fixtures/depot-week.yaml"), "--spread", "0.6", "-o", "plan.json");
  desk.run("report", "plan.json", "-o", "plan.html");
  const report = await desk.open("plan.html", { width: 1440, height: 1160 });
  await dragEnd(report, tasks.findIndex((task) => task.id === "8601.brakes"), 0.6);
  await report.evaluate(() => scrollTo(0, 0));
  await report.screenshot({ path: inProject("docs/images/report.png") });

  const wall = await desk.open(url, { width: 1440, height: 1200 });
  await wall.locator(".clock", { hasText: /^(11|12)/ }).waitFor({ timeout: 180_000 });
  await wall.screenshot({ path: inProject("docs/images/board.png") });
} finally {
  await desk.close();
}
