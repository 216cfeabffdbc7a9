import { actions, idOf, objectActions, permissionOf } from './cast.js';
import { naiveFilter, withVariables } from './naiveFilter.js';

export const covers = (rule, action) => rule.actions.includes('*') || rule.actions.includes(action);

/** Who holds what, read straight off the design by trying everything. It shares no code with the product. */
export class Naive {
  #held = new Set();

  constructor(schema, world, viewer) {
    Object.assign(this, { schema, world, viewer });
    this.settled = viewer?.active === false ? false : viewer?.superuser ? true : undefined;
    this.groups = viewer ? world.groups.filter((group) => this.#hasMember(group)).map(({ id }) => id) : [];
    this.grants = world.grants.filter((grant) => this.isHolder(grant) && /lasting|expiring/.test(grant.state));
    this.roles = this.grants
      .filter(({ model }) => !model)
      .flatMap(({ role }) => this.#included(role).map((r) => r.name));

    // Starts from nothing and adds what follows until nothing does, so a cycle alone gives nobody anything.
    for (let size = -1; size < this.#held.size;) {
      size = this.#held.size;
      for (const model of schema.models) {
        for (const row of world.rows[model.name]) {
          for (const action of actions)
            if (this.#follows(model, row, action)) this.#held.add(`${model.name}${row.n}${action}`);
        }
      }
    }
  }

  /** All data, as rules see it. */
  stored = {
    value: (_model, row, name) => row[name],
    related: ({ name, target, inverseOf }, row) =>
      this.world.rows[target.name].filter((other) =>
        inverseOf ? other[inverseOf.name].includes(row.n) : row[name].includes(other.n),
      ),
  };

  /** The data as the viewer sees it. */
  visible = {
    value: (model, row, name) => (this.passes(model, row, name, 'READ') ? row[name] : null),
    related: (relation, row) =>
      this.passes(relation.model, row, relation.name, 'READ')
        ? this.stored.related(relation, row).filter((other) => this.holds(relation.target, other, 'view'))
        : [],
  };

  row = (model, n) => this.world.rows[model.name].find((row) => row.n === n);
  rows = (model) =>
    this.world.rows[model.name].filter((row) => this.holds(model, row, 'view')).sort((a, b) => a.n - b.n);
  isHolder = ({ holder }) => holder === this.viewer?.id || this.groups.includes(holder);
  holds = (model, row, action) => row !== undefined && this.#held.has(`${model.name}${row.n}${action}`);
  can = (model, row, action) => this.holds(model, row, 'view') && this.holds(model, row, action);
  passesType = (model) => this.settled ?? model.typeGuards.every((guard) => this.#passes(guard, model));

  /** Without an object, whatever depends on one neither allows nor refuses; but a check that might refuse does. */
  wholeModel(model, action) {
    const always = (rule, effect) => {
      if (!covers(rule, action)) return false;
      if (!withVariables([rule.where, rule.unless], this.viewer)) return effect === 'deny';
      const code = rule.check === undefined || (rule.check === 'staffOnly' && this.viewer?.staff);
      return code && this.#admits(rule, effect) && ![rule.owner, rule.via, rule.where, rule.unless].some(Boolean);
    };
    const allowed = this.#granted(model, undefined, action) || model.allows.some((rule) => always(rule, 'allow'));
    return this.settled ?? (allowed && this.passesType(model) && !model.denies.some((rule) => always(rule, 'deny')));
  }

  /** The guards of a field, for `READ` or `WRITE`. */
  passes(model, row, name, access) {
    const guards = (model.guards[name] ?? []).filter(({ on = 'READ_WRITE' }) => on.includes(access));
    return this.settled ?? guards.every((guard) => this.#passes(guard, model, row));
  }

  matches(rule, effect, model, row, action) {
    const filters = withVariables([rule.where ?? {}, rule.unless ? { not: rule.unless } : {}], this.viewer);
    if (!filters) return effect === 'deny';
    const via = model.relations.find(({ name }) => name === rule.via);
    return (
      this.#admits(rule, effect) &&
      naiveFilter(this.stored, model, row, { and: filters }) &&
      (!rule.owner || this.#owns(model, row, rule.owner.split('.'))) &&
      (!rule.check || this.#code(rule.check, row)) &&
      (!via || this.stored.related(via, row).some((other) => this.holds(via.target, other, rule.viaAction ?? action)))
    );
  }

  seesGrant(grant) {
    const model = this.schema.models.find(({ name }) => name === grant.model);
    const shares = () =>
      grant.n === undefined ? this.wholeModel(model, 'share') : this.can(model, this.row(model, grant.n), 'share');
    return this.settled ?? (this.viewer !== null && (this.isHolder(grant) || (model !== undefined && shares())));
  }

  /** One object as the viewer gets it: a hidden field is null. */
  object(model, row) {
    const scalars = ['title', 'size', 'flag', 'at', 'owner', 'readers', 'slug'];
    const relations = model.relations.map((relation) => {
      const related = this.visible.related(relation, row).toSorted((a, b) => a.n - b.n);
      const objects = related.map(({ n }) => ({ _id: idOf(relation.target, n) }));
      // The guard of the target's type refuses the field itself.
      const readable = this.passes(model, row, relation.name, 'READ') && this.passesType(relation.target);
      return [relation.name, readable && relation.many ? objects : (objects[0] ?? null)];
    });
    return {
      _id: idOf(model, row.n),
      viewerCan: Object.fromEntries(objectActions.map((action) => [action, this.can(model, row, action)])),
      ...Object.fromEntries([...scalars.map((name) => [name, this.visible.value(model, row, name)]), ...relations]),
    };
  }

  #follows(model, row, action) {
    const any = (rules, effect) =>
      rules.some((rule) => covers(rule, action) && this.matches(rule, effect, model, row, action));
    if (this.settled !== undefined) return this.settled;
    if (!this.passesType(model) || any(model.denies, 'deny')) return false;
    return this.#granted(model, undefined, action) || this.#granted(model, row.n, action) || any(model.allows, 'allow');
  }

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
    const whole = this.schema.models.find((other) => permissionOf(other, 'change') === name);
    return whole ? this.wholeModel(whole, 'change') : this.holds(model, row, name);
  }

  #code(name, { size, owner, flag }) {
    const { viewer } = this;
    if (name === 'smallOrMine') return viewer !== null && ((size !== null && size < 2) || owner === viewer.id);
    return { staffOnly: viewer?.staff === true, evenSize: size === 0 || size === 2, flagged: flag }[name];
  }

  #owns(model, row, [name, ...rest]) {
    const relation = model.relations.find((candidate) => candidate.name === name);
    if (relation) return this.stored.related(relation, row).some((other) => this.#owns(relation.target, other, rest));
    return name === 'team' ? this.groups.includes(row.team) : [row[name]].flat().includes(this.viewer?.id);
  }

  #hasMember({ users, groups }) {
    const inner = this.world.groups.filter(({ id }) => groups.includes(id));
    return users.includes(this.viewer.id) || inner.some((group) => this.#hasMember(group));
  }

  #included(name) {
    const role = this.world.roles.find((candidate) => candidate.name === name);
    return [role, ...role.includes.flatMap((other) => this.#included(other))];
  }
}
