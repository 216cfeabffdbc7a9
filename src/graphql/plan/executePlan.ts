import {
  getArgumentValues,
  getOperationAST,
  getVariableValues,
  GraphQLError,
  isObjectType,
  locatedError,
  responsePathAsArray,
  type ExecutionArgs,
  type ExecutionResult,
  type FieldNode,
  type GraphQLResolveInfo,
} from 'graphql';
import { GrantlineError, withoutStack } from '../../base/errors.js';
import { isThenable, type MaybePromise } from '../../base/maybePromise.js';
import { failure } from '../execution/metering.js';
import { Refusal, type ServedResolver } from '../execution/Resolve.js';
import { operationOf, type Operation } from '../Operation.js';
import type { AnyField } from '../schema/typesOf.js';
import { fragmentsOf } from './collectFields.js';
import type { Executed, FieldPlan, ValuePlan } from './Plan.js';

type Path = GraphQLResolveInfo['path'];

/**
 * Gives what graphql-js's `execute` gives, but follows the plan of a query, which is several times quicker for each
 * field that came with its row. It decides nothing: any other field runs its served resolver. Undefined, with
 * nothing run, for an operation that is left to graphql-js.
 */
export function executePlan(
  args: Pick<ExecutionArgs, 'schema' | 'document' | 'contextValue' | 'operationName' | 'variableValues'>,
): Promise<ExecutionResult> | undefined {
  const { schema, document, contextValue } = args;
  const running = operationOf(contextValue);
  // A field that is read from its row notes nothing of what it rests on.
  running.sharing.restsOnViewer();
  const operation = getOperationAST(document, args.operationName);
  if (operation?.operation !== 'query') return undefined;
  const { coerced } = getVariableValues(schema, operation.variableDefinitions ?? [], args.variableValues ?? {}, {
    maxErrors: 1,
  });
  if (!coerced) return undefined;

  const executed = { schema, operation, fragments: fragmentsOf(document), variableValues: coerced };
  const plan = running.blueprint.plans.of(executed);
  try {
    plan.followable ??= isFollowable(plan.roots);
  } catch {
    // A null condition of `@skip`: graphql-js knows where that error belongs.
  }
  if (!plan.followable) return undefined;
  return new Execution(executed, contextValue, running, running.trace?.detailed === true).run(plan.roots);
}

/** Introspection and types that are found at run time are left to graphql-js, as is a key that objects cannot have. */
function isFollowable(fields: readonly FieldPlan[]): boolean {
  return fields.every((field) => {
    const { key, name, resolve, value } = field;
    if (key === '__proto__' || !value || !resolve) return key !== '__proto__' && name === '__typename';
    return value.serialize || (isObjectType(value.type) && !value.type.isTypeOf && isFollowable(field.below()));
  });
}

class Execution {
  readonly #errors: GraphQLError[] = [];
  readonly #denials = new Map<Refusal, GrantlineError>();
  readonly #located = new Map<FieldPlan, GraphQLError>();
  readonly #nulled = new Set<Path | undefined>();

  /** With `traced` every resolver runs, so that it is recorded. */
  constructor(
    private readonly executed: Executed,
    private readonly context: unknown,
    private readonly running: Operation,
    private readonly traced: boolean,
  ) {}

  async run(roots: readonly FieldPlan[]): Promise<ExecutionResult> {
    let data: ExecutionResult['data'] = null;
    try {
      data = await this.#object(roots, undefined, undefined);
    } catch (error) {
      this.#report(error as GraphQLError, undefined);
    }
    return this.#errors.length === 0 ? { data } : { errors: this.#errors, data };
  }

  #object(
    fields: readonly FieldPlan[],
    parent: unknown,
    prev: Path | undefined,
  ): MaybePromise<Record<string, unknown>> {
    // With a prototype, it is quicker to build and to write as JSON.
    const data: Record<string, unknown> = {};
    let waiting: Promise<unknown>[] | undefined;
    try {
      for (const field of fields) {
        const value = (data[field.key] = this.#field(field, parent, prev));
        if (value instanceof Promise) (waiting ??= []).push(value.then((settled) => (data[field.key] = settled)));
      }
    } catch (error) {
      if (!waiting) throw error;
      const fail = () => Promise.reject(error);
      return Promise.all(waiting).then(fail, fail);
    }
    return waiting ? Promise.all(waiting).then(() => data) : data;
  }

  #field(field: FieldPlan, parent: unknown, prev: Path | undefined): unknown {
    const { value, resolve } = field;
    if (!resolve || !value) return field.parentType.name;
    const path = { prev, key: field.key, typename: field.parentType.name };
    let result: unknown;
    try {
      result = this.traced ? undefined : field.read?.(parent);
      if (result !== undefined && !(result instanceof Refusal))
        resolve.spend?.(this.running.budget, result, field.nodes, this.executed.fragments);
    } catch (error) {
      return this.#fail(failure(this.running, error, { fieldNodes: field.nodes, path }), field, value, path);
    }
    if (typeof result === 'string' && value.keepsText) return result;
    if (result !== undefined && !(result instanceof Refusal)) return this.#place(result, field, value, path);

    // To throw for each refused row would take longer than all else that is done for it.
    const known = result && this.#denials.get(result);
    if (known) return this.#fail(failure(this.running, known, { fieldNodes: field.nodes, path }), field, value, path);
    try {
      result = this.#resolve(resolve, field, parent, path);
    } catch (error) {
      if (result instanceof Refusal && error instanceof GrantlineError) this.#denials.set(result, error);
      return this.#fail(error, field, value, path);
    }
    return this.#place(result, field, value, path);
  }

  #resolve(resolve: ServedResolver, field: FieldPlan, parent: unknown, path: Path): unknown {
    const { schema, operation, fragments, variableValues } = this.executed;
    const definition = field.definition as AnyField;
    // Written out, since spreading would cost more than most resolvers do.
    return resolve(parent, getArgumentValues(definition, field.nodes[0] as FieldNode, variableValues), this.context, {
      fieldName: field.name,
      fieldNodes: field.nodes,
      returnType: definition.type,
      parentType: field.parentType,
      path,
      schema,
      fragments,
      rootValue: undefined,
      operation,
      variableValues,
    });
  }

  /** Completes a field or an item. An error ends here, unless the place cannot be null. */
  #place(result: unknown, field: FieldPlan, value: ValuePlan, path: Path): unknown {
    try {
      const completed = isThenable(result)
        ? Promise.resolve(result).then((settled) => this.#complete(settled, field, value, path))
        : this.#complete(result, field, value, path);
      return completed instanceof Promise
        ? completed.catch((error) => this.#fail(error, field, value, path))
        : completed;
    } catch (error) {
      return this.#fail(error, field, value, path);
    }
  }

  #complete(result: unknown, field: FieldPlan, { required, items, type, serialize }: ValuePlan, path: Path): unknown {
    if (result instanceof Error) throw result;
    if (result === null || result === undefined) {
      if (!required) return null;
      throw new Error(`Cannot return null for non-nullable field ${field.parentType}.${field.name}.`);
    }
    if (items) return this.#list(result, field, items, path);
    if (!serialize) return this.#object(field.below(), result, path);
    const serialized = serialize(result);
    if (serialized === null || serialized === undefined)
      throw new Error(`Expected \`${type}.serialize\` to return non-nullable value, returned: ${serialized}`);
    return serialized;
  }

  #list(list: unknown, field: FieldPlan, items: ValuePlan, prev: Path): unknown {
    if (typeof list !== 'object' || !(Symbol.iterator in Object(list)))
      throw new GraphQLError(`Expected Iterable, but did not find one for field "${field.parentType}.${field.name}".`);
    const completed: unknown[] = [];
    try {
      for (const item of list as Iterable<unknown>)
        completed.push(this.#place(item, field, items, { prev, key: completed.length, typename: undefined }));
    } catch (error) {
      // An earlier item may still fail, and an unhandled rejection would end the process.
      void Promise.allSettled(completed);
      throw error;
    }
    return completed.some((item) => item instanceof Promise) ? Promise.all(completed) : completed;
  }

  #fail(thrown: unknown, field: FieldPlan, { required }: ValuePlan, path: Path): null {
    const error = this.#locate(thrown, field, responsePathAsArray(path));
    if (required) throw error;
    this.#report(error, path);
    return null;
  }

  /** A `GraphQLError` takes longer to make than a row to read, so one refusal of many rows differs only in its path. */
  #locate(thrown: unknown, field: FieldPlan, path: (string | number)[]): GraphQLError {
    const earlier = this.#located.get(field);
    if (earlier && earlier.originalError === thrown) return Object.assign(Object.create(earlier), { path });
    const error = withoutStack(() => locatedError(thrown, field.nodes, path));
    if (thrown instanceof GrantlineError) this.#located.set(field, error);
    return error;
  }

  /** What fails below a place that is null already is not reported. */
  #report(error: GraphQLError, path: Path | undefined): void {
    if (error === this.#errors.at(-1)) return;
    for (let above = path; above; above = above.prev) if (this.#nulled.has(above.prev)) return;
    this.#nulled.add(path);
    this.#errors.push(error);
  }
}
