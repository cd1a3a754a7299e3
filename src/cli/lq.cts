#!/usr/bin/env node
// The program. It is CommonJS because Node starts an ES module more slowly.
const cache = process.argv.some((word) => /^--(?:sql|count-by)/.test(word)) ? 'sql' : 'filter';
const { main }: typeof import('./main.js') = require('./load.cjs')('cli', cache);

// All output is written by then. Exiting at once spares the wait for workers and silent pipes.
main(process.argv.slice(2), process.env).then((status) => process.exit(status));
