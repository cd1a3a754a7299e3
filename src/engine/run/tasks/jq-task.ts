// The first pass of `--jq`: each thread runs the program on the records that it selects.
import type { ScanCursor } from '../../cursor/scan-cursor.js';
import { BatchBuilder } from '../../output/batches.js';
import { isCopyableJson } from '../../output/records/record-printer.js';
import type { TaskKind } from '../../pass/task-kind.js';
import type { Sink } from '../../plan/cursor.js';
import { rootOf } from '../../record/record.js';
import { JqCaller } from '../../script/jq-caller.js';
import type { JqProgram } from '../../script/jq-program.js';
import { loadJq } from '../../script/jq-runtime.js';
import { originOf } from '../../script/jq-stage.js';
import { writeReport } from '../../script/jq-wire.js';
import { toJson } from '../../value/value.js';

interface JqOptions {
  readonly program: JqProgram;
}

/** A line that is the record's JSON goes to jq as it is, so that only jq parses it. */
function addRecord(cursor: ScanCursor, caller: JqCaller): void {
  const { wholeRow: row, input, rowLine: line, rowShift } = cursor;
  const { latest } = cursor.clock;
  if (row && isCopyableJson(row)) {
    const start = row.start + rowShift;
    const end = row.end + rowShift;
    const json = row.bytes.subarray(row.start, row.end);
    caller.add(json, cursor, { input, line, start, end, isDocument: false, latest });
    return;
  }
  const record = cursor.record();
  caller.add(toJson(rootOf(record.content)), cursor, originOf(record, latest));
}

function open({ program }: JqOptions, cursor: ScanCursor): Sink<undefined> {
  const caller = new JqCaller(program);
  const reports = new BatchBuilder();
  return {
    add() {
      addRecord(cursor, caller);
      if (caller.isFull) writeReport(caller.call(), reports);
    },
    batch() {
      if (!caller.isEmpty) writeReport(caller.call(), reports);
      return reports.take();
    },
    state: () => undefined,
  };
}

/** Its batches are read by `readReports`. */
export const jqTask: TaskKind<JqOptions, undefined> = {
  name: 'jq',
  needs: () => ({ prompt: true, lineNumbers: true }),
  load: loadJq,
  open,
};
