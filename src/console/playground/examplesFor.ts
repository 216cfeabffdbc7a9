import type { CatalogModel } from '../../graphql/describe/catalog/catalogTypes.js';
import type { Session } from '../api/useSession.js';

export interface Example {
  title: string;
  query: string;
}

/** A query for each of Grantline's three jobs, about the model that has the most to show. */
export function examplesFor(session: Session): Example[] {
  const [model] = session.catalog.models
    .filter(({ list }) => list)
    .toSorted((a, b) => interest(b, session) - interest(a, session));
  const root = (name: string) => session.api.rootField(name);
  const viewer = `${root('viewer')} { id isStaff roles permissions }`;
  const insidersOnly = session.catalog.meta ? [] : ['It is for staff and internal addresses.'];

  return [
    example(
      'Permissions',
      model
        ? [
            `You get only the ${model.verboseNamePlural} that you may view.`,
            'Sign in as someone else and run it again.',
          ]
        : ['Who you are, and what you hold.'],
      model ? permissionsQuery(model) : [viewer],
    ),
    example(
      'Provenance',
      ['Run this, then pick a line of the result', 'to see what served it and why.', ...insidersOnly],
      model ? provenanceQuery(model, session) : [viewer],
    ),
    example(
      'Docs',
      ['The server describes its models and rules.', ...insidersOnly],
      block(
        root('_meta'),
        block(model ? `model(name: "${model.label}")` : 'models', [
          'description',
          'dbTable',
          'rules { text source }',
          'fields { name dataType guards }',
        ]),
      ),
    ),
  ];
}

function interest({ label, permissions, fields, actions }: CatalogModel, { isBuiltIn }: Session): number {
  const relations = fields.filter(({ relatedModel }) => relatedModel).length;
  return isBuiltIn(label) ? -1 : permissions.length + relations + actions.length;
}

function permissionsQuery(model: CatalogModel): string[] {
  const actions = model.permissions.filter(({ onObject, action }) => onObject && action !== 'view');
  const can = `viewerCan { ${actions.map(({ action }) => action).join(' ') || 'view'} }`;
  return block(`${model.list}(first: 5)`, ['totalCount', ...block('nodes', [model.display ?? '_id', can])]);
}

function provenanceQuery(model: CatalogModel, session: Session): string[] {
  const others = model.fields.filter(({ name }) => name !== model.display && !model.key.includes(name));
  const scalars = others.filter(({ relatedModel, selection }) => !relatedModel && !selection);
  const relations = others.flatMap(({ name, relatedModel, list, computed }) => {
    const target = session.model(relatedModel);
    return target && !computed ? `${name}${list ? '(first: 2)' : ''} { ${target.display ?? '_id'} }` : [];
  });
  // Custom resolvers make the most telling provenance, and long text the least.
  const rank = ({ computed, typeName }: (typeof scalars)[number]) => (computed ? 0 : typeName === 'String' ? 2 : 1);
  const chosen = scalars.toSorted((a, b) => rank(a) - rank(b)).slice(0, 2);
  const selection = [model.display ?? '_id', ...chosen.map(({ name }) => name), ...relations.slice(0, 2)];
  return block(`${model.list}(first: 2)`, block('nodes', selection));
}

function example(title: string, comments: string[], lines: string[]): Example {
  return { title, query: [...comments.map((line) => `# ${line}`), ...block(`query ${title}`, lines), ''].join('\n') };
}

function block(head: string, lines: string[]): string[] {
  return [`${head} {`, ...lines.map((line) => `  ${line}`), '}'];
}
