import { idOf } from '../../model/ids.js';
import { Row } from '../../reads/Row.js';
import type { FieldFacts } from './FieldFacts.js';
import type { FieldRun } from './FieldRun.js';
import { SUPERUSER } from './grounds.js';
import type { ServedField, ServedObject } from './provenanceTypes.js';
import type { Trace } from './Trace.js';
import { withoutValues } from './withoutValues.js';

type Decision = ServedField['decision'];

/** What the fields of one object share. */
export interface Parent {
  readonly object: ServedObject | null;
  /** Why the viewer may see it, where it is a model's. */
  readonly decision?: Decision;
}

export function objectOf(row: Row): ServedObject {
  return { type: row.model.label, id: idOf(row.key) };
}

/** Writes the entries of one response, with no more than its viewer may know. */
export class Entries {
  constructor(
    private readonly trace: Trace,
    private readonly superuser: boolean,
  ) {}

  holder(value: unknown, named: ServedObject | undefined): Parent {
    if (!(value instanceof Row)) return { object: named ?? null };
    const by = this.trace.groundOf(value);
    return { object: objectOf(value), decision: by === undefined ? undefined : { allowed: true, by } };
  }

  entry(path: ServedField['path'], facts: FieldFacts, holder: Parent, step: FieldRun | undefined): ServedField {
    const { coordinate, resolver } = facts;
    const { object } = holder;
    if (!step) return { path, coordinate, resolver, object, decision: holder.decision ?? allowed(facts.openBy) };
    const rows = step.values.filter((item) => item instanceof Row);
    // The parent of `viewerCan { … }` is the row again, which is not an object that the field returns.
    const own = step.info.fieldName === 'viewerCan' ? [] : rows.map(objectOf);
    const returned = own.length > 0 ? own : step.named && [step.named];
    const loaded = step.statements.some(({ deciding }) => !deciding || this.superuser);
    const ran = step.stage !== 'guarding' && (resolver.kind !== 'DEFAULT' || loaded);
    return {
      path,
      coordinate,
      resolver,
      object,
      returned,
      decision: this.#decision(facts, holder, step),
      durationMs: ran ? Math.round(step.durationMs * 100) / 100 : undefined,
      statements: ran ? this.#statements(facts, step) : undefined,
    };
  }

  #decision(facts: FieldFacts, holder: Parent, step: FieldRun): Decision {
    const { error, verdicts, guards, result } = step;
    const { message: reason, extensions } = Object(error);
    if (extensions?.code === 'FORBIDDEN' || extensions?.code === 'UNAUTHENTICATED') {
      return { allowed: false, by: step.refusedBy?.directive ?? verdicts?.deniedBy ?? reason, reason };
    }
    // A look-up that found nothing, or a fault, is neither a denial nor a pass.
    if (step.stage === 'guarding' || (error !== undefined && facts.isWrite)) return undefined;
    const ground = verdicts?.allowedBy;
    if (guards.length > 0) {
      const passed = [...new Set(guards.map(({ directive }) => directive)), ...(ground ? [ground] : [])];
      return allowed(this.superuser ? SUPERUSER : passed.join(' '));
    }
    const read = facts.resolver.kind === 'GENERATED' && !facts.isWrite && result instanceof Row;
    if (holder.decision) return holder.decision;
    return allowed(ground ?? (read ? this.trace.groundOf(result) : undefined) ?? facts.openBy);
  }

  /** The number and the shape of statements can tell of hidden rows, so only a superuser gets them all. */
  #statements(facts: FieldFacts, step: FieldRun): string[] | undefined {
    const clean = ({ text }: { text: string }) => withoutValues(text);
    if (this.superuser) return step.statements.map(clean);
    if (facts.secretive) return undefined;
    const own = step.statements.filter(({ deciding }) => !deciding);
    // A resolver reads hidden rows too, and what it asks next may follow from them.
    return (facts.resolver.kind === 'GENERATED' ? own : own.slice(0, 1)).map(clean);
  }
}

function allowed(by: string): Decision {
  return { allowed: true, by };
}
