import type { CatalogInput, CatalogOperation } from '../../graphql/describe/catalog/catalogTypes.js';
import type { Argument, Call } from '../api/Api.js';
import type { FormInput } from '../forms/defineInput.js';
import type { Values } from '../forms/Form.js';
import { allows, isModelObject, type ModelObject } from './modelObject.js';

/** What a person fills in for an operation. The fields of an input object are named `argument.field`. */
export function inputsOf(operation: CatalogOperation, object?: ModelObject): FormInput[] {
  return operation.arguments
    .flatMap(
      (argument) =>
        argument.fields?.map((field) => ({
          ...field,
          name: `${argument.name}.${field.name}`,
          required: field.required && argument.required,
        })) ?? [argument],
    )
    .filter(({ needs, fromField }) => !object || (!fromField && allows(object, ...needs)));
}

export function callOf(operation: CatalogOperation, values: Values, object?: ModelObject): Call {
  function valueOf({ name, typeName, fields, fromField, required }: CatalogInput, within = ''): unknown {
    if (object && fromField) {
      const value = object[fromField];
      const plain = isModelObject(value) ? value._id : value;
      return typeName === 'Int' ? Number(plain) : plain;
    }
    if (!fields) return values[within + name];
    const given = fields
      .map((field) => [field.name, valueOf(field, `${name}.`)])
      .filter(([, value]) => value !== undefined);
    return required || given.length > 0 ? Object.fromEntries(given) : undefined;
  }
  const args = operation.arguments.map((argument): [string, Argument] => [
    argument.name,
    [argument.type, valueOf(argument)],
  ]);
  return {
    field: operation.name,
    mutation: operation.mutation,
    args: Object.fromEntries(args),
    select: operation.selection,
  };
}
