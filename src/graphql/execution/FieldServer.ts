import { getNamedType, getNullableType, isListType, type GraphQLFieldConfig, type GraphQLObjectType } from 'graphql';
import { allOf, andThen } from '../../base/maybePromise.js';
import type { Model } from '../../model/model.js';
import type { Rule } from '../../policy/permission.js';
import type { Blueprint } from '../Blueprint.js';
import { operationOf } from '../Operation.js';
import { inStage } from '../provenance/FieldRun.js';
import { inFieldSpan } from '../provenance/fieldSpan.js';
import { customResolverOf } from '../schema/readDeclarations.js';
import { isBuiltIn } from '../schema/readGuards.js';
import { possibleTypes, rootKindOf, type AnyField } from '../schema/typesOf.js';
import { admit } from './admit.js';
import { admitConnection } from './admitConnection.js';
import { enforceGuards, guardedRead, isAboutViewer, passesAtAll } from './enforceGuards.js';
import { generatedResolvers } from './generatedResolvers.js';
import { InputGuards } from './inputGuards.js';
import { listDepth, maskResult, propertyResolver } from './masking.js';
import { mutationResolver } from './mutationResolver.js';
import { hidden, reading, rowOf, type Call, type Read, type Resolve, type ServedResolver } from './Resolve.js';
import { isOpenToAll, type Sharing } from './Sharing.js';
import { subscriptionResolvers } from './subscriptionResolvers.js';
import { userResolver } from './userResolver.js';

type Resolvers = Pick<GraphQLFieldConfig<unknown, unknown>, 'resolve' | 'subscribe'>;
type Note = (sharing: Sharing) => void;

/** Chooses, once, the steps that each field needs: guards, then its resolver, then the view rules on its result. */
export class FieldServer {
  readonly #generated: ReadonlyMap<string, Resolve>;
  readonly #inputs: InputGuards;
  /** The model behind each generated connection type. */
  readonly #connections = new Map<string, Model>();

  constructor(
    private readonly blueprint: Blueprint,
    private readonly atomicMutations: boolean,
  ) {
    this.#generated = generatedResolvers(blueprint);
    this.#inputs = new InputGuards(blueprint);
    for (const [model, { connection }] of blueprint.generated) this.#connections.set(connection, model);
  }

  resolvers(type: GraphQLObjectType, field: AnyField): Resolvers {
    const { engine, unguarded, directives } = this.blueprint;
    const root = rootKindOf(unguarded, type);
    const model = engine.policy.modelOfType(type.name);
    const supplied = customResolverOf(field);
    const generated = this.#generated.get(`${type.name}.${field.name}`);
    const guarded = this.#guarding(type, field);
    const admitting = generated ? undefined : this.#admitting(field, root === 'subscription' ? hidden : null);
    const stored = model?.fields.get(field.name);
    const served = (resolve: Resolve) =>
      outermost(resolve, listDepth(field.type), this.#noting(type, field, guarded !== undefined));

    if (stored?.kind === 'scalar' && !supplied) {
      // The most common field of all gets the least around it.
      const read: Read = (parent) => rowOf(parent).value(stored);
      return { resolve: guarded ? served(guarded(reading(read), null)) : Object.assign(read, { read }) };
    }
    if (!root && !model && !generated && !supplied && !guarded && !admitting)
      return { resolve: propertyResolver(field.type) };

    const own = generated ?? userResolver(supplied, model);
    const guard = guarded ?? ((resolve: Resolve) => resolve);
    const finish = admitting ?? ((resolve: Resolve) => resolve);
    if (root === 'subscription') {
      const both = subscriptionResolvers(
        guard(userResolver(field.subscribe, undefined), null),
        finish(guard(own, hidden)),
      );
      return { subscribe: outermost(both.subscribe, 0), resolve: served(both.resolve) };
    }
    if (root !== 'mutation') return { resolve: served(finish(guard(own, null))) };
    const atomic = this.atomicMutations && !generated && !isBuiltIn(field, directives);
    return { resolve: served(finish(mutationResolver(guard(own, null), atomic))) };
  }

  /** Whether the field can be refused, or its object hidden. It is then nullable, so that its parent survives. */
  canBeWithheld(type: GraphQLObjectType, field: AnyField): boolean {
    const { unguarded, guards, directives } = this.blueprint;
    if (isBuiltIn(field, directives) && rootKindOf(unguarded, type)) return false;
    if (guards.fields.has(`${type.name}.${field.name}`) || this.#typeGuards(type, field).length > 0) return true;
    if (this.#inputs.of(`${type.name}.${field.name}`, field)) return true;
    if (isListType(getNullableType(field.type)) || this.#isConnectionPart(type)) return false;
    return possibleTypes(unguarded, field.type).some((target) => this.#canHide(target, type, field));
  }

  #canHide(target: GraphQLObjectType, type: GraphQLObjectType, field: AnyField): boolean {
    const { engine, guards } = this.blueprint;
    const model = engine.policy.modelOfType(target.name);
    if (!model) return guards.types.has(target.name);
    // A supplied entity may have global filters, and a resolver may return an object that is gone.
    const certain = model.derived && this.#generated.has(`${type.name}.${field.name}`);
    return !(certain && isOpenToAll(engine.policy, model));
  }

  /** Notes what the field's answer rests on. Undefined where that is nothing of Grantline's. */
  #noting(type: GraphQLObjectType, field: AnyField, guarded: boolean): Note | undefined {
    const { unguarded, engine, guards, directives, generated } = this.blueprint;
    const targets = possibleTypes(unguarded, field.type).map(({ name }) => name);
    const model = engine.policy.modelOfType(type.name);
    const personal =
      guarded ||
      (isBuiltIn(field, directives) && rootKindOf(unguarded, type)) ||
      targets.some((name) => guards.types.has(name) || (model && name === generated.get(model)?.permissions));
    if (personal) return (sharing) => sharing.restsOnViewer();
    const models = targets.flatMap((name) => this.#connections.get(name) ?? engine.policy.modelOfType(name) ?? []);
    return models.length === 0 ? undefined : (sharing) => models.forEach((each) => sharing.restsOnModel(each));
  }

  #isConnectionPart({ name }: GraphQLObjectType): boolean {
    return this.#connections.has(name) || this.#generated.has(`${name}.cursor`);
  }

  /** For each type that the field can return, its guards that need no object. Empty if one of the types has none. */
  #typeGuards(type: GraphQLObjectType, field: AnyField): Rule[][] {
    const { unguarded, guards } = this.blueprint;
    // A generated mutation may write what its caller cannot read.
    const writes = rootKindOf(unguarded, type) === 'mutation' && this.#generated.has(`${type.name}.${field.name}`);
    if (writes || this.#isConnectionPart(type)) return [];
    const listed = this.#connections.get(getNamedType(field.type).name);
    const targets = listed ? [listed] : possibleTypes(unguarded, field.type);
    const each = targets.map(({ name }) => (guards.types.get(name) ?? []).filter(isAboutViewer));
    return each.every((rules) => rules.length > 0) ? each : [];
  }

  /** `absent` is the result where a look-up finds nothing. */
  #guarding(type: GraphQLObjectType, field: AnyField): ((resolve: Resolve, absent: unknown) => Resolve) | undefined {
    const coordinate = `${type.name}.${field.name}`;
    const own = this.blueprint.guards.fields.get(coordinate);
    const supplied = this.#inputs.of(coordinate, field);
    const [first, ...others] = this.#typeGuards(type, field);
    const steps: Resolve[] = [];
    if (first) {
      // Under an interface or union the resolver runs if any one of its types could be seen.
      steps.push((call) =>
        andThen(
          allOf(others.map((rules) => allOf(rules.map((rule) => passesAtAll(call, rule))))),
          (verdicts) => verdicts.some((passed) => !passed.includes(false)) || enforceGuards(call, first, 'viewer'),
        ),
      );
    }
    if (own) steps.push((call) => enforceGuards(call, own));
    if (supplied) steps.push((call) => enforceGuards(call, supplied(call.args)));
    if (steps.length === 0) return undefined;
    return (resolve, absent) => {
      const guarded = steps.reduceRight(
        (next, step) => (call) => andThen(step(call), (present) => (present ? next(call) : absent)),
        inStage('resolving', resolve),
      );
      const read = own && steps.length === 1 && resolve.read ? guardedRead(own, resolve.read) : undefined;
      return Object.assign(inStage('guarding', guarded), { read });
    };
  }

  /** `whenHidden` is the result for a single object that the viewer may not see. */
  #admitting(field: AnyField, whenHidden: unknown): ((resolve: Resolve) => Resolve) | undefined {
    const { unguarded, engine, guards } = this.blueprint;
    const listed = this.#connections.get(getNamedType(field.type).name);
    const [nodeType] = listed ? possibleTypes(unguarded, unguarded.getType(listed.name) ?? field.type) : [];
    if (nodeType) return afterwards((call, result) => admitConnection(call, nodeType, result));

    const judged = ({ name }: GraphQLObjectType) =>
      engine.policy.modelOfType(name) !== undefined || guards.types.has(name);
    if (!possibleTypes(unguarded, field.type).some(judged)) return undefined;
    // Federation and Relay match these lists to their arguments by position.
    const keepPlaces =
      field.name === '_entities' || (field.name === 'nodes' && field.args.some(({ name }) => name === 'ids'));
    return afterwards(async (call, result) => {
      if (result === hidden || result === null || result === undefined) return result;
      const admitted = await admit(call, field.type, result, keepPlaces);
      const emptied = Array.isArray(admitted) && admitted.length === 0 && Array.isArray(result) && result.length > 0;
      return admitted === null || (emptied && whenHidden === hidden) ? whenHidden : admitted;
    });
  }
}

function afterwards(judge: (call: Call, result: unknown) => Promise<unknown>): (resolve: Resolve) => Resolve {
  return (resolve) => (call) =>
    andThen(resolve(call), (result) => {
      if (call.step) call.step.stage = 'admitting';
      return judge(call, result);
    });
}

/** Finds the operation, and keeps bugs from the client. `depth` is that of the lists in the result. */
function outermost(resolve: Resolve, depth: number, note?: Note): ServedResolver {
  const resolver: ServedResolver = (parent, args, context, info) => {
    const operation = operationOf(context);
    note?.(operation.sharing);
    const fail = (error: unknown) => {
      throw operation.setting.clientError(error);
    };
    const complete = (value: unknown) => maskResult(value, context, depth);
    try {
      const call = { operation, parent, args, context, info };
      const run = () => (operation.trace ? operation.trace.run(call, resolve) : resolve(call));
      const result = operation.span ? inFieldSpan(operation.span, parent, info, run) : run();
      if (!(result instanceof Promise)) return complete(result);
      return result.then((value) => (value instanceof Error ? fail(value) : complete(value)), fail);
    } catch (error) {
      return fail(error);
    }
  };
  return Object.assign(resolver, { read: resolve.read });
}
