// Tells from a block's summary and its word filter that none of its records can pass a test.
import { ACCEPTS, type Condition, type Field } from '../plan/condition.js';
import { type NeededTexts, textsNeededBy, textsNeededByTerm } from '../plan/literal.js';
import type { Selection } from '../plan/plan.js';
import { conjunctsOf, type Term } from '../plan/term.js';
import { compareInstants } from '../time/instant.js';
import { LEVEL_NAMES } from '../value/level.js';
import type { Summary } from './format.js';
import type { StoredBlock } from './stored-block.js';
import { mayHold, probeOf } from './words.js';

/** False only if no record of the block passes. */
export type BlockTest = (block: StoredBlock) => boolean;

const ALWAYS: BlockTest = () => true;
/** With more members, a set gets through the filter by chance. */
const MAX_MEMBERS = 100;

const allOf =
  (tests: readonly BlockTest[]): BlockTest =>
  (block) =>
    tests.every((test) => test(block));

const anyOf =
  (tests: readonly BlockTest[]): BlockTest =>
  (block) =>
    tests.some((test) => test(block));

/** With no `field`, the texts may be in any. */
function holding({ texts, isWhole }: NeededTexts, field?: Field): BlockTest {
  const probe = texts.flatMap((text) => probeOf(text, isWhole));
  if (probe.length === 0) return ALWAYS;
  return (block) => {
    const filter = !field || block.hasWordsOf(field) ? block.words() : undefined;
    return !filter || mayHold(filter, probe);
  };
}

function amongMembers(members: readonly string[], field: Field): BlockTest {
  if (members.length > MAX_MEMBERS) return ALWAYS;
  return anyOf(members.map((text) => holding({ texts: [text], isWhole: true }, field)));
}

function timeMayPass(condition: Condition & { kind: 'time' }, summary: Summary): boolean {
  const { earliest, latest, untimed } = summary;
  if (condition.ifAbsent && untimed > 0) return true;
  if (!earliest || !latest) return false;
  const [first, last] = [earliest, latest].map((time) => compareInstants(time, condition.time));
  const accepts = ACCEPTS[condition.operator];
  const spansIt = first <= 0 && last >= 0;
  return accepts(first) || accepts(last) || (spansIt && accepts(0));
}

export function blockTestOf(condition: Condition | undefined): BlockTest {
  switch (condition?.kind) {
    case 'and':
      return allOf(condition.operands.map(blockTestOf));
    case 'or':
      return anyOf(condition.operands.map(blockTestOf));
    case 'level': {
      const passing = [...condition.levels, ...(condition.ifAbsent ? [LEVEL_NAMES.length] : [])];
      return ({ summary }) => passing.some((level) => summary.levels[level] > 0);
    }
    case 'time':
      return ({ summary }) => timeMayPass(condition, summary);
    case 'text':
      return holding({ texts: [condition.text], isWhole: false });
    case 'field': {
      const { field, check, negated, ifAbsent } = condition;
      if (negated || ifAbsent) return ALWAYS;
      if (check.kind === 'texts') return amongMembers(check.members, field);
      return holding(textsNeededBy(check), field);
    }
    default:
      return ALWAYS;
  }
}

export function blockTestOfWhere(where: Term | undefined): BlockTest {
  const needed = conjunctsOf(where).flatMap((term) => textsNeededByTerm(term) ?? []);
  return allOf(needed.map((texts) => holding(texts, texts.field)));
}

/** Whether every record has a time, and all of them lie on one side of the range. */
export function liesOutside({ since, until }: Selection, summary: Summary): boolean {
  const { earliest, latest, untimed } = summary;
  if (untimed > 0 || !earliest || !latest) return false;
  const isEarly = since !== undefined && compareInstants(latest, since) < 0;
  return isEarly || (until !== undefined && compareInstants(earliest, until) > 0);
}
