// The state of the viewer, and what each key does to it.
import { stylesAt } from '../../engine/output/style.js';
import type { Appearance } from '../../engine/plan/printing.js';
import { plural } from '../../engine/reports/figures.js';
import type { Question } from '../../engine/reports/report.js';
import { sql } from '../../engine/reports/sql.js';
import { soughtIn } from '../../engine/run/criteria.js';
import type { Session } from '../../engine/run/session.js';
import { ask, exportRecords } from '../../engine/store/questions.js';
import type { Store } from '../../engine/store/store.js';
import { type Zone, zoneNamed } from '../../engine/time/zone.js';
import { LqError } from '../../grammar/errors.js';
import { commandFor } from '../command-words.js';
import { loadTheme, themeNames } from '../config/themes.js';
import type { Invocation } from '../run.js';
import { filterChoices, sqlChoices } from './completion.js';
import type { Frame } from './display.js';
import { type Filtering, narrowed, nextLevel, type ViewerFilter } from './filter.js';
import { Jobs } from './jobs.js';
import { Prompt } from './prompt.js';
import { reportAtKey } from './report-keys.js';
import { HelpScreen } from './screens/help-screen.js';
import { ListScreen } from './screens/list-screen.js';
import { RecordScreen } from './screens/record-screen.js';
import type { Host, Screen } from './screens/screen.js';
import { TableScreen } from './screens/table-screen.js';
import type { Key } from './terminal/keys.js';
import { oneLine } from './terminal/text.js';
import type { Terminal } from './terminal/tty.js';

/** What the app is made of, and how it reaches what runs it. */
export interface AppParts {
  readonly invocation: Invocation;
  readonly terminal: Terminal;
  readonly store: Store;
  readonly filtering: Filtering;
  readonly session: Session;
  readonly appearance: Appearance;
  changed(): void;
  quit(): void;
  crashed(error: unknown): void;
}

/** Terminals drop a longer OSC 52 sequence, or hang on it. */
const MAX_COPY_BYTES = 750_000;

export class App implements Host {
  appearance: Appearance;
  readonly zone: Zone;
  private readonly list: ListScreen;
  /** The screens that lie over the list, the top one last. */
  private stack: Screen[] = [];
  private readonly jobs: Jobs;
  private readonly histories = {
    filter: [] as string[],
    sql: [] as string[],
    search: [] as string[],
  };
  private prompt: Prompt | undefined;
  private message: string | undefined;
  private theme: string;
  private awaitsFirstRecord = true;
  /** What a key has set going, and the next must wait for. */
  private pending: Promise<void> | undefined;

  constructor(private readonly parts: AppParts) {
    const { invocation, store, filtering, session } = parts;
    const { settings, config, request } = invocation;
    this.appearance = parts.appearance;
    this.zone = zoneNamed(session.base.zone);
    this.theme = settings.text('theme') ?? 'default';
    this.jobs = new Jobs(store, parts.changed);
    const { inputNames } = session.base;
    const setting = {
      columns: config.columns,
      inputNames,
      roles: session.parser,
      hasTimeFormat: request.timeFormat !== undefined,
    };
    this.list = new ListScreen(this, store, filtering, setting);
  }

  /** The `lq` command for what is shown. */
  get command(): string | undefined {
    const table = this.stack.findLast((screen) => screen instanceof TableScreen) as
      | TableScreen
      | undefined;
    return commandFor(this.parts.invocation, this.parts.filtering.criteria, table?.question);
  }

  frame(): Frame {
    const { view } = this.parts.filtering;
    if (this.awaitsFirstRecord && view.length > 0) {
      this.awaitsFirstRecord = false;
      // The output of `curl -i` is a document even without `-d`.
      const isResponse = view.placeAt(0).segment.syntax === 'http';
      if (isResponse || this.parts.invocation.settings.has('document')) {
        this.list.move(-Infinity);
        this.openRecord();
      }
    }
    const { screen, prompt, message } = this;
    return {
      screen,
      prompt,
      message,
      activity: this.jobs.activity,
      hintStyle: stylesAt(this.appearance, undefined).punctuation,
    };
  }

  /**
   * Keys must come one at a time. `more` tells that others are waiting, so that a filter half typed
   * need not be run.
   */
  async handle(key: Key, more: boolean): Promise<void> {
    const name = key.kind === 'key' ? key.name : undefined;
    if (name === 'ctrl-c' || name === 'f10') return this.parts.quit();
    if (name === 'ctrl-z') return this.parts.terminal.suspend();
    this.message = undefined;
    try {
      if (this.prompt) await this.edit(this.prompt, key, more);
      else if (key.kind === 'click') this.screen.click(key.row);
      else if (name !== undefined && !this.screen.press(name)) await this.press(name);
      await this.pending;
    } catch (error) {
      this.fail(error);
    } finally {
      this.pending = undefined;
    }
  }

  close(): void {
    this.jobs.cancel();
  }

  say(message: string): void {
    this.message = oneLine(message);
  }

  ask(prompt: Prompt): void {
    this.prompt = prompt;
  }

  copy(text: string): void {
    const bytes = Buffer.from(text);
    if (bytes.length > MAX_COPY_BYTES) {
      throw new LqError(
        'this value is too large for the clipboard: export the record with e in the list',
      );
    }
    this.parts.terminal.write(`\x1b]52;c;${bytes.toString('base64')}\x07`);
    this.say(`copied ${text.length > 60 ? plural(text.length, 'character') : text}`);
  }

  narrow(clauses: readonly string[]): void {
    const filter = narrowed(this.parts.filtering.filter, clauses);
    this.pending = this.setFilter(filter).then(() => {
      this.stack = [];
      this.histories.filter.push(filter.text);
    });
  }

  private get screen(): Screen {
    return this.stack.at(-1) ?? this.list;
  }

  private fail(error: unknown): void {
    if (error instanceof LqError) this.say(error.message);
    else this.parts.crashed(error);
  }

  private async press(name: string): Promise<void> {
    const { filter } = this.parts.filtering;
    const inList = this.screen === this.list;
    const kind = reportAtKey(name);
    if (name === 'q') this.parts.quit();
    else if (name === 'escape') await this.back();
    else if (name === '?') this.toggleHelp();
    else if (name === '/' || name === 'f') this.askFilter();
    else if (name === 'r') await this.listWith({ ...filter, isRegex: !filter.isRegex });
    else if (name === 'l') await this.listWith({ ...filter, level: nextLevel(filter.level) });
    else if (name === ';') this.askSql('', undefined);
    else if (name === 't') this.toggleRelativeTimes();
    else if (name === 'T') await this.nextTheme();
    else if (name === 'enter' && inList) this.openRecord();
    else if (name === 'e' && inList) this.export();
    else if (kind) this.answer({ kind, values: [], screenRows: this.parts.terminal.rows });
  }

  private toggleHelp(): void {
    if (this.screen instanceof HelpScreen) this.stack.pop();
    else this.stack.push(new HelpScreen(this));
  }

  private toggleRelativeTimes(): void {
    const timeStyle = this.appearance.timeStyle === 'relative' ? 'absolute' : 'relative';
    this.appearance = { ...this.appearance, timeStyle };
  }

  private async listWith(filter: ViewerFilter): Promise<void> {
    await this.setFilter(filter);
    this.stack = [];
  }

  private async edit(prompt: Prompt, key: Key, more: boolean): Promise<void> {
    const { changed, accepted, cancelled } = prompt.options;
    const name = key.kind === 'key' ? key.name : undefined;
    try {
      if (name === 'enter' || name === 'escape') {
        await (name === 'enter' ? accepted(prompt.text) : cancelled?.());
        if (name === 'enter') prompt.remember();
        if (this.prompt === prompt) this.prompt = undefined;
        return;
      }
      if (key.kind === 'paste') prompt.insert(key.text);
      else if (name !== undefined) prompt.press(name);
      prompt.error = undefined;
      if (!more) await changed?.(prompt.text);
    } catch (error) {
      if (!(error instanceof LqError)) throw error;
      prompt.error = error;
    }
  }

  private async back(): Promise<void> {
    const { filter } = this.parts.filtering;
    if (this.jobs.cancel()) return this.say('stopped');
    if (this.stack.pop() || (filter.text === '' && filter.level === undefined)) return;
    this.list.hold();
    await this.setFilter({ ...filter, text: '', level: undefined });
  }

  private async setFilter(filter: ViewerFilter): Promise<void> {
    const { filtering, invocation } = this.parts;
    const before = filtering.view;
    await filtering.set(filter);
    if (filtering.view === before) return;
    // Its answer would be about other records than those that are now listed.
    if (!this.jobs.activity?.startsWith('exporting')) this.jobs.cancel();
    const { texts, patterns } = soughtIn(filtering.session?.selection.filter);
    this.appearance = {
      ...this.appearance,
      highlights: [...texts, ...invocation.settings.all('highlight')],
      highlightPatterns: patterns,
    };
  }

  private askFilter(): void {
    const { filtering, store } = this.parts;
    const before = filtering.filter;
    let { isRegex } = before;
    const apply = (text: string): Promise<void> => this.setFilter({ ...before, text, isRegex });
    this.stack = [];
    this.prompt = new Prompt({
      label: () => (isRegex ? 'regex: ' : 'filter: '),
      text: before.text,
      history: this.histories.filter,
      complete: (typed) => (isRegex ? { start: 0, words: [] } : filterChoices(typed, store)),
      changed: apply,
      accepted: apply,
      cancelled: () => this.setFilter(before),
      switchMode: () => {
        isRegex = !isRegex;
      },
    });
  }

  private askSql(text: string, error: LqError | undefined): void {
    this.prompt = new Prompt({
      label: () => 'sql: ',
      text,
      history: this.histories.sql,
      complete: (typed) => sqlChoices(typed, this.parts.store),
      accepted: (typed) => {
        if (typed.trim()) this.answerSql(typed);
      },
    });
    this.prompt.error = error;
  }

  /** A bad query goes back into the prompt, unless another has been opened since. */
  private answerSql(text: string): void {
    this.answer({ kind: sql, values: [text] }, (error) => {
      if (error instanceof LqError && !this.prompt) this.askSql(text, error);
      else this.fail(error);
    });
  }

  private answer(question: Question, onError = (error: unknown): void => this.fail(error)): void {
    const { filtering, changed } = this.parts;
    this.jobs
      .run(question.kind.name, filtering.criteria, (job) => ask(job, question))
      .then((report) => {
        if (!report) return;
        this.stack = [new TableScreen(this, question, report)];
        if (report.notes?.length) this.say(report.notes.join('; '));
      })
      .catch(onError)
      .finally(changed);
  }

  private export(): void {
    const folder = this.parts.invocation.settings.text('export-dir') ?? '.';
    const { store, filtering } = this.parts;
    this.jobs
      .run('exporting', filtering.criteria, (job) => exportRecords(job, folder, store.neverRead))
      .then(
        (result) =>
          result && this.say(`exported ${plural(result.count, 'record')} to ${result.path}`),
      )
      .catch((error) => this.fail(error))
      .finally(this.parts.changed);
  }

  private openRecord(): void {
    const { place } = this.list;
    const record = place && this.parts.store.reader.whole(place);
    if (!record) return;
    this.list.hold();
    this.stack.push(new RecordScreen(this, record, this.histories.search));
  }

  private async nextTheme(): Promise<void> {
    const { config } = this.parts.invocation;
    if (!this.appearance.palette) {
      throw new LqError('colour is off, so themes do not show: start with --color always');
    }
    const names = themeNames(config);
    this.theme = names[(names.indexOf(this.theme) + 1) % names.length];
    this.appearance = { ...this.appearance, palette: await loadTheme(this.theme, config) };
    this.say(`theme: ${this.theme}`);
  }
}
