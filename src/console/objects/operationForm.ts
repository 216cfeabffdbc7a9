import type { CatalogOperation } from '../../graphql/catalog/catalogTypes.js';
import type { Argument, Call } from '../api/Api.js';
import type { FormInput } from '../forms/defineInput.js';
import type { Values } from '../forms/Form.js';
import { allows, isModelObject, type ModelObject } from './modelObject.js';

/** What a person fills in for an operation. The fields of an input object are named `argument.field`. */
export function inputsOf(operation: CatalogOperation, object?: ModelObject): FormInput[] {
  return operation.arguments
    .filter(({ fromField }) => !object || !fromField)
    .flatMap(
      (argument) =>
        argument.fields?.map((field) => ({
          ...field,
          name: `${argument.name}.${field.name}`,
          required: field.required && argument.required,
        })) ?? [argument],
    )
    .filter(({ needs }) => !object || allows(object, ...needs));
}

export function callOf(operation: CatalogOperation, values: Values, object?: ModelObject): Call {
  const args: Record<string, Argument> = {};
  for (const { name, type, typeName, fields, fromField, required } of operation.arguments) {
    if (object && fromField) {
      const value = object[fromField];
      const plain = isModelObject(value) ? value._id : value;
      args[name] = [type, typeName === 'Int' ? Number(plain) : plain];
    } else if (fields) {
      const entries = fields.map((field) => [field.name, values[`${name}.${field.name}`]]);
      const given = entries.filter(([, value]) => value !== undefined);
      args[name] = [type, required || given.length > 0 ? Object.fromEntries(given) : undefined];
    } else {
      args[name] = [type, values[name]];
    }
  }
  return { field: operation.name, mutation: operation.mutation, args, select: operation.selection };
}
