import {
  getNamedType,
  getNullableType,
  isAbstractType,
  isCompositeType,
  isListType,
  isObjectType,
  type FieldNode,
  type GraphQLAbstractType,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
} from 'graphql';
import { remember } from '../../base/maybePromise.js';
import { Row } from '../../reads/Row.js';
import type { Blueprint } from '../Blueprint.js';
import { collectFields } from '../collectFields.js';
import type { ServedResolver } from '../execution/Projection.js';
import type { Operation } from '../Operation.js';
import { fieldsOf } from '../schema/generatedNames.js';
import { Entries, type Parent } from './Entries.js';
import { fieldFacts, type FieldFacts } from './FieldFacts.js';
import { FieldRun } from './FieldRun.js';
import type { Provenance, ServedField } from './provenanceTypes.js';
import type { Place, Trace } from './Trace.js';

/** A field that a place in the query selects. */
interface Selected {
  readonly key: string;
  readonly facts: FieldFacts;
  /** Undefined for a leaf. */
  readonly type: GraphQLOutputType | undefined;
  readonly nodes: readonly FieldNode[];
  readonly below: Map<GraphQLObjectType, Selected[]>;
  /** For a field that records a step when it runs, but that a projection may have read in its place. */
  readonly stepOn: ((parent: unknown) => FieldRun) | undefined;
}

/** One value of the response: as it was sent, as it was resolved, and what was recorded at it. */
interface Value {
  readonly path: ServedField['path'];
  readonly sent: unknown;
  readonly resolved: unknown;
  readonly place: Place | undefined;
}

/** An entry for each field of `data`, in its order, and for each that ran but was lost when an error nulled its parent. */
export function provenanceOf({ blueprint, judge, projection }: Operation, trace: Trace, data: unknown): Provenance {
  const info = [...(trace.root.below?.values() ?? [])][0]?.step?.info;
  if (!info) return { truncated: false, fields: [] };
  const walk = new Walk(blueprint, info, new Entries(trace, judge.binder.isSuperuser), projection !== undefined);
  const roots = walk.select(info.parentType, collectFields(info, info.parentType, [info.operation]));
  walk.object(roots, { object: null }, { path: [], sent: data, resolved: undefined, place: trace.root });
  return { truncated: walk.truncated, fields: walk.fields };
}

class Walk {
  readonly fields: ServedField[] = [];
  truncated = false;

  constructor(
    private readonly blueprint: Blueprint,
    private readonly info: GraphQLResolveInfo,
    private readonly entries: Entries,
    private readonly projects: boolean,
  ) {}

  /** Leaves out introspection, and what was added to the schema after Grantline built it. */
  select({ name }: GraphQLObjectType, collected: Map<string, readonly FieldNode[]>): Selected[] {
    const type = this.blueprint.unguarded.getType(name);
    return [...collected].flatMap(([key, nodes]) => {
      const field = fieldsOf(this.blueprint.unguarded, name)[nodes[0]?.name.value ?? ''];
      if (!field || !isObjectType(type)) return [];
      const inner = isCompositeType(getNamedType(field.type)) ? field.type : undefined;
      const facts = fieldFacts(this.blueprint, type, field);
      const served: ServedResolver | undefined = fieldsOf(this.info.schema, name)[field.name]?.resolve;
      const read = this.projects && facts.resolver.kind === 'GENERATED' ? served?.read : undefined;
      const info = { ...this.info, parentType: type, fieldName: field.name };
      const stepOn = read && ((parent: unknown) => Object.assign(new FieldRun(info), { result: read(parent) }));
      return { key, nodes, type: inner, facts, below: new Map(), stepOn };
    });
  }

  object(selected: readonly Selected[], holder: Parent, { path, sent, resolved, place: parent }: Value): void {
    for (const field of selected) {
      const place = parent?.below?.get(field.key);
      if (!sent && !place) continue;
      if (this.fields.length >= this.blueprint.engine.limits.provenanceEntries) return void (this.truncated = true);
      const own = [...path, field.key];
      const step = place?.step ?? (sent ? field.stepOn?.(resolved) : undefined);
      this.fields.push(this.entries.entry(own, field.facts, holder, step));
      if (!field.type) continue;
      const value = { path: own, sent: Object(sent)[field.key], resolved: step?.result, place };
      this.#value(field, field.type, value, place);
    }
  }

  /** `origin` is the place of the field, above any list indexes. */
  #value(field: Selected, declared: GraphQLOutputType, value: Value, origin: Place | undefined): void {
    const { path, sent, resolved, place } = value;
    if (this.truncated || (!sent && !place?.below)) return;
    const type = getNullableType(declared);
    if (isListType(type)) {
      const indexes = Array.isArray(sent)
        ? sent.keys()
        : [...(place?.below?.keys() ?? [])].map(Number).sort((a, b) => a - b);
      for (const index of indexes) {
        const item = { sent: Object(sent)[index], resolved: Object(resolved)[index], place: place?.below?.get(index) };
        this.#value(field, type.ofType, { path: [...path, index], ...item }, origin);
      }
      return;
    }
    const concrete = isAbstractType(type) ? this.#typeOf(field, type, value, origin) : type;
    if (!isObjectType(concrete)) return;
    const holder = this.entries.holder(resolved, place?.step?.named);
    this.object(this.#below(field, concrete), holder, value);
  }

  #below(field: Selected, type: GraphQLObjectType): Selected[] {
    return remember(field.below, type, () => {
      const served = this.info.schema.getType(type.name);
      if (!isObjectType(served)) return [];
      return this.select(type, collectFields(this.info, served, field.nodes));
    });
  }

  /** Items that are promises complete in any order, so a recorded type must also fit what was sent. */
  #typeOf(field: Selected, abstract: GraphQLAbstractType, { sent, resolved, place }: Value, origin: Place | undefined) {
    const typeNamed = (name: string | undefined) =>
      this.blueprint.unguarded.getPossibleTypes(abstract).find((type) => type.name === name);
    if (resolved instanceof Row) return typeNamed(resolved.model.name);
    const ran = [...(place?.below?.values() ?? [])].find(({ step }) => step)?.step?.info.parentType.name;
    const told: string | undefined = ran ?? Object(sent).__typename;
    const recorded = origin?.types ?? [];
    const index = recorded.findIndex(({ name }) => {
      const type = typeNamed(name);
      return type && (told ? name === told : this.#below(field, type).every(({ key }) => key in Object(sent)));
    });
    return index < 0 ? undefined : typeNamed(recorded.splice(index, 1)[0]?.name);
  }
}
