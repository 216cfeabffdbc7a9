import { badInput, quoted } from '../base/errors.js';
import { didYouMean } from '../base/wording.js';
import type { BuiltinName, Field, Model } from '../model/model.js';
import type { Code } from './code.js';
import { newPermission, variantOf, type Permission, type Rule } from './permission.js';

/** Every model with its permissions and field guards. It is filled at start-up and only read afterwards. */
export class Policy {
  readonly permissions = new Map<string, Permission>();
  readonly code = new Map<string, Code>();
  readonly readGuards = new Map<Field, readonly Rule[]>();
  readonly writeGuards = new Map<Field, readonly Rule[]>();
  /** Roles that a directive names. Holding one is a power of its own, beside its permissions. */
  readonly namedRoles = new Set<string>();
  readonly #byName = new Map<string, Model>();
  readonly #byModel = new Map<Model, Map<string, Permission>>();
  readonly #creations = new Map<Model, Permission>();

  constructor(readonly models: readonly Model[]) {
    for (const model of models) {
      this.#byName.set(model.name.toLowerCase(), model).set(model.label.toLowerCase(), model);
      const view = newPermission(model, 'view', undefined);
      const own = model.actions.map((action) => (action === 'view' ? view : newPermission(model, action, view)));
      for (const permission of own) this.permissions.set(permission.name, permission);
      this.#byModel.set(model, new Map(own.map((permission) => [permission.action, permission])));
      const add = own.find(({ action }) => action === 'add');
      if (add) this.#creations.set(model, variantOf({ ...add, objectGrants: false }));
    }
  }

  /** By type name or label, in any letter case. */
  findModel(name: string): Model | undefined {
    return this.#byName.get(name.toLowerCase());
  }

  /** By the exact name of its GraphQL type. */
  modelOfType(name: string): Model | undefined {
    const model = this.findModel(name);
    return model?.name === name ? model : undefined;
  }

  builtin(name: BuiltinName): Model {
    const model = this.models.find(({ builtin }) => builtin === name);
    if (!model) throw new Error(`The built-in model ${name} is not part of this schema.`);
    return model;
  }

  of(model: Model, action: string): Permission {
    const permission = this.#byModel.get(model)?.get(action);
    if (!permission) throw new Error(`${model.name} has no action "${action}".`);
    return permission;
  }

  /** `add`, as it is asked of a new object: a grant on it, such as a hook may make, is no leave to create it. */
  toCreate(model: Model): Permission {
    return this.#creations.get(model) ?? this.of(model, 'add');
  }

  /** Every permission in every form in which it can be asked, but for those that guards make. */
  get forms(): Permission[] {
    return [...[...this.permissions.values()].flatMap((each) => [each, each.alone]), ...this.#creations.values()];
  }

  allOf(model: Model): Permission[] {
    return [...(this.#byModel.get(model)?.values() ?? [])];
  }

  /** Looks up a name that a caller gave. */
  named(name: string): Permission {
    const permission = this.permissions.get(name);
    if (permission) return permission;
    // Only the same model's actions are suggested, so that guesses do not list the schema.
    const [app, modelName] = [name.split('.')[0], name.split('_').at(-1)];
    const model = this.findModel(`${app}.${modelName}`);
    const near = model ? this.allOf(model).map((candidate) => candidate.name) : [];
    throw badInput(`Unknown permission ${quoted(name)}; names look like "app.action_model".${didYouMean(name, near)}`);
  }

  /** Like `named`, but `blog.*_post` gives all actions of a model. */
  expand(names: readonly string[]): Permission[] {
    const expanded = names.flatMap((name) => {
      const model = name.includes('.*_') ? this.findModel(name.replace('.*_', '.')) : undefined;
      return model ? this.allOf(model) : this.named(name);
    });
    return [...new Set(expanded)];
  }
}
