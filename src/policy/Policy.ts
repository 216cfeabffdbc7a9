import { badInput, quoted } from '../base/errors.js';
import { remember } from '../base/maybePromise.js';
import { didYouMean } from '../base/wording.js';
import type { BuiltinName, Field, Model } from '../model/model.js';
import type { Code } from './code.js';
import { newPermission, type Ask, type Form, type Permission, type Rule } from './permission.js';
import type { Validation } from './validation.js';

/** Every model with its permissions and field guards. It is filled at start-up and only read afterwards. */
export class Policy {
  readonly permissions = new Map<string, Permission>();
  readonly code = new Map<string, Code>();
  readonly readGuards = new Map<Field, readonly Rule[]>();
  readonly writeGuards = new Map<Field, readonly Rule[]>();
  readonly validations: Validation[] = [];
  /** Roles that a directive names. Holding one is a power of its own, beside its permissions. */
  readonly namedRoles = new Set<string>();
  /** Each permission in each form in which it is asked. A declared one shares its rules with its `alone`. */
  readonly forms = new Map<string, Permission>();
  /** The `_can`s of each look-up, which SQL alone must be able to decide. */
  readonly lookUps: { asks: readonly Ask[]; report(message: string): void }[] = [];
  readonly #byName = new Map<string, Model>();
  readonly #byModel = new Map<Model, Map<string, Permission>>();

  constructor(readonly models: readonly Model[]) {
    for (const model of models) {
      this.#byName.set(model.name.toLowerCase(), model).set(model.label.toLowerCase(), model);
      const declare = (action: string, view?: Permission): Permission => {
        const alone = newPermission(model, action, {});
        const permission = { ...alone, form: { related: true }, view };
        for (const each of [permission, alone]) this.forms.set(formName(each, each.form), each);
        return permission;
      };
      const view = declare('view');
      const own = model.actions.map((action) => (action === 'view' ? view : declare(action, view)));
      for (const permission of own) this.permissions.set(permission.name, permission);
      this.#byModel.set(model, new Map(own.map((permission) => [permission.action, permission])));
      if (model.actions.includes('add')) this.toCreate(model);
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

  /** `add`, as it is asked of a new object. */
  toCreate(model: Model): Permission {
    return this.formOf(this.of(model, 'add'), { isNew: true });
  }

  /** A form that is new gets its rules from `fillForms`, so only start-up may name one. */
  formOf(permission: Permission, form: Form): Permission {
    const { model, action } = permission;
    return remember(this.forms, formName(permission, form), () => newPermission(model, action, form));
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

function formName({ name }: Permission, { deciding = [], ...flags }: Form): string {
  const set = Object.entries(flags).flatMap(([flag, value]) => (value ? flag : []));
  return `${name} ${set.toSorted().join()} ${deciding.join()}`;
}
