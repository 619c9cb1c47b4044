// Prints how long each view of the board takes to open: node measure.js PLAN.json...

import { resolve } from "node:path";
import { Desk } from "./support.js";

/** Each view, and what shows that its data is on the screen. */
const VIEWS = {
  wall: ".wall li", crew: "article", "planner/today": "tbody tr", "planner/timeline": ".train", "planner/trains": "tbody tr", "planner/routines": "main .card",
  "planner/people": "main .card", "planner/rotas": "main .card", "planner/leave": "main .card", "planner/equipment": "main .card",
  "planner/file": ".invitation", "planner/past": "main .card", "planner/downloads": "main .card",
};

async function seconds(work) {
  const began = performance.now();
  await work();
  return Math.round((performance.now() - began) / 10) / 100;
}

const desk = new Desk();
try {
  for (const [number, plan] of process.argv.slice(2).entries()) {
    const { url, server } = await desk.serve(resolve(plan), "--db", `${number}.db`, "--port", "0", "--clock", "events");
    const post = (path, body) => fetch(`${url}/api/${path}`, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });
    const times = {};
    for (const [view, sign] of Object.entries(VIEWS)) {
      // After an event, nothing that the server has worked out can be used again.
      await post("events", { at: "now", event: "tick" });
      const device = await desk.device();
      times[view] = await seconds(async () => (await desk.openIn(device, `${url}/#${view}`)).locator(sign).first().waitFor());
      await device.close();
    }
    const [{ id, deadline }] = (await (await fetch(`${url}/api/pages/day`)).json()).jobs;
    const draft = async () => (await fetch(`${url}/api/pages/draft`)).json();
    times["draft a change"] = await seconds(() => post("pages/draft", { add: [{ event: "deadline", job: id, time: deadline - 1 }] }).then(draft));
    const { revision, digest } = await draft();
    times["publish it"] = await seconds(() => post("pages/draft/publish", { revision, digest }));
    times.why = await seconds(() => fetch(`${url}/api/explain/${id}`));
    times.remedies = await seconds(() => fetch(`${url}/api/pages/remedies?job=${id}`));
    console.log(plan, times);
    server.kill();
  }
} finally {
  await desk.close();
}
