// Creates or joins a study of a two-bar truss, evaluates it here, and prints the front as CSV.
import { setTimeout as sleep } from "node:timers/promises";

import { main, printTrials } from "./program.js";
import { work } from "./worker.js";

const TRUSS = {
  variables: [
    { name: "long_area", real: { low: 1e-4, high: 1e-2 } },
    { name: "short_area", real: { low: 1e-4, high: 1e-2 } },
    { name: "height", real: { low: 1, high: 3 } },
  ],
  objectives: [{ name: "volume" }, { name: "stress" }],
  constraints: ["overstress"],
};
const CAPACITY = 4;

/** 100 kN hang from two bars, anchored 4 m and 1 m to either side. Stress is in kPa. */
function truss([longArea, shortArea, height]) {
  const [long, short] = [Math.hypot(4, height), Math.hypot(1, height)];
  const stress = Math.max((20 * long) / longArea, (80 * short) / shortArea) / height;
  return { f: [longArea * long + shortArea * short, stress], g: [stress - 1e5] };
}

await main("node truss.js STUDY BUDGET [DELAY_MS]", async (connection, studyId, budget, delay) => {
  const definition = { ...TRUSS, limits: { budget } };
  const { study } = await connection.unary("CreateStudy", { studyId, study: definition });
  await work(connection, study, CAPACITY, async (x, id) => {
    console.error(`trial ${id}`);
    await sleep(delay); // stands for a slow simulator
    return truss(x);
  });

  const pages = [];
  let pageToken = "";
  do {
    const page = await connection.unary("ListFront", { name: study.name, pageToken });
    if (page.front) pages.push(page.front);
    pageToken = page.nextPageToken;
  } while (pageToken);
  printTrials(study, pages);
});
