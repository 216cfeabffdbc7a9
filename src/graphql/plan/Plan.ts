import {
  getNamedType,
  getNullableType,
  GraphQLID,
  GraphQLString,
  isLeafType,
  isListType,
  isObjectType,
  type FieldNode,
  type GraphQLNamedOutputType,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
} from 'graphql';
import { remember } from '../../base/maybePromise.js';
import type { Model } from '../../model/model.js';
import type { ReadPlan } from '../../reads/ReadPlan.js';
import type { Read, ServedResolver } from '../execution/Resolve.js';
import type { AnyField } from '../schema/typesOf.js';
import { collectFields } from './collectFields.js';

/** An operation as it is executed. */
export type Executed = Pick<GraphQLResolveInfo, 'schema' | 'operation' | 'fragments' | 'variableValues'>;

/** The fields of all plans together, above which they are made afresh. */
const CACHED_FIELDS = 50_000;

/** Keeps the plans of each operation while its document lives: one for each way that its Boolean variables are set. */
export class Plans {
  #kept = new WeakMap<Executed['operation'], Map<string, Plan>>();
  #fields = 0;

  of({ schema, operation, fragments, variableValues }: Executed): Plan {
    if (this.#fields > CACHED_FIELDS) [this.#kept, this.#fields] = [new WeakMap(), 0];
    // These are all that `@skip` and `@include` can read. No other value may outlive its request.
    const switches = Object.entries(variableValues).filter(([, value]) => typeof value === 'boolean' || value === null);
    const variants = remember(this.#kept, operation, () => new Map());
    const key = switches.join();
    let plan = variants.get(key);
    if (
      plan?.source.schema !== schema ||
      Object.entries(fragments).some(([name, node]) => plan?.source.fragments[name] !== node)
    ) {
      plan = new Plan(
        { schema, operation, fragments, variableValues: Object.fromEntries(switches) },
        () => this.#fields++,
      );
      variants.set(key, plan);
    }
    return plan;
  }
}

/** The fields that are planned for one run of nodes, and for the longer runs that start with it. */
interface Planned {
  byType?: Map<GraphQLObjectType, FieldPlan>;
  longer?: WeakMap<FieldNode, Planned>;
}

/**
 * What an operation selects, as a tree of fields with fragments and conditions resolved. It holds no viewer and no
 * argument. A part is planned when it is first asked for, and a fragment's fields once, wherever it is spread.
 */
export class Plan {
  /** Whether `executePlan` can do without graphql-js. It fills this in. */
  followable: boolean | undefined;
  readonly #planned: Planned = {};
  #roots: readonly FieldPlan[] | undefined;

  constructor(
    readonly source: Executed,
    private readonly countField: () => void,
  ) {}

  get roots(): readonly FieldPlan[] {
    const { schema, operation } = this.source;
    const type = schema.getRootType(operation.operation);
    return (this.#roots ??= type ? this.select(type, [operation]) : []);
  }

  select(type: GraphQLObjectType, parents: Parameters<typeof collectFields>[2]): FieldPlan[] {
    return [...collectFields(this.source, type, parents).values()].map((nodes) => this.field(type, nodes));
  }

  field(type: GraphQLObjectType, nodes: readonly FieldNode[]): FieldPlan {
    let planned = this.#planned;
    for (const node of nodes) planned = remember((planned.longer ??= new WeakMap()), node, (): Planned => ({}));
    return remember((planned.byType ??= new Map()), type, () => (this.countField(), new FieldPlan(this, type, nodes)));
  }
}

/** A type, as completing a value needs it. */
export interface ValuePlan {
  readonly required: boolean;
  /** Set for a list. */
  readonly items?: ValuePlan;
  readonly type: GraphQLNamedOutputType;
  readonly serialize?: (value: unknown) => unknown;
  /** Whether `serialize` gives every string back as it is. */
  readonly keepsText: boolean;
}

/** One key of an object in the response. */
export class FieldPlan {
  readonly key: string;
  readonly name: string;
  /** All undefined for `__typename` and introspection. */
  readonly definition: AnyField | undefined;
  readonly value: ValuePlan | undefined;
  readonly resolve: ServedResolver | undefined;
  /** Set where the parent may hold the value. */
  readonly read: Read | undefined;
  /** What to read of its objects. `readPlanOf` fills it in. */
  reads: Map<Model, ReadPlan> | undefined;
  #below: readonly FieldPlan[] | undefined;
  #belowOn: Map<GraphQLObjectType, readonly FieldPlan[]> | undefined;

  constructor(
    private readonly plan: Plan,
    readonly parentType: GraphQLObjectType,
    readonly nodes: readonly FieldNode[],
  ) {
    this.name = nodes[0]?.name.value ?? '';
    this.key = nodes[0]?.alias?.value ?? this.name;
    this.definition = parentType.getFields()[this.name];
    this.value = this.definition && valuePlan(this.definition.type);
    this.resolve = this.definition?.resolve as ServedResolver | undefined;
    this.read = this.definition?.args.length === 0 ? this.resolve?.read : undefined;
  }

  /** The fields that it selects on an object. */
  below(): readonly FieldPlan[] {
    return (this.#below ??= this.value ? this.belowOn(this.value.type.name) : []);
  }

  /** The same for one of the types of an interface or a union. */
  belowOn(typeName: string): readonly FieldPlan[] {
    const type = this.plan.source.schema.getType(typeName);
    if (!isObjectType(type)) return [];
    return remember((this.#belowOn ??= new Map()), type, () => this.plan.select(type, this.nodes));
  }
}

/** What is selected below the fields of this name, whatever their aliases. */
export function below(fields: readonly FieldPlan[], name: string): FieldPlan[] {
  return fields.flatMap((field) => (field.name === name ? field.below() : []));
}

function valuePlan(declared: GraphQLOutputType): ValuePlan {
  const [nullable, type] = [getNullableType(declared), getNamedType(declared) as GraphQLNamedOutputType];
  return {
    required: nullable !== declared,
    items: isListType(nullable) ? valuePlan(nullable.ofType) : undefined,
    type,
    serialize: isLeafType(type) ? (value) => type.serialize(value) : undefined,
    keepsText: nullable === GraphQLString || nullable === GraphQLID,
  };
}
