// Answers one call of a tool. It runs in a process of its own, so that a query that takes too long
// or too much memory can be ended, and the server goes on.
import { globPattern } from '../../engine/input/expand.js';
import type { Source } from '../../engine/input/source.js';
import { shortenText } from '../../engine/output/reshape.js';
import { count } from '../../engine/reports/count.js';
import { figure, plural } from '../../engine/reports/figures.js';
import { Pipeline } from '../../engine/run/pipeline.js';
import type { Request } from '../../engine/run/request.js';
import { Session } from '../../engine/run/session.js';
import { LqError } from '../../grammar/errors.js';
import { allLines, answerLines, reportOf } from '../agents/answer-lines.js';
import { parseArguments } from '../arguments.js';
import { withConfig } from '../config/config.js';
import { MCP_FLAGS } from '../conflicts.js';
import { requestOf } from '../request.js';
import type { Given } from '../settings.js';
import { CONTAINER_FLAGS } from '../sources.js';
import { Confinement } from './confinement.js';
import {
  DEFAULT_RECORDS,
  MAX_ANSWER_SIZE,
  MAX_VALUE_SIZE,
  TOOLS,
  type Tool,
  type ToolArguments,
  type ToolName,
} from './tools.js';

export interface ToolCall {
  /** The server's own command line, and the paths that it serves. */
  readonly argv: readonly string[];
  readonly paths: readonly string[];
  readonly tool: ToolName;
  readonly given: ToolArguments;
}

export interface ToolAnswer {
  readonly text: string;
  readonly isError: boolean;
}

const MAX_NOTES = 8;
const MAX_NOTE_SIZE = 500;
const MAX_INPUTS_NAMED = 40;

function criteriaFlags({ filter, since, until }: ToolArguments): Given[] {
  return Object.entries({ query: filter, since, until }).flatMap(([name, value]) =>
    value?.trim() ? [{ name, value, place: name }] : [],
  );
}

class Answering {
  private readonly tool: Tool;
  private readonly notes = new Set<string>();
  private hasFailed = false;

  constructor(private readonly call: ToolCall) {
    this.tool = TOOLS[call.tool];
  }

  async answer(): Promise<ToolAnswer> {
    let lines: string[];
    try {
      lines = await this.lines(await this.request());
    } catch (error) {
      this.hasFailed = true;
      const text = error instanceof LqError ? error.message : `a bug in lq: ${error}`;
      lines = [shortenText(text, MAX_VALUE_SIZE)];
    }
    const notes = [...this.notes].map((note) => `[note] ${shortenText(note, MAX_NOTE_SIZE)}`);
    const more = notes.splice(MAX_NOTES).length;
    if (more) notes.push(`[note] and ${plural(more, 'more note')}`);
    return { text: [...lines, ...notes].join('\n'), isError: this.hasFailed };
  }

  private readonly warn = (message: string): void => void this.notes.add(message);

  private async request(): Promise<Request> {
    const { argv, paths, given } = this.call;
    const { settings: all, config } = await withConfig(parseArguments(argv).given, process.env);
    // No config or variable can then have code run, a file written or records hidden.
    const settings = all.only(({ name }) => MCP_FLAGS.includes(name), criteriaFlags(given));
    const request = await requestOf([], settings, config, process.env, this.warn);
    const containers = settings.hasAny(CONTAINER_FLAGS) ? request.sources : [];
    const confinement = new Confinement(paths);
    const sources = this.sources(confinement, containers);
    if (sources.length === 0) throw new LqError(`there are no logs in ${paths.join(', ')}`);
    return { ...request, sources, locateSetFile: confinement.locateSetFile };
  }

  private sources(confinement: Confinement, containers: readonly Source[]): Source[] {
    const { paths = [] } = this.call.given;
    if (paths.length === 0) return [...confinement.allSources(this.warn), ...containers];
    const named = paths.flatMap((path) => {
      const matching = containers.filter(({ name }) => globPattern(path).test(name));
      const sources = [...confinement.sourcesNamed(path, this.warn), ...matching];
      if (sources.length === 0) throw confinement.refusal(path);
      return sources;
    });
    // One that is named twice would be counted twice.
    return [...new Map(named.map((source) => [source.path ?? source.flag, source])).values()];
  }

  private async withPipeline<Result>(
    request: Request,
    use: (pipeline: Pipeline) => Promise<Result>,
  ): Promise<Result> {
    const fail = (message: string): void => {
      this.hasFailed = true;
      this.warn(`the answer is incomplete: ${message}`);
    };
    const session = await Session.open(request, { warn: this.warn, fail });
    return use(await Pipeline.open(session)).finally(() => session.close());
  }

  private async lines(request: Request): Promise<string[]> {
    const { tool, call } = this;
    const isSearch = call.tool === 'search';
    const limit = isSearch ? (call.given.limit ?? DEFAULT_RECORDS) : Infinity;
    // One more than is shown tells whether there are more.
    const ordered = isSearch ? { maxCount: limit + 1, sort: request.sources.length > 1 } : {};
    const { kept, seen } = await this.withPipeline({ ...request, ...ordered }, (pipeline) =>
      this.linesThatFit(pipeline, limit),
    );
    const head = call.tool === 'fields' ? [inputsLine(request.sources)] : [];
    if (seen === 0) return [...head, `No ${tool.noun}s.`];
    if (seen === kept.length) return [...head, ...kept];
    const total = isSearch ? await this.matchCount(request) : seen;
    const why =
      kept.length === limit ? 'raise limit' : `at most ${figure(MAX_ANSWER_SIZE)} characters fit`;
    const shown = plural(kept.length, tool.noun);
    const what =
      call.tool === 'sql' ? `only the first ${shown}` : `only ${shown} of ${figure(total)}`;
    return [...head, ...kept, `[cut] This shows ${what} (${why}): ${tool.narrowing}.`];
  }

  /** A report's lines are all counted. Those of SQL could be a whole log's, and are not. */
  private async linesThatFit(
    pipeline: Pipeline,
    limit: number,
  ): Promise<{ kept: string[]; seen: number }> {
    const { tool, call } = this;
    const printing = { normalize: call.tool === 'search', maxValueSize: MAX_VALUE_SIZE };
    const kept: string[] = [];
    let seen = 0;
    let size = 0;
    for await (const line of answerLines(
      pipeline,
      tool.wanted(call.given),
      tool.format,
      printing,
    )) {
      size += line.length + 1;
      seen++;
      if (seen === 1) kept.push(shortenText(line, MAX_ANSWER_SIZE));
      else if (size <= MAX_ANSWER_SIZE && seen <= limit) kept.push(line);
      else if (call.tool === 'sql') break;
    }
    return { kept, seen };
  }

  private async matchCount(request: Request): Promise<number> {
    const counted = (pipeline: Pipeline): Promise<string[]> =>
      allLines(answerLines(pipeline, reportOf(count), undefined));
    return Number((await this.withPipeline(request, counted))[0]);
  }
}

function inputsLine(sources: readonly Source[]): string {
  const names = sources.slice(0, MAX_INPUTS_NAMED).map(({ name }) => shortenText(name, 100));
  const more = sources.length - names.length;
  return `[inputs] ${names.join(', ')}${more ? `, and ${figure(more)} more` : ''}`;
}

export function serveCall(): void {
  process.on('disconnect', () => process.exit());
  process.once('message', async (call: ToolCall) => {
    process.send?.(await new Answering(call).answer());
  });
}
