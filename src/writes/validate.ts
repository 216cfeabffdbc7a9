import type { Failure } from '../base/errors.js';
import type { Judge } from '../decisions/Judge.js';
import type { Key } from '../model/model.js';
import { always, and, not, or, subtypeOf } from '../policy/condition.js';
import { noArgs } from '../policy/Evaluator.js';
import { needsCheck, permissionsUsedBy, type Rule } from '../policy/permission.js';
import { validationsOf, type Validation } from '../policy/validation.js';
import type { RowChange } from './RowChange.js';

/** For each object, and for each validation. */
type Answers = readonly (readonly (boolean | undefined)[])[];

/** The validations of one change. */
export class Validator {
  /** The parts that ask a permission, for which the write must not be its own warrant. */
  readonly asking: readonly Rule[];
  readonly #validations: readonly Validation[];
  #matchedBefore: Answers = [];
  #withoutEffect: Promise<[applies: Answers, passes: Answers]> | undefined;

  constructor(
    { engine }: Judge,
    private readonly change: RowChange,
  ) {
    const { model, validated } = change;
    this.#validations = validationsOf(engine.policy, model).filter(({ on }) => validated && on.includes(validated.on));
    this.asking = this.#validations
      .flatMap(({ when, require }) => [when ?? [], require].flat())
      .filter((rule) => permissionsUsedBy(rule).length > 0);
  }

  /** Call it before the change is applied. */
  async noteBefore(judge: Judge, allowed: Promise<unknown>): Promise<void> {
    if (this.#validations.some(({ before }) => before && needsCheck(before))) await allowed;
    this.#matchedBefore = await this.#answers(judge, this.change.keys ?? [], ({ before }) => before);
  }

  /** Call it just after the change is applied, with a judge that finds other rows without its effect. */
  async noteWithoutEffect(judge: Judge, keys: readonly Key[]): Promise<void> {
    const answers = (part: 'when' | 'require') =>
      this.#answers(judge, keys, (validation) => this.asking.find((rule) => rule === validation[part]));
    await (this.#withoutEffect = Promise.all([answers('when'), answers('require')]));
  }

  /** Call it once the whole write is made. */
  async failures(judge: Judge, keys: readonly Key[]): Promise<Failure[]> {
    const suspect = await this.#suspects(judge, keys);
    const failures = keys.flatMap((key, index) =>
      (suspect?.[index] === false ? [] : this.#validations).map(async (validation, place) => {
        if (this.#matchedBefore[index]?.[place] === false) return [];
        if (!(await this.#fails(judge, validation, key, (answers) => answers[index]?.[place]))) return [];
        const own = judge.code.refusalOf([validation.require], key);
        const field = own?.extensions.field ?? validation.field;
        return {
          message: own?.message ?? validation.message,
          field,
          path: this.change.validated?.paths?.[index] ?? [],
        };
      }),
    );
    return (await Promise.all(failures)).flat();
  }

  /** One question for each of many objects, in place of two for each validation. Undefined where all must be asked. */
  async #suspects({ binder, objects }: Judge, keys: readonly Key[]): Promise<boolean[] | undefined> {
    const rules = this.#validations.flatMap(({ when, require }) => [when ?? [], require].flat());
    if (keys.length < 2 || this.#withoutEffect || rules.some(needsCheck)) return undefined;
    const failing = this.#validations.map(async ({ when, require }) =>
      and(when ? await binder.rule(when) : always, not(await binder.rule(require))),
    );
    const fails = or(...(await Promise.all(failing)));
    return Promise.all(keys.map((key) => objects.test(this.change.model, key, fails)));
  }

  async #fails(judge: Judge, validation: Validation, key: Key, own: (answers: Answers) => boolean | undefined) {
    const { model, when, require } = validation;
    const { discriminator } = model;
    // Asked together they share a statement, but a check runs only where it counts.
    const [isOfType, applies, passes] = await Promise.all([
      !discriminator || model === this.change.model || judge.objects.test(model, key, subtypeOf(model)),
      !when || this.#matches(judge, when, key),
      needsCheck(require) ? undefined : this.#matches(judge, require, key),
    ]);
    const [applied, passed] = (await this.#withoutEffect)?.map(own) ?? [];
    if (!isOfType || !(applies || applied)) return false;
    const fails = passed === false || !(passes ?? (await this.#matches(judge, require, key)));
    judge.engine.witness?.saw(validation, !fails);
    return fails;
  }

  #answers(judge: Judge, keys: readonly Key[], partOf: (validation: Validation) => Rule | undefined): Promise<Answers> {
    const parts = this.#validations.map(partOf);
    return Promise.all(
      keys.map((key) => Promise.all(parts.map(async (rule) => rule && this.#matches(judge, rule, key)))),
    );
  }

  #matches(judge: Judge, rule: Rule, key: Key): Promise<boolean> {
    return judge.evaluator.matches(rule, key, this.change.args ?? noArgs);
  }
}
