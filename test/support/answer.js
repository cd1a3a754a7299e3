import { parseArguments } from '../../src/cli/arguments.ts';
import { loadConfig } from '../../src/cli/config/config.ts';
import { formatOf, printingOf, wantedOf } from '../../src/cli/presentation.ts';
import { requestOf } from '../../src/cli/request.ts';
import { Settings } from '../../src/cli/settings.ts';
import { Answer } from '../../src/engine/run/answer.ts';
import { Pipeline } from '../../src/engine/run/pipeline.ts';
import { Session } from '../../src/engine/run/session.ts';
import { LqError } from '../../src/grammar/errors.ts';

/**
 * What lq prints and says for these flags, worked out in this process. With `keepsErrors`, an error
 * in the run is given beside what printed before it.
 */
export async function answerOf(sources, flags, scanner, { keepsErrors = false } = {}) {
  const settings = new Settings(parseArguments(flags).given);
  const env = { LQ_SCANNER: scanner };
  const config = await loadConfig(['-'], env);
  const messages = [];
  const say = (message) => messages.push(message);
  const session = await Session.open(
    { ...(await requestOf([], settings, config, env, say)), sources },
    { warn: say, fail: say },
  );
  const wanted = wantedOf(settings, undefined);
  const printing = await printingOf(settings, config, session, wanted, undefined, env);
  const answer = await Answer.prepare(await Pipeline.open(session), wanted, {
    format: formatOf(settings, wanted),
    printing,
    header: true,
  });
  const chunks = [];
  let error;
  try {
    for await (const { bytes } of answer.batches()) chunks.push(Buffer.from(bytes));
  } catch (thrown) {
    if (!keepsErrors || !(thrown instanceof LqError)) throw thrown;
    error = thrown.message;
  }
  session.close();
  return {
    output: Buffer.concat(chunks).toString('latin1'),
    messages: messages.sort(),
    tally: session.tally,
    error,
  };
}
