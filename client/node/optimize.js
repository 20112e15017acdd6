// Has the server optimise a built-in problem, and prints the front as CSV.
import { main, printTrials } from "./program.js";

await main("node optimize.js PROBLEM BUDGET", async (connection, name, budget) => {
  const request = { problem: { name }, limits: { budget }, search: { seed: 1 } };
  // An unnamed run stores nothing, so after a break it starts again from the beginning.
  await connection.retrying(async () => {
    let definition;
    const pages = [];
    const onResponse = ({ study, progress, front }) => {
      if (study) definition = study;
      if (progress) console.error(`${progress.evaluated} of ${budget}`);
      if (front) pages.push(front);
    };
    await connection.stream("Optimize", onResponse, request).ended;
    printTrials(definition, pages);
  });
});
