// `--ask`: the one place where anything of the logs leaves the machine.
import { escapeControls } from '../../engine/output/escape.js';
import { Pipeline } from '../../engine/run/pipeline.js';
import { Session } from '../../engine/run/session.js';
import { LqError } from '../../grammar/errors.js';
import { unusedAppearanceFlags } from '../conflicts.js';
import { standardOutput } from '../destination.js';
import { comparedWithOf, drawsInAscii } from '../presentation.js';
import { EXIT, type Invocation } from '../run.js';
import { errorDetails } from './causes.js';
import { type ChatMessage, type ChatRequest, ChatServer } from './chat.js';
import { promptFor, summaryOf } from './prompt.js';

const NO_SERVER =
  '--ask needs a model: set OPENAI_BASE_URL, such as http://localhost:11434/v1 for Ollama, or ' +
  'OPENAI_API_KEY for OpenAI; --ask-preview shows what would be sent';

/** A model repeats what it was told, so its words are no safer for a terminal than a log's. */
const print = (text: string): boolean | Promise<boolean> =>
  standardOutput.write(Buffer.from(escapeControls(text.replaceAll('\r', ''), '\n\t')));

function previewOf({ model, messages }: ChatRequest, server: ChatServer | undefined): string {
  const head = [
    `To: ${server ? `${server.name}/chat/completions` : '(set OPENAI_BASE_URL or OPENAI_API_KEY)'}`,
    `Model: ${model || "(the server's only one)"}`,
  ];
  const parts = messages.map(({ role, content }) => `[${role}]\n${content}`);
  return `${[head.join('\n'), ...parts].join('\n\n')}\n`;
}

async function summarise(
  question: string,
  { request, settings, env, messages }: Invocation,
): Promise<{ prompt: ChatMessage[]; isWhole: boolean }> {
  let isWhole = true;
  let isQuiet = false;
  const session = await Session.open(request, {
    warn(message) {
      if (!isQuiet) messages.say(message);
    },
    fail(message) {
      isWhole = false;
      messages.say(message);
    },
    progress: (done, total) => messages.progress(done, total, drawsInAscii(settings, true, env)),
  });
  try {
    const pipeline = await Pipeline.open(session);
    const summary = await summaryOf(pipeline, comparedWithOf(settings));
    isQuiet = true;
    return { prompt: promptFor(question, summary, await errorDetails(pipeline)), isWhole };
  } finally {
    messages.endProgress();
    session.close();
  }
}

async function printAnswer(answer: AsyncIterable<string>): Promise<void> {
  let last = '';
  try {
    for await (const text of answer) {
      if (!(await print(text))) return;
      last = text || last;
    }
  } finally {
    if (last !== '' && !last.endsWith('\n')) await print('\n');
  }
  if (last === '')
    throw new LqError('--ask: the model gave no answer: try again, or another model');
}

/** Gives the exit status. */
export async function ask(invocation: Invocation): Promise<number> {
  const { settings, env, messages } = invocation;
  const question = settings.text('ask')?.trim();
  if (!question) throw new LqError("--ask needs a question, as in --ask 'what broke?'");
  const server = ChatServer.of(env);
  const recipient = settings.has('ask-preview') ? undefined : server;
  if (!recipient && !settings.has('ask-preview')) throw new LqError(NO_SERVER);
  const unused = unusedAppearanceFlags(settings);
  if (unused) messages.say(unused);
  const { prompt, isWhole } = await summarise(question, invocation);
  const model = settings.text('ai-model') || (await recipient?.onlyModel()) || '';
  const request: ChatRequest = { model, messages: prompt, stream: true };
  const remarks: string[] = [];
  if (recipient) await printAnswer(recipient.answer(request, (remark) => remarks.push(remark)));
  else if (settings.typed('format')) await print(`${JSON.stringify(request)}\n`);
  else await print(previewOf(request, server));
  for (const remark of remarks) messages.say(remark);
  return isWhole ? EXIT.ran : EXIT.failed;
}
