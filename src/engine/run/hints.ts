// Words the likely reasons why a pass selected nothing, or less than was meant.
import { levelDiagnostic } from '../filter/bind.js';
import type { Tally } from '../pass/tally.js';
import { type Diagnostic, has, levelGateOf } from '../plan/condition.js';
import type { Plan } from '../plan/plan.js';
import { figure } from '../reports/figures.js';
import { SCRIPT_FLAGS } from '../script/stages.js';
import { normalTimeFormatter } from '../time/format.js';
import { compareInstants } from '../time/instant.js';
import { zoneNamed } from '../time/zone.js';
import { parsePointer } from '../value/pointer.js';
import type { NeededField } from './needed-fields.js';
import type { Request } from './request.js';
import { nearNamesMend } from './tally-warnings.js';

interface Script {
  readonly flag: string;
  readonly text: string;
  /** How to filter on what it makes. */
  readonly mend: string;
}

function scriptOf({ jq, script }: Request): Script | undefined {
  if (jq !== undefined) return { flag: '--jq', text: jq, mend: 'end the program with select(...)' };
  if (!script) return undefined;
  return {
    flag: SCRIPT_FLAGS[script.language],
    text: script.codes.join('\n'),
    mend: 'pipe its output to another lq',
  };
}

function mendFor(field: NeededField, request: Request, tally: Tally): string {
  const near = nearNamesMend(field.typed, tally.names);
  const script = field.flag === undefined ? scriptOf(request) : undefined;
  const lastPart = field.typed.split(/[./]/).at(-1) as string;
  const mayMakeIt = script && (near === undefined || script.text.split(/\W+/).includes(lastPart));
  if (mayMakeIt) {
    return `filters run before ${script.flag}, so to test a field that it makes, ${script.mend}`;
  }
  const seeFields = 'see the keys with --fields';
  return (
    near ?? (field.role ? `name the key with --${field.role}-key, or ${seeFields}` : seeFields)
  );
}

/** `tally` must be of a pass that selected nothing, and skipped no line that could have a field. */
export function absentFieldHints(
  fields: readonly NeededField[],
  request: Request,
  { selection }: Plan,
  tally: Tally,
): string[] {
  const isToldAlready = ({ role }: NeededField): boolean =>
    role === 'level' && selection.diagnostics.includes(levelDiagnostic);
  const noRecord = request.follow ? 'no record that was read' : 'no record';
  return fields
    .filter((field, index) => !tally.found[index] && !isToldAlready(field))
    .map((field) => {
      const named = field.flag ? `"${field.typed}", which ${field.flag} names` : `"${field.typed}"`;
      return `${noRecord} has ${named}: ${mendFor(field, request, tally)}`;
    });
}

/**
 * A run with matches is told only of a large share. Each line that the literal search skipped
 * counts as a record with a level, so the hint is never a guess.
 */
export function unlevelledHints({ selection }: Plan, tally: Tally): string[] {
  const { unlevelled, records, skippedLines } = tally;
  if (!levelGateOf(selection.filter)) return [];
  const share = unlevelled / (records + skippedLines);
  const mostLackLevel = tally.matched === 0 ? share > 1 / 2 : share >= 3 / 4;
  // Where none has one, a diagnostic says so.
  if (!mostLackLevel || unlevelled === records) return [];
  const many = skippedLines ? 'most' : `${figure(unlevelled)} of ${figure(records)}`;
  return [
    `${many} records have no level, so the level filter left them out: ` +
      "to keep them, put ? after level, as in -q 'level? >= error'",
  ];
}

function placeOfTimes({ selection: { since, until } }: Plan, { earliest, latest }: Tally): string {
  if (since && latest && compareInstants(latest, since) < 0) return 'before --since';
  if (until && earliest && compareInstants(earliest, until) > 0) return 'after --until';
  return 'on either side of the range, but never in it';
}

/** For a pass that selected nothing. */
export function rangeHints(plan: Plan, tally: Tally): string[] {
  const { earliest, latest } = tally;
  const { filter, since, until } = plan.selection;
  const isBackwards = since && until && since.sec > until.sec;
  if (!earliest || !latest || isBackwards) return [];
  const print = normalTimeFormatter(zoneNamed(plan.zone));
  const isOfAll = filter === undefined && plan.task.needs.where === undefined;
  const span = isOfAll
    ? `the log runs from ${print(earliest)} to ${print(latest)}`
    : `the records that pass the other filters lie between ${print(earliest)} and ${print(latest)}`;
  return [`nothing is in the time range: ${span}, ${placeOfTimes(plan, tally)}`];
}

/** `-p` prints nothing for a record in which no pointer finds anything. */
export function pointerDiagnostics(pointers: readonly string[], isFiltered: boolean): Diagnostic[] {
  const operands = pointers.map((pointer) => has(parsePointer(pointer)));
  const noRecord = isFiltered ? 'no matching record' : 'no record';
  return pointers.map((name) => ({
    warning: `${noRecord} that was read has "${name}"`,
    clearedBy: { kind: 'or', operands },
    name,
    ofSelected: true,
  }));
}
