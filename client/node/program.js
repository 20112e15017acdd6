// What the two programs share.
import { Connection } from "./connection.js";

/** Row `index` of a flat matrix. */
export function row(values, index, columns) {
  return values.slice(index * columns, (index + 1) * columns);
}

/** Prints pages of trials as CSV. */
export function printTrials({ variables, objectives }, pages) {
  console.log([...variables, ...objectives].map(({ name }) => name).join());
  for (const { ids, x, f } of pages) {
    for (const index of ids.keys()) {
      console.log([...row(x, index, variables.length), ...row(f, index, objectives.length)].join());
    }
  }
}

/** Calls `body` with a connection, a name and whole numbers from the command line. */
export async function main(usage, body) {
  const [name, ...numbers] = process.argv.slice(2);
  if (!numbers.length || !numbers.every((text) => /^\d{1,9}$/.test(text))) {
    console.error(`usage: ${usage}`);
    process.exit(2);
  }
  try {
    const connection = new Connection(process.env);
    await body(connection, name, ...numbers.map(Number));
    connection.close();
  } catch (error) {
    console.error(error.details || error.message);
    process.exit(1);
  }
}
