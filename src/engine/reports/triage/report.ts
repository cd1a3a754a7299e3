// `--triage`: what broke, when and where. It goes through the folders here in this order:
//   sampling  reads the logs into a weighted sample of bounded size
//   scene     makes of that the signals to watch, and the facets that records are sliced by
//   search    finds the episodes in which a signal changed, their causes, and the incidents
//   telling   puts those in rows, and in a story
import type { ReportKind } from '../report.js';

export const triage: ReportKind = {
  name: 'triage',
  help: 'Say what broke, when and where',
  compares: true,
  rereads: true,
  seeks: true,
  prepare: (question, context) => ({
    answer: async (gather) => (await import('./triage.js')).runTriage(gather, question, context),
  }),
};
