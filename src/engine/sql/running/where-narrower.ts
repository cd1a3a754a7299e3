// Applies a WHERE to the rows of a batch.
import type { Comparison } from '../../../grammar/ast.js';
import { LqError } from '../../../grammar/errors.js';
import type { BatchTest } from '../../batch/condition-narrower.js';
import { narrowerOfComparison, narrowerOfTest } from '../../batch/narrowing.js';
import type { Narrower } from '../../plan/column-batch.js';
import { ACCEPTS } from '../../plan/condition.js';
import type { Sink } from '../../plan/cursor.js';
import { conjunctsOf, fieldsInTerms, type Term } from '../../plan/term.js';
import { compileTest, type Environment } from './evaluate.js';

function narrowerOfTerm(term: Term, test: () => boolean): Narrower {
  if (term.kind === 'call' && Object.hasOwn(ACCEPTS, term.name)) {
    const [subject, bound] = term.operands;
    if (subject.kind === 'field' && bound.kind === 'constant' && typeof bound.value === 'number') {
      return narrowerOfComparison(subject.field, term.name as Comparison, bound.value, test);
    }
  }
  return narrowerOfTest(fieldsInTerms([term]), test);
}

/**
 * The conjuncts are applied in order, up to the first that the batch cannot serve, since one may
 * guard the next. A row that makes one fail with an error is kept, to do so again in its turn.
 */
export function whereNarrower(where: Term | undefined, environment: Environment): Sink['narrow'] {
  if (!where) return undefined;
  let hasFailed = false;
  const testOf = (term: Term): BatchTest => {
    const holds = compileTest(term, environment);
    const holdsOrFails = (): boolean => {
      try {
        return holds();
      } catch (error) {
        if (!(error instanceof LqError)) throw error;
        hasFailed = true;
        return true;
      }
    };
    return { fields: fieldsInTerms([term]), narrow: narrowerOfTerm(term, holdsOrFails) };
  };
  let tests: BatchTest[] | undefined;
  return (batch, list) => {
    tests ??= conjunctsOf(where).map(testOf);
    for (const { fields, narrow } of tests) {
      if (list.count === 0) return true;
      if (hasFailed || !batch.has(fields)) return false;
      narrow(batch, list);
    }
    return !hasFailed;
  };
}
