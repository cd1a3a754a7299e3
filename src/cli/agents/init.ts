// `--agent-init`: puts the guide in a project, between two marks. All else in a file stays as it is.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { reasonOf } from '../../engine/input/source.js';
import { LqError } from '../../grammar/errors.js';
import { AGENT_GUIDE } from './guide.js';

const BEGIN = '<!-- lq:begin (lq --agent-init rewrites all up to the end mark) -->';
const END = '<!-- lq:end -->';
/** A mark counts only on a line of its own, after any byte order mark. */
const MARK = /(?<=^|\xef\xbb\xbf)<!-- lq:(begin|end)\b[^\r\n]*-->/gm;

const SKILL_HEAD = `---
name: lq
description: Query logs with lq. Use it to find out what broke, or to search, count or summarise log files, container logs or OpenTelemetry logs.
---
`;

/** Each with what a new file starts with. */
const FILES = [
  { name: join('.claude', 'skills', 'lq', 'SKILL.md'), head: SKILL_HEAD },
  { name: 'AGENTS.md', head: '' },
];

/** Texts are a byte to a character, so that the user's own survives in any encoding. */
function withGuide(text: string, path: string): string {
  if (text.includes('\0'))
    throw new LqError(`${path} is not UTF-8: save it as that, and try again`);
  const lineEnd = text.includes('\r\n') ? '\r\n' : '\n';
  const section = `${BEGIN}\n${AGENT_GUIDE}${END}`.replaceAll('\n', lineEnd);
  const marks = [...text.matchAll(MARK)];
  if (marks.length === 0) {
    const lacksLineEnd = text !== '' && !text.endsWith('\n');
    const gap = (lacksLineEnd ? lineEnd : '') + (text === '' ? '' : lineEnd);
    return text + gap + section + lineEnd;
  }
  if (marks.map(([, kind]) => kind).join() !== 'begin,end') {
    const mend = 'leave one lq:begin and then one lq:end, or neither';
    throw new LqError(`${path}: lq's marks do not pair up, so its own text is not known: ${mend}`);
  }
  const [begin, end] = marks;
  return text.slice(0, begin.index) + section + text.slice(end.index + end[0].length);
}

function onFile<Result>(path: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw new LqError(`cannot update ${path}: ${reasonOf(error)}`);
  }
}

/** Gives a line for each file, which says what became of it. A fault in either changes neither. */
export function addGuide(folder: string): string {
  const edits = FILES.map(({ name, head }) => {
    const path = join(folder, name);
    const old = existsSync(path) ? onFile(path, () => readFileSync(path, 'latin1')) : undefined;
    return { path, old, text: withGuide(old || head, path) };
  });
  let told = '';
  for (const { path, old, text } of edits) {
    const change = old === undefined ? 'created' : 'updated';
    told += `${text === old ? 'unchanged' : change} ${path}\n`;
    if (text === old) continue;
    onFile(path, () => {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, text, 'latin1');
    });
  }
  return told;
}
