import { resolve } from 'node:path';
import { remember } from '../../base/maybePromise.js';
import type { Witness } from '../../decisions/Engine.js';
import type { Blueprint } from '../../graphql/Blueprint.js';
import { OWN_SOURCE } from '../../graphql/schema/locate.js';
import { CodeError } from '../../policy/code.js';
import { rulesOf, type Rule } from '../../policy/permission.js';
import type { Validation } from '../../policy/validation.js';

type Decider = Rule | Validation;

interface Seen {
  readonly source: string;
  readonly text: string;
  passed: boolean;
  refused: boolean;
}

/** Which of the projects' own rules, guards and validations the tests have seen pass, and which refuse. */
export class Coverage {
  readonly #seen = new Map<string, Seen>();

  get total(): number {
    return this.#seen.size;
  }

  gaps(): string[] {
    return [...this.#seen.values()]
      .filter(({ passed, refused }) => !passed || !refused)
      .toSorted((a, b) => a.source.localeCompare(b.source, 'en', { numeric: true }))
      .map(({ source, text, passed, refused }) => {
        return `${source}: never ${passed ? 'refused' : refused ? 'passed' : 'asked'}: ${text}`;
      });
  }

  /** Several files may test one project. */
  witnessFor(dir: string, { engine: { policy }, guards }: Blueprint): Witness {
    const keyOf = ({ source, directive }: Decider) => JSON.stringify([resolve(dir), source, directive]);
    const rules = [...[...policy.permissions.values()].flatMap(rulesOf), ...[...policy.writeGuards.values()].flat()];
    for (const decider of [...rules, ...guards.all(), ...policy.validations]) {
      const { source, text } = decider;
      if (source === undefined || source.startsWith(OWN_SOURCE)) continue;
      const always = 'effect' in decider && matchesAlways(decider) ? decider.effect : undefined;
      // What cannot happen is not asked for.
      remember(this.#seen, keyOf(decider), () => ({
        source,
        text,
        passed: always === 'deny',
        refused: always === 'allow',
      }));
    }

    const witness: Witness = {
      saw: (decider, passed) => {
        const seen = this.#seen.get(keyOf(decider));
        if (seen) seen[passed ? 'passed' : 'refused'] = true;
      },
      async asked(judge, permission, key, args) {
        const { binder, evaluator } = judge;
        if (!binder.asksRules) return;
        try {
          if (permission.view) {
            await witness.asked(judge, permission.view, key, args);
            if (!(await evaluator.holds(permission.view, key))) return;
          }
          const held = await evaluator.holds(permission.alone, key, args);
          for (const rule of rulesOf(permission.alone)) {
            const passed = (await evaluator.matches(rule, key, args, permission)) !== (rule.effect === 'deny');
            // A rule that was outvoted has not been seen to work.
            if (passed === held) witness.saw(rule, passed);
          }
        } catch (error) {
          // The decision itself may never have run this code, so its failure must not change the test's result.
          if (!(error instanceof CodeError)) throw error;
        }
      },
    };
    return witness;
  }
}

function matchesAlways({ requirements }: Rule): boolean {
  return requirements.every((it) => it.kind === 'audience' && it.audience === 'ANYONE');
}
