// The data, and the parts of the page that are plain text.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const [FRONT, DOMINATED, INFEASIBLE, FAILED] = [0, 1, 2, 3];
const STATES = ["front", "dominated", "infeasible", "failed"];
const ID = { name: "trial", at: 0 };
const STATE = { name: "status", at: 1, choices: STATES };
const columns = data.columns.map((column, index) => ({ ...column, at: index + 2 }));
const withRole = (role) => columns.filter((column) => column.role === role);
const [variables, objectives] = [withRole("variable"), withRole("objective")];
const results = [...objectives, ...withRole("constraint")];

function decode(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Float64Array(bytes.buffer);
}

const table = decode(data.table);
const width = columns.length + 2;
const allRows = Array.from({ length: table.length / width }, (_, row) => row);
const value = (row, column) => table[row * width + column.at];
const rowsIn = (state) => allRows.filter((row) => value(row, STATE) === state);
const count = (number) => number.toLocaleString("en");

function short(number, digits = 5) {
  if (Number.isNaN(number)) return "";
  if (Number.isSafeInteger(number)) return String(number);
  const rounded = Number(number.toPrecision(digits));
  const size = Math.abs(rounded);
  return size < 1e-3 || size >= 1e6 ? rounded.toExponential() : String(rounded);
}

function shown(row, column) {
  return column.choices ? column.choices[value(row, column)] : short(value(row, column));
}

// Children that are strings become text nodes, never markup.
function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function pair(label, text, className = "") {
  return element("div", { className }, element("dt", {}, label), element("dd", {}, text));
}

function tabs(holder, labels, chosen, choose) {
  const buttons = labels.map((label) => element("button", { onclick: () => press(label) }, label));
  function press(label) {
    buttons.forEach((button, i) => button.setAttribute("aria-pressed", labels[i] === label));
    choose(label);
  }
  holder.replaceChildren(...(labels.length > 1 ? buttons : []));
  press(chosen);
}

function showSummary() {
  const { evaluated, budget, pending, imported, stop_reason: reason } = data.progress;
  const goals = objectives.map((o) => `${o.maximize ? "maximise" : "minimise"} ${o.name}`);
  const bounds = data.bounds.join(", ").replaceAll(" <= ", " ≤ ").replaceAll(" >= ", " ≥ ");
  document.title = `${data.name} – MOHJ report`;
  byId("name").textContent = data.name;
  byId("goal").textContent = goals.join(", ") + (bounds && `; subject to ${bounds}`);
  byId("search").textContent = `MOHJ, ${data.search}`;
  const others = { imported, pending, infeasible: data.counts[INFEASIBLE] };
  byId("counts").append(
    pair("evaluations", count(evaluated) + (budget ? ` of ${count(budget)}` : "")),
    pair("on the front", count(data.counts[FRONT])),
    ...Object.entries(others).flatMap(([label, n]) => (n ? [pair(label, count(n))] : [])),
    pair("failed", count(data.counts[FAILED])),
    reason ? pair("stopped by", reason) : pair("state", "open"),
  );
  byId("knee-card").hidden = data.knee === null;
  if (objectives.length === 1) byId("knee-title").textContent = "Best point";
  if (data.knee !== null) {
    const pairs = [...results, ...variables].map((c) => pair(c.name, shown(data.knee, c), c.role));
    byId("knee").append(...pairs);
  }
}

function describe(row, among) {
  const lines = among.slice(0, 24).map((column) => `${column.name} = ${shown(row, column)}`);
  return among.length > lines.length ? [...lines, `and ${among.length - lines.length} more`] : lines;
}

function showFailures() {
  const rowOf = new Map(rowsIn(FAILED).map((row) => [value(row, ID), row]));
  const { groups, others } = data.failures;
  for (const group of groups) {
    const summary = element("summary", {}, element("b", {}, `${count(group.count)} × `), group.cause);
    const details = element("details", {}, summary);
    if (group.count > group.latest.length) {
      details.append(element("p", { className: "note" }, `The latest ${group.latest.length}:`));
    }
    for (const [id, error] of group.latest) {
      const point = rowOf.has(id) ? describe(rowOf.get(id), variables).join(", ") : "";
      details.append(element("p", {}, element("b", {}, `Trial ${id} `), point));
      if (error) details.append(element("pre", {}, error));
    }
    byId("failures").append(details);
  }
  const rest = others ? `${count(others)} more, with other causes.` : groups.length ? "" : "None.";
  if (rest) byId("failures").append(element("p", { className: "note" }, rest));
}

showSummary();
showFailures();
