import { remember } from '../../../base/maybePromise.js';
import type { Problem } from '../../../base/problems.js';
import { editableOf, isEditable, writeKinds } from '../../../model/fieldRules.js';
import { columnsOf, type Field, type Model } from '../../../model/model.js';
import type { Rule } from '../../../policy/permission.js';
import type { Policy } from '../../../policy/Policy.js';
import { tableLabel } from '../../../sql/tableNames.js';
import { isPartOfKey } from '../readGuards.js';
import { cited, coordinateOf, ensures, isGuarded, shareRows, wayToRead, type Served, type Way } from './Way.js';

/** Where a field's data is stored. Both sides of a relation have the same place. */
interface Place {
  readonly field: Field;
  readonly table: string;
  readonly columns: readonly string[];
  /** The model whose rows hold the data or, for a join table, own the links. */
  readonly holder: Model;
}

/** Finds the open fields that read or write the columns of a guarded one, or write those of a fixed one. */
export function* sharedColumns(policy: Policy, served: ReadonlyMap<Field, Served>): Generator<Problem> {
  const byTable = new Map<string, Place[]>();
  for (const place of [...served.keys()].map(placeOf)) remember(byTable, place.table, () => []).push(place);

  function warning(guarded: Field, guard: Rule, open: readonly Field[], verb: 'read' | 'written'): Problem {
    const names = open.map(coordinateOf);
    const key = verb === 'read' && open.every(isPartOfKey) ? open[0] : undefined;
    const fix = key
      ? `A key cannot be hidden, so guard the type ${key.model.name}.`
      : `Guard ${names.join(' or ')} as well, or take it out of the schema.`;
    return {
      source: open.map((field) => served.get(field)?.source).find(Boolean) ?? guard.source,
      message: `${cited(guard, coordinateOf(guarded))} has a way round: the same data is ${verb} through ${names.join(' and ')}. ${fix}`,
    };
  }

  for (const places of byTable.values()) {
    for (const place of places) {
      const { field, columns } = place;
      const [reading = [], writing = []] = [policy.readGuards.get(field), policy.writeGuards.get(field)];
      // A proxy may be narrower than its model.
      const isFixed = field.writable && !field.model.proxyFor && editableOf(field) !== 'ALWAYS';
      if (reading.length + writing.length === 0 && !isFixed) continue;
      const others = places.filter((other) => other !== place && overlap(place, other));

      for (const guard of reading) {
        // What a resolver shows is its author's to decide.
        const open = others.filter(
          (other) => !served.get(other.field)?.hasResolver && !stops(wayToRead(policy, other.field), guard),
        );
        for (const fields of covering(columns, open)) yield warning(field, guard, fields, 'read');
      }
      for (const guard of writing) {
        const open = others.filter((other) => waysToWrite(policy, other.field).some((way) => !stops(way, guard)));
        for (const fields of covering(columns, open)) yield warning(field, guard, fields, 'written');
      }
      const looser = others.filter((other) => isFixed && isLooser(other.field, field));
      for (const fields of covering(columns, looser)) {
        const names = fields.map(coordinateOf).join(' and ');
        yield {
          source: served.get(fields[0] ?? field)?.source,
          message: `"editable: ${editableOf(field)}" on ${coordinateOf(field)} has a way round: the same data is written through ${names}. Give ${names} that option as well.`,
        };
      }
    }
  }
}

function placeOf(field: Field): Place {
  const holder = field.kind === 'relation' && !field.owning ? field.target : field.model;
  const place = { field, holder, table: tableLabel(holder.table) };
  // The columns of a value that the entity converts are not known here, but its name is the same in every type.
  if (field.kind === 'computed') return { ...place, columns: [`.${field.name}`] };
  if (field.kind === 'scalar') return { ...place, columns: [field.column.name] };
  const { through, owning, local, remote } = field;
  if (through) return { ...place, table: tableLabel(through.table), columns: [...through.local, ...through.remote] };
  return { ...place, columns: (owning ? local : remote).map(({ name }) => name) };
}

function overlap({ holder, columns }: Place, other: Place): boolean {
  const apart = holder.family.includes(other.holder) && !shareRows(holder, other.holder);
  return !apart && other.columns.some((column) => columns.includes(column));
}

/**
 * Each field that has all of the columns, and each model's fields that have them between them. A part is not enough:
 * relations often share a tenant's column.
 */
function covering(columns: readonly string[], open: readonly Place[]): Field[][] {
  const haveAll = (places: readonly Place[]) => columns.every((name) => places.some((p) => p.columns.includes(name)));
  const groups = new Map<Field | Model, Place[]>();
  for (const place of open) {
    const { field } = place;
    remember(groups, haveAll([place]) || columnsOf(field).length === 0 ? field : field.model, () => []).push(place);
  }
  return [...groups.values()].filter(haveAll).map((places) => places.map(({ field }) => field));
}

/** Whether a write of another type can set what `fixed` keeps. */
function isLooser(other: Field, fixed: Field): boolean {
  const { model, writable } = other;
  const kinds = writeKinds.filter((kind) => model.operations.includes(kind));
  return writable && model !== fixed.model && kinds.some((kind) => isEditable(other, kind) && !isEditable(fixed, kind));
}

function waysToWrite(policy: Policy, field: Field): Way[] {
  if (!field.writable) return [];
  const { model } = field;
  const fieldGuards = policy.writeGuards.get(field) ?? [];
  const way = (...actions: string[]) => ({ fieldGuards, permissions: actions.map((name) => policy.of(model, name)) });
  return [
    ...(model.operations.includes('CREATE') ? [way('add')] : []),
    ...(model.operations.includes('UPDATE') ? [way('change', 'view')] : []),
  ];
}

function stops(way: Way, guard: Rule): boolean {
  return isGuarded(way) || guard.requirements.every((requirement) => ensures(way, requirement));
}
