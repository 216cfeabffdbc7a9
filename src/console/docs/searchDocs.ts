import { directiveDocs, modelDocs, permissionDocs, resolverDocs } from './links.js';
import { fieldsOf, type Meta } from './meta.js';

export interface Hit {
  kind: string;
  name: string;
  text: string | null;
  link: string;
}

/** Entries that hold every word. Those that hold them in their name come first, the shortest name leading. */
export function searchDocs(meta: Meta, search: string, others: Hit[]): Hit[] {
  const words = search.toLowerCase().split(/\s+/);
  const holdsAll = (text: string) => words.every((word) => text.toLowerCase().includes(word));
  const rank = ({ name }: Hit) => (holdsAll(name) ? name.length : Number.MAX_SAFE_INTEGER);
  return [...entriesOf(meta), ...others]
    .filter(({ name, text }) => holdsAll(`${name} ${text ?? ''}`))
    .toSorted((a, b) => rank(a) - rank(b));
}

function entriesOf({ models, resolvers, directives, checks }: Meta): Hit[] {
  const hit = (kind: string, name: string, text: string | null, link: string): Hit => ({ kind, name, text, link });
  return [
    ...models.flatMap((model) => {
      const { label, objectName, dbTable } = model;
      return [
        hit('Model', objectName, model.description, modelDocs(label)),
        ...[...fieldsOf(model), ...model.methods].map(({ name, helpText, dataType }) =>
          hit('Field', `${objectName}.${name}`, helpText ?? dataType, modelDocs(label, name)),
        ),
        hit('Label', label, objectName, modelDocs(label)),
        ...(dbTable ? [hit('Table', dbTable, objectName, modelDocs(label))] : []),
        ...fieldsOf(model).flatMap(({ name, type, column, columnType, choices }) => [
          ...(column && dbTable ? [hit('Column', `${dbTable}.${column}`, columnType, modelDocs(label, name))] : []),
          ...(choices
            ? [
                hit(
                  'Enum',
                  type.replace(/\W/g, ''),
                  `${objectName}.${name}: ${choices.join(', ')}`,
                  modelDocs(label, name),
                ),
              ]
            : []),
        ]),
        ...model.permissions.map(({ name, description }) => hit('Permission', name, description, permissionDocs(name))),
        ...model.validations.map(({ text, message }) =>
          hit('Validation', objectName, `${text}. ${message}`, modelDocs(label)),
        ),
        ...model.rules.map(({ text }) => hit('Rule', objectName, text, modelDocs(label))),
      ];
    }),
    ...resolvers
      .filter(({ kind }) => kind !== 'DEFAULT')
      .map(({ coordinate, description }) => hit('Resolver', coordinate, description, resolverDocs(coordinate))),
    ...directives.map(({ name, description }) => hit('Directive', `@${name}`, description, directiveDocs(`@${name}`))),
    ...checks.map(({ name, description }) => hit('Check', name, description, directiveDocs(name))),
  ];
}
