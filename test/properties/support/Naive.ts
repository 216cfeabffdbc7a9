import { actions, idOf, objectActions, permissionOf } from './cast.js';
import { naiveFilter, withVariables } from './naiveFilter.js';

export const covers = (rule, action) => rule.actions.includes('*') || rule.actions.includes(action);

/**
 * On whose behalf a permission is asked. `excluding`: of an exclusion, at any depth. `against`: holding it counts against
 * the viewer. `above`: the actions that wait for it on the same object.
 */
const plainly = { excluding: false, against: false, above: [] };

const behind = (asking, action, excludes) =>
  excludes ? { excluding: true, against: !asking.against, above: [] } : { ...asking, above: [...asking.above, action] };

/**
 * Who holds what, found by trying everything. It is written from the quoted sentences of the docs and the design, and shares no code
 * with the product. Correct it from a sentence, never from what the product does.
 */
export class Naive {
  #held = new Set();
  /** What an exclusion finds, by `against`. */
  #found = { true: new Set(), false: new Set() };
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

    if (schema.asks) this.#settleExclusions();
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

  /** Each side is found afresh from the other. No permission depends on its own negation, so that comes to rest. */
  #settleExclusions() {
    for (let last, now = ''; last !== now;) {
      for (const against of [true, false]) {
        const found = (this.#found[against] = new Set());
        for (let size = -1; size < found.size;) {
          size = found.size;
          for (const model of this.schema.models)
            for (const row of this.world.rows[model.name])
              for (const action of actions) {
                const name = `${model.name}${row.n}${action}`;
                if (!found.has(name) && this.allows(model, row, action, { excluding: true, against, above: [] }))
                  found.add(name);
              }
        }
      }
      [last, now] = [now, JSON.stringify([[...this.#found.true], [...this.#found.false]])];
    }
  }

  /** "`_can` does not ask for `view` on the rule's own object, nor anywhere behind an exclusion." */
  #can(model, row, action, asking, related) {
    if (!related) return !asking.above.includes(action) && this.allows(model, row, action, asking);
    return asking.excluding
      ? this.#found[asking.against].has(`${model.name}${row.n}${action}`)
      : this.holds(model, row, action);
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
    can: (model, row, action) => this.holds(model, row, action),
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
  allows(model, row, action, asking = plainly) {
    const any = (rules, effect) =>
      rules.some((rule) => covers(rule, action) && this.matches(rule, effect, model, row, action, asking));
    if (this.settled !== undefined) return this.settled;
    // "A matching `@deny` refuses, and so does a guard on the type that fails."
    if (!this.passesType(model) || any(model.denies, 'deny')) return false;
    // "A grant, a matching `@allow` or a handler allows. Otherwise it is refused."
    return this.#granted(model, undefined, action) || this.#granted(model, row.n, action) || any(model.allows, 'allow');
  }

  /** "All arguments of one `@allow` must hold." */
  matches(rule, effect, model, row, action, asking = plainly) {
    const filter = this.#filter(rule);
    const inDoubt = this.#inDoubt(rule, effect, asking);
    if (inDoubt !== undefined) return inDoubt;
    // A `_can` excludes "in a `@deny`'s `where`, or under negation".
    const can = (of, other, asked, { negated = false, related }) =>
      this.#can(of, other, asked, behind(asking, action, negated !== (effect === 'deny')), related);
    const via = model.relations.find(({ name }) => name === rule.via);
    return (
      this.#admits(rule, effect) &&
      naiveFilter({ ...this.stored, can }, model, row, filter) &&
      (!rule.owner || this.#owns(model, row, rule.owner.split('.'))) &&
      (!rule.check || this.#code(rule.check, row)) &&
      // "The viewer holds the same action, and so `view`, on the related object or one of a list."
      (!via ||
        this.stored
          .related(via, row)
          .some((other) => can(via.target, other, rule.viaAction ?? action, { related: true })))
    );
  }

  /** "Held on the whole model where a grant or a rule gives it without looking at any object; `view` is not asked." */
  wholeModel(model, action, asking = plainly) {
    const always = (effect) => (rule) =>
      covers(rule, action) && this.reach(rule, effect, { model, action, asking }) === 'all';
    const given = this.#granted(model, undefined, action) || model.allows.some(always('allow'));
    return this.settled ?? (given && this.passesType(model) && !model.denies.some(always('deny')));
  }

  /** Whether a rule matches `all` objects or `none` for this viewer, or has to look at them: `some`. */
  reach(rule, effect, place = { asking: plainly }) {
    // A `@deny` "with a missing variable does" count.
    const inDoubt = this.#inDoubt(rule, effect, place.asking);
    if (inDoubt !== undefined) return inDoubt ? 'all' : 'none';
    const { viewer } = this;
    const scopeRefuses = { staffOnly: !viewer?.staff, smallOrMine: !viewer }[rule.check];
    if (scopeRefuses || !this.#admits(rule, effect)) return 'none';
    // One "that depends on the object (by `where`, `unless`, a scope's filter or a check function) does not count."
    const codeLooks = rule.check !== undefined && rule.check !== 'staffOnly';
    // "An action that a rule draws from one that is held on the whole model is held there too."
    const isSure = (filter, wanted) =>
      Object.entries(filter).every(([name, test]) => {
        if (name === 'not') return isSure(test, !wanted);
        if (name === 'and' || name === 'or')
          return test[(name === 'and') === wanted ? 'every' : 'some']((it) => isSure(it, wanted));
        if (name !== '_can' || !place.model) return false;
        const asking = behind(place.asking, place.action, wanted === (effect === 'deny'));
        // "Cycles give nothing by themselves", on any object.
        return asking.above.includes(test) ? !wanted : wanted && this.wholeModel(place.model, test, asking);
      });
    const filterLooks = (rule.where && !isSure(rule.where, true)) || (rule.unless && !isSure(rule.unless, false));
    return codeLooks || rule.owner || rule.via || filterLooks ? 'some' : 'all';
  }

  /**
   * "A missing variable fails closed: its `@allow` does not match, and its `@deny` does. Behind an exclusion it is the
   * other way round, for those whom `to` and `role` admit." Undefined where none is missing.
   */
  #inDoubt(rule, effect, { against }) {
    const lacksId = !this.viewer && rule.owner && !rule.owner.endsWith('team');
    if (this.#filter(rule) && !lacksId) return undefined;
    return (effect === 'deny') !== against && this.#admits(rule, effect);
  }

  /** "All guards that apply must pass. A superuser passes every guard." `access` is `READ` or `WRITE`. */
  passes(model, row, name, access) {
    const guards = (model.guards[name] ?? []).filter(({ on = 'READ_WRITE' }) => on.includes(access));
    return this.settled ?? guards.every((guard) => this.#passes(guard, model, row));
  }

  /** One object as the viewer gets it: a hidden field is null. */
  object(model, row) {
    const scalars = ['title', 'size', 'flag', 'at', 'owner', 'readers', 'data', 'slug'];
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
