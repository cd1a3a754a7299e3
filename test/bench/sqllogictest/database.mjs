// One file's database: SQLite runs its statements, and lq reads its tables and views as CSV.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import initSqlJs from 'sql.js';

const SQLite = await initSqlJs();

function csvCell(value) {
  const text = String(value ?? '');
  return /[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export class Database {
  #sqlite = new SQLite.Database();
  #folder;
  /** Statements wait for a query, since a sample leaves most files without one. */
  #waiting = [];
  #names = [];
  #paths = new Map();

  constructor(folder) {
    this.#folder = folder;
  }

  add(statement) {
    this.#waiting.push(statement);
  }

  select(sql) {
    const statement = this.#sqlite.prepare(sql);
    try {
      const rows = [];
      while (statement.step()) rows.push(statement.get());
      return { columns: statement.getColumnNames(), rows };
    } finally {
      statement.free();
    }
  }

  /** The path of a CSV file for each table that the query names. */
  tablesFor(sql) {
    if (this.#waiting.length > 0) this.#catchUp();
    const words = new Set(sql.toLowerCase().match(/\w+/g));
    const named = this.#names.filter((name) => words.has(name.toLowerCase()));
    return Object.fromEntries(named.map((name) => [name, this.#pathOf(name)]));
  }

  close() {
    this.#sqlite.close();
  }

  #catchUp() {
    for (const { sql, mayFail, line } of this.#waiting.splice(0)) {
      try {
        this.#sqlite.run(sql);
      } catch (error) {
        if (!mayFail) console.error(`SQLite refuses the statement on line ${line}: ${error}`);
      }
    }
    const { rows } = this.select(`
      SELECT name FROM (SELECT * FROM sqlite_master UNION ALL SELECT * FROM sqlite_temp_master)
      WHERE type IN ('table', 'view')`);
    this.#names = rows.flat();
    this.#paths.clear();
  }

  #pathOf(name) {
    if (this.#paths.has(name)) return this.#paths.get(name);
    const path = join(this.#folder, `${this.#paths.size}.csv`);
    const { columns, rows } = this.select(`SELECT * FROM "${name}"`);
    writeFileSync(path, [columns, ...rows].map((row) => `${row.map(csvCell)}\n`).join(''));
    this.#paths.set(name, path);
    return path;
  }
}
