import { Alert } from '@mantine/core';
import { useState } from 'react';
import type { CatalogField, CatalogModel, CatalogOperation } from '../../graphql/describe/catalog/catalogTypes.js';
import type { Call } from '../api/Api.js';
import { ApiError } from '../api/ApiError.js';
import { type Session, useSession } from '../api/useSession.js';
import { useWrite } from '../api/useWrite.js';
import type { Values } from '../forms/Form.js';
import { capitalize } from '../ui/capitalize.js';
import { Facts } from '../ui/Facts.js';
import { toFilter } from './conditions.js';
import { FieldValue } from './FieldValue.js';
import type { ModelObject } from './modelObject.js';
import { callOf, inputsOf } from './operationForm.js';
import { fieldOf, readStored, storedValue } from './storedValues.js';

const same = (a: unknown, b: unknown) => JSON.stringify(a) === JSON.stringify(b);

/**
 * Saves changes to an object without undoing someone else's. A list is sent as the links that came and went. Any other
 * value replaces only the one that the user has seen: where it is another, `conflict` shows it, and the next save counts.
 */
export function useChange(model: CatalogModel, operation: CatalogOperation) {
  const session = useSession();
  const write = useWrite();
  const [shown, setShown] = useState<{ theirs: ModelObject; fields: CatalogField[] }>();

  async function change(id: string, values: Values, bases: Values): Promise<ModelObject | null> {
    const links = linkChanges(operation, values, bases);
    const replaced = Object.fromEntries(Object.entries(values).filter(([name]) => !links.inputs.includes(name)));
    const fields = Object.keys(replaced).flatMap((name) => fieldOf(model, { name }) ?? []);

    /** Not every value can be put in `expect`, and that would not say which one differs. */
    async function readUnchanged(): Promise<ModelObject> {
      const theirs = await readStored(session, model, id);
      if (!theirs) throw new Error(`This ${model.verboseName} has been deleted, or is now hidden from you.`);
      const seen = (field: CatalogField) =>
        shown?.fields.some(({ name }) => name === field.name)
          ? storedValue(field, shown.theirs)
          : bases[`input.${field.name}`];
      const differs = (field: CatalogField, value: unknown) => !same(storedValue(field, theirs), value);
      const contested = fields.filter((field) => differs(field, values[`input.${field.name}`]));
      if (!contested.some((field) => differs(field, seen(field)))) return theirs;
      const changed = contested.filter(
        (field) => differs(field, bases[`input.${field.name}`]) || differs(field, seen(field)),
      );
      setShown({ theirs, fields: changed });
      const errors = changed.map(({ name }) => ({
        message: 'Someone else has changed this meanwhile.',
        extensions: { field: name },
      }));
      throw new ApiError(errors[0] ?? { message: '' }, errors.slice(1));
    }

    const stored = await readUnchanged();
    const call: Call = callOf(operation, replaced, stored);
    const [type, input] = call.args?.input ?? [];
    const expected = fields.flatMap((field) => expectationOf(field, stored, session));
    call.args = {
      ...call.args,
      ...(type && { input: [type, { ...Object(input), ...links.changes }] }),
      ...(operation.expectType &&
        expected.length > 0 && { expect: [operation.expectType, Object.assign({}, ...expected)] }),
    };
    try {
      return await write(call);
    } catch (error) {
      if (!(error instanceof ApiError) || error.field !== 'expect') throw error;
      await readUnchanged();
      throw new Error(
        'Not saved: a stored value is not quite what this form read. Try again, or change it in the playground.',
        { cause: error },
      );
    }
  }

  const conflict = shown && (
    <Alert color="yellow" py="xs" title="Not saved. These are the values that someone else has stored">
      <Facts
        facts={shown.fields.map((field) => [
          capitalize(field.verboseName),
          <FieldValue key={field.name} field={field} object={shown.theirs} />,
        ])}
      />
    </Alert>
  );
  return { change, conflict };
}

function linkChanges(operation: CatalogOperation, values: Values, bases: Values) {
  const changes: Values = {};
  const inputs: string[] = [];
  for (const { name, addInput, removeInput } of inputsOf(operation)) {
    const [now, before] = [values[name], bases[name]];
    if (!addInput || !removeInput || !Array.isArray(now) || !Array.isArray(before)) continue;
    inputs.push(name);
    const [added, removed] = [now.filter((id) => !before.includes(id)), before.filter((id) => !now.includes(id))];
    if (added.length > 0) changes[addInput] = added;
    if (removed.length > 0) changes[removeInput] = removed;
  }
  return { changes, inputs };
}

function expectationOf(field: CatalogField, object: ModelObject, session: Session): object[] {
  const value = storedValue(field, object);
  // A JSON null reads like no value, but does not match as one.
  if (field.list || !field.filters.includes('eq') || (value === null && field.typeName === 'JSON')) return [];
  return [value === null ? { [field.name]: { isNull: true } } : toFilter({ field, operator: 'eq', value }, session)];
}
