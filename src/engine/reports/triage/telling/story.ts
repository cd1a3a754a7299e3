// An incident as a chapter of the story, for a person to read.
import type { Chapter, Fact } from '../../../output/story/story.js';

import type { Finding } from '../search/confirm.js';
import { opensLog } from '../search/episodes.js';
import { directionOf } from '../search/rules.js';
import { testsOf } from '../search/slices.js';
import { type Account, type SymptomStatement, signalTests, symptomFigures } from './account.js';
import { chartOf } from './charts.js';
import type { Teller } from './teller.js';

export const CAVEAT =
  '"Where" names the records that the trouble was found in. That is a correlation, and no proof of its cause.';

/** The kinds of symptom that a reader knows by another word. */
const SYMPTOM_NAMES: Readonly<Record<string, string>> = {
  fault: 'new error',
  alarm: 'message',
  chatter: 'message',
  vanishing: 'vanished',
};
const MAX_CHARTS = 3;
/** How many records are shown of what then went missing. */
const LAST_WORDS = 20;
const MAX_OTHER_SYMPTOMS = 4;

function sentenceOf(teller: Teller, symptom: SymptomStatement): string {
  const { text, start, end, ending, finding } = symptom;
  const { sample, timeline } = teller.scene;
  if (!sample.isTimed) return text;

  const isGiven = finding.episode.from === timeline.boundary && sample.baselineLength > 0;
  const since = opensLog(finding.episode) ? 'from' : 'at';
  const began = `${text} ${isGiven ? 'by' : since} ${teller.clock(start)}`;
  return end === undefined ? began : `${began} and ${ending} at ${teller.clock(end)}`;
}

/** For what went missing, it shows the last that was heard. */
function commandOf(teller: Teller, finding: Finding): string {
  const { scene } = teller;
  const { slice, kind, start, end, hits } = finding;
  const { millis, baselineLength } = scene.sample;
  const inputs = slice.find(({ facet }) => facet.kind === 'input');
  const paths = inputs?.codes.map((code) => inputs.facet.texts[code]);
  const tests = [...signalTests(scene, finding), ...testsOf(slice)];
  if (directionOf(kind) === 'up') return teller.commandFor(tests, start, end, paths);
  if (baselineLength > 0) return teller.commandFor(tests, undefined, undefined, teller.baselines);
  const lastWords = Math.min(start, millis[hits[Math.max(0, hits.length - LAST_WORDS)]]);
  return teller.commandFor(tests, lastWords, end, paths);
}

export function chapterOf(teller: Teller, account: Account): Chapter {
  const { incident, symptoms, causes, patterns, events } = account;
  const [main, ...rest] = symptoms;
  // A pattern says all that there is to say of a message.
  const others = rest
    .filter(({ finding }) => finding.signal.kind !== 'message')
    .slice(0, MAX_OTHER_SYMPTOMS);
  const command = commandOf(teller, incident.causes[0]?.finding ?? main.finding);
  const everywhere: Fact = {
    label: 'where',
    text: 'everywhere: no field sets these records apart',
  };
  const facts: Fact[] = [
    ...causes.flatMap(({ text, figures }, at): Fact[] => {
      const { finding } = incident.causes[at];
      const isOfMain = finding.signal === main.finding.signal;
      const fact = {
        text,
        figures: isOfMain ? figures : `${SYMPTOM_NAMES[finding.kind] ?? finding.kind}: ${figures}`,
        isWhole: true,
      };
      if (finding === incident.causes[0].finding)
        return [{ ...fact, label: at === 0 ? 'where' : 'or' }];
      const isSaid = symptoms.some(
        (one) => one.finding === finding && !one.isOfAll && (one === main || others.includes(one)),
      );
      return isSaid ? [] : [{ ...fact, label: 'also in' }];
    }),
    ...(causes.length === 0 ? [everywhere] : []),
    ...others.map((one) => ({
      label: 'also',
      text: `${sentenceOf(teller, one)}: ${symptomFigures(one)}`,
      isWhole: true,
    })),
    ...patterns.map(({ kind, text, figures }) => ({ label: kind, text, figures })),
    ...events.map(({ start, text }) => ({
      label: 'before',
      text: `${teller.clock(start)} ${text}`,
    })),
    { label: 'see', text: command, isWhole: true },
  ];
  return {
    headline: `${sentenceOf(teller, main)}: ${symptomFigures(main)}`,
    charts: [main, ...others].slice(0, MAX_CHARTS).map((one) => chartOf(teller, one, events)),
    facts,
  };
}
