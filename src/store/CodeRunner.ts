import { isDeepStrictEqual } from 'node:util';
import { idOf } from '../model/ids.js';
import type { Key, Model } from '../model/model.js';
import { CodeError, type BatchCheck, type Check, type NamedCode, type Scope, type ScopeInput } from '../policy/code.js';
import type { Args } from '../policy/Evaluator.js';
import type { Permission } from '../policy/permission.js';
import { Batches } from './Batches.js';
import { toClientError } from './databaseErrors.js';
import { whileDeciding } from './statementWatch.js';

type AnyCheck = NamedCode<Check | BatchCheck>;

/** Objects that wait for the same check with the same arguments. */
interface Question {
  readonly check: AnyCheck;
  readonly model: Model | undefined;
  readonly args: Args;
  readonly permission: Permission | undefined;
}

type Subject = { key: Key } | { value: unknown };

export interface CodeEnvironment {
  input(name: string): Omit<ScopeInput<unknown>, 'permission'>;
  entity(model: Model, key: Key): Promise<object | undefined>;
}

/** Calls the user's scopes and checks. A throw becomes a `CodeError`, so that it is never taken for a denial. */
export class CodeRunner {
  readonly #waiting = new Set<Question>();
  readonly #batches = new Batches<Question, Subject, unknown>(async (question, subjects) => {
    this.#waiting.delete(question);
    const identities = subjects.map((subject) => ('key' in subject ? idOf(subject.key) : subject.value));
    const distinct = new Map(subjects.map((subject, index) => [identities[index], subject]));
    const loaded = await Promise.all(
      [...distinct].map(async ([identity, subject]) => {
        if ('value' in subject) return [{ identity, object: subject.value }];
        const object = question.model && (await this.environment.entity(question.model, subject.key));
        return object ? [{ identity, object }] : [];
      }),
    );
    const present = loaded.flat();
    const answers = await this.#answers(
      question,
      present.map(({ object }) => object),
    );
    const byIdentity = new Map(present.map(({ identity }, index) => [identity, answers[index]]));
    return identities.map((identity) => byIdentity.get(identity));
  });

  constructor(private readonly environment: CodeEnvironment) {}

  scope({ name, code }: NamedCode<Scope>, permission: Permission | undefined): Promise<unknown> {
    return attempt(name, () => code.run({ ...this.environment.input(name), permission: permission?.name }));
  }

  /** Runs a check on a stored object. */
  check(check: AnyCheck, model: Model, key: Key, args: Args, permission?: Permission): Promise<unknown> {
    return this.#ask({ check, model, args, permission }, { key });
  }

  /** Runs a check on a value that is no model's object, such as the parent of a plain field. */
  checkValue(check: AnyCheck, value: unknown, args: Args): Promise<unknown> {
    return this.#ask({ check, model: undefined, args, permission: undefined }, { value });
  }

  #ask(question: Question, subject: Subject): Promise<unknown> {
    const same = ({ check, model, args, permission }: Question) =>
      check.code === question.check.code &&
      model === question.model &&
      permission === question.permission &&
      (args === question.args || isDeepStrictEqual(args, question.args));
    const waiting = [...this.#waiting].find(same) ?? question;
    this.#waiting.add(waiting);
    return this.#batches.load(waiting, subject);
  }

  /** An error in place of an answer fails that object alone. */
  async #answers({ check: { name, code }, args, permission }: Question, objects: unknown[]): Promise<unknown[]> {
    const input = { ...this.environment.input(name), permission: permission?.name, args };
    if (code.kind === 'check') {
      return Promise.all(
        objects.map((object) => attempt(name, () => code.run({ ...input, object })).catch((error) => error)),
      );
    }
    const answers = objects.length === 0 ? [] : await attempt(name, () => code.run({ ...input, objects }));
    if (Array.isArray(answers) && answers.length === objects.length) return answers;
    const cause = new Error(
      `It got ${objects.length} and returned ${Array.isArray(answers) ? answers.length : typeof answers}.`,
    );
    throw new CodeError(`The batch check "${name}" must return a list with one answer for each object.`, { cause });
  }
}

async function attempt(name: string, run: () => unknown): Promise<unknown> {
  try {
    const answer = await whileDeciding(run);
    if (answer instanceof Error) throw answer;
    return answer;
  } catch (cause) {
    if (cause instanceof CodeError || toClientError(cause)?.code === 'UNAVAILABLE') throw cause;
    throw new CodeError(`The permission code "${name}" failed.`, { cause });
  }
}
