import { isDeepStrictEqual } from 'node:util';
import { Batches } from '../base/Batches.js';
import { GrantlineError } from '../base/errors.js';
import { allOf, fromUserCode, remember, type MaybePromise } from '../base/maybePromise.js';
import { Numbering } from '../base/Numbering.js';
import { toClientError } from '../database/databaseErrors.js';
import { whileDeciding } from '../database/statementWatch.js';
import { idOf } from '../model/ids.js';
import type { Key, Model } from '../model/model.js';
import { CodeError, type BatchCheck, type Check, type NamedCode, type Scope, type ScopeInput } from '../policy/code.js';
import type { Args } from '../policy/Evaluator.js';
import type { Permission, Rule } from '../policy/permission.js';

type AnyCheck = NamedCode<Check | BatchCheck>;

/** Objects that wait for the same check with the same arguments. */
interface Question {
  readonly check: AnyCheck;
  readonly model: Model | undefined;
  readonly args: Args;
  readonly permission: Permission | undefined;
}

export interface CodeEnvironment {
  input(name: string): Omit<ScopeInput<unknown>, 'permission'>;
  entity(model: Model, key: Key): Promise<object | undefined>;
}

/** Calls the user's scopes and checks. A throw becomes a `CodeError`, so that it is never taken for a denial. */
export class CodeRunner {
  readonly #waiting = new Set<Question>();
  /** Each request is a list of keys or, where the question has no model, of plain values. */
  readonly #batches = new Batches<Question, readonly unknown[], unknown[]>(async (question, requests) => {
    this.#waiting.delete(question);
    const { model, check } = question;
    // One list seldom holds a value twice, and looking for that costs more than most checks.
    if (!model && requests.length === 1 && check.code.kind === 'check')
      return [await this.#answers(question, requests[0] ?? [])];
    const distinct = new Numbering<unknown>(model && ((key) => idOf(key as Key)));
    const places = requests.map((subjects) => subjects.map((subject) => distinct.add(subject)));
    const answers = await (model
      ? this.#answersOnStored(question, model, distinct.items as Key[])
      : this.#answers(question, distinct.items));
    return places.map((own) => own.map((place) => answers[place]));
  });

  readonly #refusals = new Map<unknown, Map<unknown, GrantlineError>>();

  constructor(private readonly environment: CodeEnvironment) {}

  async scope({ name, code }: NamedCode<Scope>, permission: Permission | undefined): Promise<unknown> {
    const input = { ...this.environment.input(name), permission: permission?.name };
    return orThrow(await whileDeciding(() => attempt(name, code, input, failure)));
  }

  /** The error with which a check of these rules has refused an object: one with this key, or else this plain value. */
  refusalOf(rules: readonly Rule[], subject: unknown): GrantlineError | undefined {
    const refusals = rules.flatMap(({ model, requirements }) =>
      requirements.map((it) => it.kind === 'check' && this.#refusals.get(it.code)?.get(subjectName(model, subject))),
    );
    return refusals.find((refusal) => refusal) || undefined;
  }

  /** Runs a check on a stored object. */
  async check(check: AnyCheck, model: Model, key: Key, args: Args, permission?: Permission): Promise<unknown> {
    return (await this.#ask({ check, model, args, permission }, [key]))[0];
  }

  /** Runs a check on values that are no model's objects, such as the parent of a plain field. */
  checkValues(check: AnyCheck, values: readonly unknown[], args: Args): Promise<unknown[]> {
    return this.#ask({ check, model: undefined, args, permission: undefined }, values);
  }

  async #ask(question: Question, subjects: readonly unknown[]): Promise<unknown[]> {
    const same = ({ check, model, args, permission }: Question) =>
      check.code === question.check.code &&
      model === question.model &&
      permission === question.permission &&
      (args === question.args || isDeepStrictEqual(args, question.args));
    const waiting = [...this.#waiting].find(same) ?? question;
    this.#waiting.add(waiting);
    return (await this.#batches.load(waiting, subjects)).map((answer, index) => {
      if (!(answer instanceof Refusal)) return orThrow(answer);
      const refusals = remember(this.#refusals, question.check.code, () => new Map());
      refusals.set(subjectName(question.model, subjects[index]), answer.error);
      // Neither true nor false, so that it counts against the viewer in an `@allow` and in a `@deny`.
      return undefined;
    });
  }

  /** Undefined for an object that is gone. */
  async #answersOnStored(question: Question, model: Model, keys: readonly Key[]): Promise<unknown[]> {
    const entities = await Promise.all(keys.map((key) => this.environment.entity(model, key)));
    const answers = await this.#answers(question, entities.filter(Boolean));
    let next = 0;
    return entities.map((entity) => entity && answers[next++]);
  }

  /** An error in place of an answer fails that object alone. */
  async #answers(
    { check: { name, code }, args, permission }: Question,
    objects: readonly unknown[],
  ): Promise<unknown[]> {
    const { viewer, context, can } = this.environment.input(name);
    const asked = permission?.name;
    if (code.kind === 'check') {
      // Written out, since a spread for each object takes longer than a simple check.
      const answer = (object: unknown) =>
        attempt(name, code, { viewer, context, can, permission: asked, args, object }, refusalOrFailure);
      return allOf(whileDeciding(() => objects.map(answer)));
    }
    const input = { viewer, context, can, permission: asked, args, objects };
    const answers =
      objects.length === 0 ? [] : orThrow(await whileDeciding(() => attempt(name, code, input, refusalOrFailure)));
    if (answers instanceof Refusal) return objects.map(() => answers);
    if (Array.isArray(answers) && answers.length === objects.length)
      return answers.map((answer) => (isRefusal(answer) ? new Refusal(answer) : answer));
    const cause = new Error(
      `It got ${objects.length} and returned ${Array.isArray(answers) ? answers.length : typeof answers}.`,
    );
    throw new CodeError(`The batch check "${name}" must return a list with one answer for each object.`, { cause });
  }
}

/** A check's answer that it refuses, with a message for the client. */
class Refusal {
  constructor(readonly error: GrantlineError) {}
}

function isRefusal(error: unknown): error is GrantlineError {
  return error instanceof GrantlineError && (error.code === 'FORBIDDEN' || error.code === 'BAD_USER_INPUT');
}

function subjectName(model: Model | undefined, subject: unknown): unknown {
  return model && Array.isArray(subject) ? `${model.name} ${idOf(subject)}` : subject;
}

/** Gives the answer, or what `onError` makes of an error, and waits only for code that does. */
function attempt<Input>(
  name: string,
  code: { run(input: Input): unknown },
  input: Input,
  onError: typeof failure,
): MaybePromise<unknown> {
  try {
    const answer = fromUserCode(code.run(input));
    if (!(answer instanceof Promise)) return answer instanceof Error ? onError(name, answer) : answer;
    return answer.then(
      (settled) => (settled instanceof Error ? onError(name, settled) : settled),
      (cause) => onError(name, cause),
    );
  } catch (cause) {
    return onError(name, cause);
  }
}

function refusalOrFailure(name: string, cause: unknown): unknown {
  return isRefusal(cause) ? new Refusal(cause) : failure(name, cause);
}

function failure(name: string, cause: unknown): unknown {
  if (cause instanceof CodeError || toClientError(cause)?.code === 'UNAVAILABLE') return cause;
  return new CodeError(`The permission code "${name}" failed.`, { cause });
}

function orThrow(answer: unknown): unknown {
  if (answer instanceof Error) throw answer;
  return answer;
}
