// Preloaded into lq by examples.mjs, so that the docs show tables as a terminal does: fitted to its width.
// Standard output counts as the terminal where the example has not piped it away from standard error.
const fs = require('node:fs');
const tty = require('node:tty');

const { fstatSync } = fs;
if (fstatSync(1).ino === fstatSync(2).ino) {
  Object.assign(process.stdout, { columns: 110, rows: 24 });
  fs.fstatSync = (fd, options) =>
    Object.assign(fstatSync(fd, options), fd === 1 && { isCharacterDevice: () => true });
  tty.isatty = (fd) => fd === 1;
}
