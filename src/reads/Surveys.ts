import { hash } from 'node:crypto';
import { BoundedCache } from '../base/BoundedCache.js';
import { identityOf, type Condition } from '../policy/condition.js';

/** Among the branches of a viewer's rules that start from another table, the indexes of those with many rows. */
export type Survey = readonly number[];

const REMEMBERED = 20_000;
const LIFE_MS = 60_000;
/** A read this slow suggests that few rows have become many. */
const SLOW_MS = 100;

/**
 * Remembers where viewers hold few rows, so that their next lists can be smaller statements. It holds no decision:
 * a statement tests every rule, and gives the same rows, whatever is remembered here.
 */
export class Surveys {
  readonly #surveys = new BoundedCache<{ survey: Survey; expires: number }>(REMEMBERED);

  /** `read` gets what is known of the rows that match a condition. Where that is nothing, `surveyOf` its result is kept. */
  async read<Result>(
    condition: Condition,
    read: (survey: Survey | undefined) => Promise<Result>,
    surveyOf: (result: Result) => Survey | undefined,
  ): Promise<Result> {
    const key = hash('sha256', identityOf(condition), 'base64');
    const started = performance.now();
    const known = this.#surveys.get(key);
    if (known && known.expires > started) {
      try {
        return await read(known.survey);
      } finally {
        if (performance.now() - started > SLOW_MS) known.expires = 0;
      }
    }
    const result = await read(undefined);
    const survey = surveyOf(result);
    if (survey) this.#surveys.set(key, { survey, expires: started + LIFE_MS });
    return result;
  }
}
