// Reads the config's `columns`, which lay out the viewer's list.
import { dottedName } from '../../engine/formats/named-format.js';
import { toStrftime } from '../../engine/time/custom-format.js';
import { timeFormatter } from '../../engine/time/format.js';
import { zoneNamed } from '../../engine/time/zone.js';
import type { ConfigValue } from './config-value.js';

const KINDS = [
  'any',
  'time',
  'secondtime',
  'millitime',
  'microtime',
  'nanotime',
  'level',
  'message',
  'source',
] as const;

/** A column of the viewer's list. */
export interface ViewerColumn {
  readonly title: string;
  /** `time` takes any spelling; the other kinds of time are epochs in that unit. */
  readonly kind: (typeof KINDS)[number];
  /**
   * Dotted names or pointers; the first that the record has is shown. With none, the kind's role
   * is.
   */
  readonly paths: readonly string[];
  /** 0 is automatic. */
  readonly width: number;
  /** In strftime's terms. */
  readonly timeFormat: string | undefined;
}

/** A word such as `kitchen` names a format, and is no layout to translate. */
function asStrftime(text: string): string {
  const isName = /^[a-z\d]+$/i.test(text) && /[a-z]{4}/i.test(text);
  return isName ? text : toStrftime(text);
}

export function readColumn(value: ConfigValue): ViewerColumn {
  const keys = value.table(['title', 'kind', 'paths', 'width', 'time-format']);
  const kind = keys.kind?.choice(KINDS) ?? 'any';
  const paths = keys.paths?.items().map((path) => dottedName(path.text())) ?? [];
  if (paths.length === 0 && kind === 'any') {
    value.fail('a column needs paths, or a kind such as time, level or message');
  }
  const width = Number(keys.width?.text() ?? 0);
  if (!Number.isInteger(width) || width < 0) keys.width?.fail('expected a whole number of columns');
  const timeFormat = keys['time-format']?.checked((text) =>
    timeFormatter(asStrftime(text), zoneNamed('UTC')),
  );
  return {
    title: keys.title?.text() ?? paths[0] ?? kind,
    kind,
    paths,
    width,
    timeFormat: timeFormat && asStrftime(timeFormat),
  };
}
