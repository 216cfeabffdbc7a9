import type { CatalogInput } from '../../graphql/describe/catalog/catalogTypes.js';

export interface FormInput extends CatalogInput {
  autoComplete?: string;
  /** Text that may run over several lines. */
  long?: boolean;
  /** Why the value cannot be changed here. */
  locked?: string;
  /** For people, by choice. */
  choiceLabels?: Record<string, string>;
}

/** Describes an argument of one of the built-in operations, as the catalog does for a schema's own. */
export function defineInput(name: string, type: string, more: Partial<FormInput> = {}): FormInput {
  const required = type.endsWith('!');
  return {
    name,
    verboseName: name,
    description: null,
    type,
    typeName: type.replace(/\W/g, ''),
    list: type.startsWith('['),
    required,
    nullable: !required,
    default: null,
    maxLength: null,
    choices: null,
    relatedModel: null,
    fromField: null,
    blank: !required,
    onlyViewer: false,
    needs: [],
    fields: null,
    ...more,
  };
}
