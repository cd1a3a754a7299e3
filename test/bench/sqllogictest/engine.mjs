// Runs queries through the built library in a process of its own, which a runaway query may end.
import { fork } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const SELF = fileURLToPath(import.meta.url);
const PATIENCE_SECONDS = 10;

export class Engine {
  #child;

  /** Gives `rows`, or the message of a `refusal` or a `crash`. */
  run(sql, input, tables) {
    this.#child ??= fork(SELF, { serialization: 'advanced', stdio: 'ignore' });
    const child = this.#child;
    return new Promise((resolve) => {
      const settle = (answer) => {
        clearTimeout(timer);
        child.off('message', settle).off('exit', onExit);
        resolve(answer);
      };
      const abandon = (crash) => {
        this.close();
        settle({ crash });
      };
      const onExit = (code, signal) => abandon(`the process ended with ${signal ?? code}`);
      const onTimeout = () => abandon(`no answer in ${PATIENCE_SECONDS} s`);
      const timer = setTimeout(onTimeout, PATIENCE_SECONDS * 1000);
      child.on('message', settle).on('exit', onExit);
      child.send({ sql, input, tables });
    });
  }

  close() {
    this.#child?.kill('SIGKILL');
    this.#child = undefined;
  }
}

async function answer({ sql, input, tables }) {
  const { LqError, runSql } = await import('../../../dist/index.js');
  try {
    const { rows } = await runSql(sql, input, { tables });
    return { rows };
  } catch (error) {
    const [message] = String(error?.message).split('\n');
    return error instanceof LqError ? { refusal: message } : { crash: message };
  }
}

if (process.argv[1] === SELF) {
  process.on('message', async (request) => process.send(await answer(request)));
}
