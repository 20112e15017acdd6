// A worker's side of AskTell, as docs/protocol.md describes it.
import { randomUUID } from "node:crypto";

import { row } from "./program.js";

/** Evaluates `capacity` points at once until the study ends. `evaluate(x, id)` gives `{f, g}`. */
export async function work(connection, study, capacity, evaluate) {
  const workerId = randomUUID();
  // Each trial in hand: null while it is evaluated, then its result until there is a receipt.
  const held = new Map();
  let reconnect = false;
  let current = null;

  async function start(id, x) {
    held.set(id, null);
    let results;
    try {
      results = { ids: [id], ...(await evaluate(x, id)) };
    } catch (error) {
      results = { failures: [{ id, message: String(error) }] };
    }
    held.set(id, results);
    current?.write({ results });
  }

  function onResponse({ receipt, points }) {
    reconnect = true;
    for (const id of receipt ? [...receipt.acceptedIds, ...receipt.ignoredIds] : []) held.delete(id);
    points?.ids.forEach((id, index) => {
      // A point whose lease ended in an outage can come back while it is still in hand.
      if (!held.has(id)) start(id, row(points.x, index, study.variables.length));
    });
  }

  await connection.retrying(async () => {
    const { call, ended } = connection.stream("AskTell", onResponse);
    const { name, uid } = study;
    call.write({ join: { name, uid, workerId, reconnect, heldIds: [...held.keys()] }, capacity });
    for (const results of held.values()) if (results) call.write({ results });
    current = call;
    try {
      await ended;
    } finally {
      current = null;
    }
  });
}
