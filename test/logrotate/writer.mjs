// A logger for the logrotate test: writes numbered lines, and reopens its file on SIGHUP.
// Arguments: the path, the first number, and the flags with which it opens the file.
import { closeSync, openSync, readFileSync, writeSync } from 'node:fs';

const [path, first, flags] = process.argv.slice(2);
const LINES_A_TICK = 4;
let next = Number(first);
let fd = openSync(path, flags);
// Node cannot seek, so a writer that does not append reads its way to the end.
if (flags !== 'a') readFileSync(fd);

process.on('SIGHUP', () => {
  closeSync(fd);
  fd = openSync(path, 'a');
});
process.on('SIGTERM', () => process.exit(0));
setInterval(() => {
  for (let line = 0; line < LINES_A_TICK; line++) {
    writeSync(fd, `${new Date().toISOString()} INFO served n=${next++}\n`);
  }
}, 1);
console.log('ready');
