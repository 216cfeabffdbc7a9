import { actions, idOf, objectActions, permissionOf } from './cast.js';
import { naiveFilter, withVariables } from './naiveFilter.js';

export const covers = (rule, action) => rule.actions.includes('*') || rule.actions.includes(action);

/**
 * Who holds what, found by trying everything. It is written from the quoted sentences of the docs and the design, and shares no code
 * with the product. Correct it from a sentence, never from what the product does.
 */
export class Naive {
  #held = new Set();
  #filters = new Map();

  constructor(schema, world, viewer) {
    Object.assign(this, { schema, world, viewer });
    // "An inactive account holds nothing. A superuser holds everything."
    this.settled = viewer?.active === false ? false : viewer?.superuser ? true : undefined;
    this.groups = viewer ? world.groups.filter((group) => this.#hasMember(group)).map(({ id }) => id) : [];
    // A grant "counts while it is approved and unexpired".
    this.grants = world.grants.filter((grant) => this.isHolder(grant) && /lasting|expiring/.test(grant.state));
    // "The roles that are granted without `model` and `ids`, directly or through groups, and those that they include."
    this.roles = this.grants
      .filter(({ role, model }) => role && !model)
      .flatMap(({ role }) => this.#included(role).map(({ name }) => name));

    // "Cycles give nothing by themselves": start from nothing, and add what follows until nothing does.
    for (let size = -1; size < this.#held.size;) {
      size = this.#held.size;
      for (const model of schema.models) {
        for (const row of world.rows[model.name]) {
          // "Holding an action on an object includes viewing it."
          if (!this.holds(model, row, 'view') && !this.allows(model, row, 'view')) continue;
          for (const action of actions) {
            if (!this.holds(model, row, action) && this.allows(model, row, action))
              this.#held.add(`${model.name}${row.n}${action}`);
          }
        }
      }
    }
  }

  /** "Rules read all data, including what the viewer cannot." */
  stored = {
    value: (_model, row, name) => row[name],
    related: ({ name, target, inverseOf }, row) =>
      this.world.rows[target.name].filter((other) =>
        inverseOf ? other[inverseOf.name].includes(row.n) : row[name].includes(other.n),
      ),
  };

  /** "A filter or an order sees what its viewer sees: hidden objects are absent, and a hidden field is null." */
  visible = {
    value: (model, row, name) => (this.passes(model, row, name, 'READ') ? row[name] : null),
    related: (relation, row) =>
      this.passes(relation.model, row, relation.name, 'READ')
        ? this.stored.related(relation, row).filter((other) => this.holds(relation.target, other, 'view'))
        : [],
  };

  model = (name) => this.schema.models.find((model) => model.name === name);
  row = (model, n) => this.world.rows[model.name].find((row) => row.n === n);
  rows = (model, action = 'view') =>
    this.world.rows[model.name].filter((row) => this.holds(model, row, action)).sort((a, b) => a.n - b.n);
  isHolder = ({ holder }) => holder === this.viewer?.id || this.groups.includes(holder);
  holds = (model, row, action) => row !== undefined && this.#held.has(`${model.name}${row.n}${action}`);
  passesType = (model) => this.settled ?? model.typeGuards.every((guard) => this.#passes(guard, model));

  /** The decision without asking `view` of this row, which need not be a stored one. All paths lead to stored rows. */
  allows(model, row, action) {
    const any = (rules, effect) =>
      rules.some((rule) => covers(rule, action) && this.matches(rule, effect, model, row, action));
    if (this.settled !== undefined) return this.settled;
    // "A matching `@deny` refuses, and so does a guard on the type that fails."
    if (!this.passesType(model) || any(model.denies, 'deny')) return false;
    // "A grant, a matching `@allow` or a handler allows. Otherwise it is refused."
    return this.#granted(model, undefined, action) || this.#granted(model, row.n, action) || any(model.allows, 'allow');
  }

  /** "All arguments of one `@allow` must hold." */
  matches(rule, effect, model, row, action) {
    const filter = this.#filter(rule);
    // "A missing variable fails closed: its `@allow` does not match, and its `@deny` does."
    if (!filter) return effect === 'deny';
    const via = model.relations.find(({ name }) => name === rule.via);
    return (
      this.#admits(rule, effect) &&
      naiveFilter(this.stored, model, row, filter) &&
      (!rule.owner || this.#owns(model, row, rule.owner.split('.'))) &&
      (!rule.check || this.#code(rule.check, row)) &&
      // "The viewer holds the same action, and so `view`, on the related object or one of a list."
      (!via || this.stored.related(via, row).some((other) => this.holds(via.target, other, rule.viaAction ?? action)))
    );
  }

  /** "Held on the whole model where a grant or a rule gives it without looking at any object; `view` is not asked." */
  wholeModel(model, action) {
    const always = (effect) => (rule) => covers(rule, action) && this.reach(rule, effect) === 'all';
    const given = this.#granted(model, undefined, action) || model.allows.some(always('allow'));
    return this.settled ?? (given && this.passesType(model) && !model.denies.some(always('deny')));
  }

  /** Whether a rule matches `all` objects or `none` for this viewer, or has to look at them: `some`. */
  reach(rule, effect) {
    // A `@deny` "with a missing variable does" count.
    if (!this.#filter(rule)) return effect === 'deny' ? 'all' : 'none';
    const { viewer } = this;
    const scopeRefuses = { staffOnly: !viewer?.staff, smallOrMine: !viewer }[rule.check];
    if (scopeRefuses || !this.#admits(rule, effect)) return 'none';
    // One "that depends on the object (by `where`, `unless`, a scope's filter or a check function) does not count."
    const codeLooks = rule.check !== undefined && rule.check !== 'staffOnly';
    return codeLooks || rule.owner || rule.via || rule.where || rule.unless ? 'some' : 'all';
  }

  /** "All guards that apply must pass. A superuser passes every guard." `access` is `READ` or `WRITE`. */
  passes(model, row, name, access) {
    const guards = (model.guards[name] ?? []).filter(({ on = 'READ_WRITE' }) => on.includes(access));
    return this.settled ?? guards.every((guard) => this.#passes(guard, model, row));
  }

  /** One object as the viewer gets it: a hidden field is null. */
  object(model, row) {
    const scalars = ['title', 'size', 'flag', 'at', 'owner', 'readers', 'slug'];
    const relations = model.relations.map((relation) => {
      const related = this.visible.related(relation, row).toSorted((a, b) => a.n - b.n);
      const objects = related.map(({ n }) => ({ _id: idOf(relation.target, n) }));
      // "A guard that needs no object runs before the resolver that would return the type."
      const readable = this.passes(model, row, relation.name, 'READ') && this.passesType(relation.target);
      return [relation.name, readable && relation.many ? objects : (objects[0] ?? null)];
    });
    return {
      _id: idOf(model, row.n),
      viewerCan: Object.fromEntries(objectActions.map((action) => [action, this.holds(model, row, action)])),
      ...Object.fromEntries([...scalars.map((name) => [name, this.visible.value(model, row, name)]), ...relations]),
    };
  }

  /** `unless` is "a filter for the objects that it spares". Undefined if a variable is missing. */
  #filter(rule) {
    if (!this.#filters.has(rule)) {
      const filter = { and: [rule.where ?? {}, rule.unless ? { not: rule.unless } : {}] };
      this.#filters.set(rule, withVariables(filter, this.viewer));
    }
    return this.#filters.get(rule);
  }

  /** A grant "gives permissions or a role to a user or a group, on objects or on a whole model". */
  #granted(model, n, action) {
    const gives = ({ role }) =>
      this.#included(role).some(({ permissions }) => permissions.includes(permissionOf(model, action)));
    return this.grants.some(
      (grant) =>
        grant.n === n &&
        (grant.model ?? model.name) === model.name &&
        (grant.role ? gives(grant) : grant.action === action),
    );
  }

  /** `to` is "`AUTHENTICATED` (the default) [...]. With `via` it is `ANYONE`." */
  #admits({ to, via, role }, effect) {
    const audience = to ?? (via || effect === 'deny' ? 'ANYONE' : 'AUTHENTICATED');
    const inside = { ANYONE: true, AUTHENTICATED: this.viewer !== null, STAFF: this.viewer?.staff === true }[audience];
    return inside && (!role || this.roles.includes(role));
  }

  #passes({ directive, any, name }, model, row) {
    if (directive === 'authenticated') return this.viewer !== null;
    if (directive === 'hasRole')
      return any.some((role) => (role === 'staff' ? this.viewer?.staff : this.roles.includes(role)));
    if (directive === 'check') return this.#code(name, row);
    // A full name passes "a holder of that permission on the whole model".
    const whole = this.schema.models.find((other) => permissionOf(other, 'change') === name);
    // "`view` is not asked [...] again by a guard about the object at hand."
    return whole ? this.wholeModel(whole, 'change') : this.allows(model, row, name);
  }

  #code(name, { size, owner, flag }) {
    const { viewer } = this;
    if (name === 'smallOrMine') return viewer !== null && ((size !== null && size < 2) || owner === viewer.id);
    return { staffOnly: viewer?.staff === true, evenSize: size === 0 || size === 2, flagged: flag }[name];
  }

  /** "This dotted path ends at the viewer's id, or at a `Group` that they are in. It may pass through lists." */
  #owns(model, row, [name, ...rest]) {
    const relation = model.relations.find((candidate) => candidate.name === name);
    if (relation) return this.stored.related(relation, row).some((other) => this.#owns(relation.target, other, rest));
    return name === 'team' ? this.groups.includes(row.team) : [row[name]].flat().includes(this.viewer?.id);
  }

  /** "A group holds users and other groups, whose members it shares." */
  #hasMember({ users, groups }) {
    const inner = this.world.groups.filter(({ id }) => groups.includes(id));
    return users.includes(this.viewer.id) || inner.some((group) => this.#hasMember(group));
  }

  /** "A role holds permissions and other roles." */
  #included(name) {
    const role = this.world.roles.find((candidate) => candidate.name === name);
    return [role, ...role.includes.flatMap((other) => this.#included(other))];
  }
}
