// The table of trials. Only one page of it is ever in the document.

const PAGE = 25;
const tableColumns = [ID, STATE, ...results, ...variables];
const listing = { rows: [], start: 0, by: objectives[0], direction: objectives[0].maximize ? -1 : 1 };

function compare(a, b) {
  const { by, direction } = listing;
  if (by.choices && by !== STATE) {
    return direction * shown(a, by).localeCompare(shown(b, by), "en", { numeric: true }) || a - b;
  }
  const [first, second] = [value(a, by), value(b, by)];
  // Empty cells go last in both directions.
  return Number.isNaN(first) - Number.isNaN(second) || direction * (first - second) || a - b;
}

function tableRow(row) {
  const isKnee = row === data.knee && objectives.length > 1;
  const cells = tableColumns.map((column) => {
    const title = column.choices ? "" : String(value(row, column));
    return element("td", { title }, isKnee && column === STATE ? "knee" : shown(row, column));
  });
  return element("tr", { className: isKnee ? "knee" : "" }, ...cells);
}

function showPage(start) {
  const rows = listing.rows.slice(start, start + PAGE);
  const total = data.counts.reduce((a, b) => a + b);
  const range = `${count(start + 1)}–${count(start + rows.length)} of ${count(listing.rows.length)}`;
  const cut = `. This page holds ${count(allRows.length)} of the study's ${count(total)} trials.`;
  listing.start = start;
  byId("trials").tBodies[0].replaceChildren(...rows.map(tableRow));
  byId("page").textContent = range + (total > allRows.length ? cut : "");
  byId("previous").disabled = start === 0;
  byId("next").disabled = start + PAGE >= listing.rows.length;
}

const headers = tableColumns.map((column) => {
  const onclick = () => {
    listing.direction = listing.by === column ? -listing.direction : 1;
    listing.by = column;
    sortTable();
  };
  return element("th", { className: column.role ?? "" }, element("button", { onclick }, column.name));
});

function sortTable() {
  const order = listing.direction > 0 ? "ascending" : "descending";
  headers.forEach((th, i) => th.setAttribute("aria-sort", tableColumns[i] === listing.by ? order : "none"));
  listing.rows.sort(compare);
  showPage(0);
}

byId("trials").tHead.append(element("tr", {}, ...headers));
byId("previous").onclick = () => showPage(listing.start - PAGE);
byId("next").onclick = () => showPage(listing.start + PAGE);
byId("table-card").hidden = !allRows.length;
const filters = [...STATES.filter((_, state) => data.counts[state]), "all"];
tabs(byId("filters"), filters, frontRows.length ? "front" : "all", (label) => {
  listing.rows = label === "all" ? [...allRows] : rowsIn(STATES.indexOf(label));
  sortTable();
});
