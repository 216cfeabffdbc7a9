import { isAbstractType, isObjectType, type GraphQLAbstractType } from 'graphql';
import { remember } from '../../base/maybePromise.js';
import { Row } from '../../reads/Row.js';
import type { Blueprint } from '../Blueprint.js';
import type { Operation } from '../Operation.js';
import type { FieldPlan, ValuePlan } from '../plan/Plan.js';
import { Entries, type Parent } from './Entries.js';
import { fieldFacts, type FieldFacts } from './FieldFacts.js';
import type { Provenance, ServedField } from './provenanceTypes.js';
import type { Place, Trace } from './Trace.js';

/** One value of the response: as it was sent, as it was resolved, and what was recorded at it. */
interface Value {
  readonly path: ServedField['path'];
  readonly sent: unknown;
  readonly resolved: unknown;
  readonly place: Place | undefined;
}

/** An entry for each field of `data`, in its order, and for each that ran but was lost when an error nulled its parent. */
export function provenanceOf({ blueprint, judge }: Operation, trace: Trace, data: unknown): Provenance {
  const info = [...(trace.root.below?.values() ?? [])][0]?.step?.info;
  if (!info) return { truncated: false, fields: [] };
  const walk = new Walk(blueprint, new Entries(trace, judge.binder.isSuperuser));
  walk.object(
    blueprint.plans.of(info).roots,
    { object: null },
    { path: [], sent: data, resolved: undefined, place: trace.root },
  );
  return { truncated: walk.truncated, fields: walk.fields };
}

class Walk {
  readonly fields: ServedField[] = [];
  truncated = false;
  readonly #facts = new Map<FieldPlan, FieldFacts | null>();

  constructor(
    private readonly blueprint: Blueprint,
    private readonly entries: Entries,
  ) {}

  object(selected: readonly FieldPlan[], holder: Parent, { path, sent, place: parent }: Value): void {
    for (const field of selected) {
      const [place, facts] = [parent?.below?.get(field.key), this.#factsOf(field)];
      if (!facts || (!sent && !place)) continue;
      if (this.fields.length >= this.blueprint.engine.limits.provenanceEntries) return void (this.truncated = true);
      const own = [...path, field.key];
      this.fields.push(this.entries.entry(own, facts, holder, place?.step));
      if (!field.value || field.value.serialize) continue;
      const value = { path: own, sent: Object(sent)[field.key], resolved: place?.step?.result, place };
      this.#value(field, field.value, value, place);
    }
  }

  /** Null for introspection, and for what was added to the schema after Grantline built it. */
  #factsOf(plan: FieldPlan): FieldFacts | null {
    return remember(this.#facts, plan, () => {
      const type = this.blueprint.unguarded.getType(plan.parentType.name);
      const field = isObjectType(type) && type.getFields()[plan.name];
      return field ? fieldFacts(this.blueprint, type, field) : null;
    });
  }

  /** `origin` is the place of the field, above any list indexes. */
  #value(field: FieldPlan, { items, type }: ValuePlan, value: Value, origin: Place | undefined): void {
    const { path, sent, resolved, place } = value;
    if (this.truncated || (!sent && !place?.below)) return;
    if (items) {
      const indexes = Array.isArray(sent)
        ? sent.keys()
        : [...(place?.below?.keys() ?? [])].map(Number).sort((a, b) => a - b);
      for (const index of indexes) {
        const item = { sent: Object(sent)[index], resolved: Object(resolved)[index], place: place?.below?.get(index) };
        this.#value(field, items, { path: [...path, index], ...item }, origin);
      }
      return;
    }
    const concrete = isAbstractType(type) ? this.#typeOf(field, type, value, origin) : type;
    if (concrete) this.object(field.belowOn(concrete.name), this.entries.holder(resolved, place?.step?.named), value);
  }

  /** Items that are promises complete in any order, so a recorded type must also fit what was sent. */
  #typeOf(
    field: FieldPlan,
    abstract: GraphQLAbstractType,
    { sent, resolved, place }: Value,
    origin: Place | undefined,
  ) {
    const { unguarded } = this.blueprint;
    const declared = unguarded.getType(abstract.name);
    const possible = isAbstractType(declared) ? unguarded.getPossibleTypes(declared) : [];
    const typeNamed = (name: string | undefined) => possible.find((type) => type.name === name);
    if (resolved instanceof Row) return typeNamed(resolved.model.name);
    const ran = [...(place?.below?.values() ?? [])].find(({ step }) => step)?.step?.info.parentType.name;
    const told: string | undefined = ran ?? Object(sent).__typename;
    const recorded = origin?.types ?? [];
    const index = recorded.findIndex(({ name }) => {
      const type = typeNamed(name);
      return type && (told ? name === told : field.belowOn(type.name).every(({ key }) => key in Object(sent)));
    });
    return index < 0 ? undefined : typeNamed(recorded.splice(index, 1)[0]?.name);
  }
}
