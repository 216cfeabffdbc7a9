import type { CatalogModel } from '../../graphql/describe/catalog/catalogTypes.js';
import { useSession } from '../api/useSession.js';
import type { FormInput } from '../forms/defineInput.js';
import type { ModelObject } from '../objects/modelObject.js';
import { useRoles } from './useRoles.js';

/** A role's lists are plain text in the schema. This offers the names that they can hold. */
export function useRoleInputs(model: CatalogModel, inputs: FormInput[], role?: ModelObject): FormInput[] {
  const { catalog, builtIn } = useSession();
  const isRole = model.label === builtIn.role;
  const roles = useRoles(isRole);
  if (!isRole) return inputs;

  const own = roles.find(({ id }) => id === role?._id);
  const known = catalog.models.flatMap(({ permissions }) => permissions.map(({ name }) => name));
  const choices: Record<string, string[]> = {
    'input.permissions': [...new Set([...known, ...(own?.permissions ?? [])])],
    'input.includes': roles.filter((other) => other !== own).map(({ name }) => name),
  };
  return inputs
    .map((input) =>
      choices[input.name] ? { ...input, choices: choices[input.name] ?? [], relatedModel: null } : input,
    )
    .filter((input) => input.choices?.length !== 0);
}
