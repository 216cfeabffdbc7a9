import { raw, TransactionContext, type EntityManager, type FilterQuery } from '@mikro-orm/postgresql';
import type { GraphQLResolveInfo } from 'graphql';
import { notFound } from '../../base/errors.js';
import { afterCommit } from '../../database/afterCommit.js';
import { neverCached } from '../../database/ormInternals.js';
import { requireNotRolledBack } from '../../database/savepoints.js';
import { Session } from '../../database/Session.js';
import { whileDeciding } from '../../database/statementWatch.js';
import type { Judge } from '../../decisions/Judge.js';
import { grant, type GrantInput } from '../../grants/grant.js';
import { revoke } from '../../grants/revoke.js';
import { namedObject, type NamedObject, type ObjectName } from '../../graphql/provenance/namedObject.js';
import { branchesOf } from '../../policy/branchesOf.js';
import { trustedViewer, type Viewer } from '../../policy/viewer.js';
import { ConditionSql } from '../../sql/ConditionSql.js';
import { rowSql } from '../../sql/sql.js';
import { compileForOrm, sql } from '../../sql/template.js';
import { accessReads, type AccessReads } from './accessReads.js';
import { accessWrites, type AccessWrites, type WriteSource } from './accessWrites.js';
import { trustedPowers, type TrustedPowers } from './trustedAccess.js';

/** One viewer's permissions. An `object` is an entity, a reference, a plain object with the key, or an id. */
export interface Access extends AccessReads, AccessWrites {
  readonly viewer: Viewer | null;
  readonly em: EntityManager;
  /** On the object as it is stored, which must be viewable too; without one, on the whole model. */
  can(permission: string, ...object: [object?: unknown]): Promise<boolean>;
  /** Like `can`, but throws `NOT_FOUND` for a hidden or missing object, and `FORBIDDEN` or `UNAUTHENTICATED` otherwise. */
  require(permission: string, ...object: [object?: unknown]): Promise<void>;
  /** A condition for `em.find` and `em.count` that matches the objects on which the viewer holds the permission. */
  filter<Entity extends object = object>(permission: string): Promise<FilterQuery<Entity>>;
  /** As the `grant` mutation does. Returns the ids of the grants. */
  grant(input: GrantInput): Promise<string[]>;
  revoke(grantId: string): Promise<void>;
  /** Acts as trusted code, in the same transaction. No rule is asked, but validations are. */
  trusted(): TrustedAccess;
  /**
   * Runs `callback` once the current transaction is committed, and never if it is rolled back. Without one, it runs when
   * the mutation field has succeeded or, outside such a field, at once. Its failure is reported, and fails nothing.
   */
  afterCommit(callback: () => unknown): void;
  /** The entity that this field's `@hasPermission(object:)` found. */
  object<Entity extends object = object>(info: GraphQLResolveInfo): Entity;
  /** Names, for provenance and the headers, the object behind a result that is not itself a model's object. */
  served(info: GraphQLResolveInfo, object: ObjectName): void;
}

/** A superuser's access, for seeds, jobs and resolvers. The audit trail records no actor for it. */
export interface TrustedAccess extends Access, TrustedPowers {}

/** What Grantline adds to the context of each operation. */
export interface GrantlineContext {
  em: EntityManager;
  access: Access;
}

export interface AccessSource extends WriteSource {
  report(error: unknown): void;
  /** What is to follow the mutation field that is running, if one is. */
  afterField?(): (() => Promise<void>)[] | undefined;
  lookedUp?(info: GraphQLResolveInfo): object | undefined;
  served?(info: GraphQLResolveInfo, named: NamedObject): void;
}

/** Inside the user's own `em.transactional`, decisions must see its writes, and must not wait for its connection. */
function inCurrentTransaction(judge: Judge): Judge {
  const { em } = judge.session;
  const current = TransactionContext.getEntityManager(em.name) as EntityManager | undefined;
  const applies =
    current && current.config === em.config && current.getTransactionContext() !== em.getTransactionContext();
  return applies && current.isInTransaction() ? judge.with({ session: new Session(current) }) : judge;
}

const sourceSlot = Symbol('source');
const judgeOf = (access: object) => (Reflect.get(access, sourceSlot) as AccessSource).judge();

// Shared, since V8 puts a getter in its old generation. One that closed over an operation would keep all of that alive
// until the next full collection.
const getters: PropertyDescriptorMap = {
  viewer: {
    enumerable: true,
    configurable: true,
    get() {
      return judgeOf(this).viewer;
    },
  },
  em: {
    enumerable: true,
    configurable: true,
    get() {
      return judgeOf(this).session.em;
    },
  },
};

export function createAccess(given: AccessSource): Access {
  const source: AccessSource = {
    ...given,
    async write(change) {
      requireNotRolledBack(given.judge().session.em);
      return given.write(change);
    },
  };
  const current = () => inCurrentTransaction(source.judge());

  // An object that is given but undefined, as from a failed look-up, must not turn into a question about the whole model.
  function question(name: string, object: readonly unknown[]) {
    const judge = current();
    const permission = judge.engine.policy.named(name);
    const absent = object.length > 0 && (object[0] === undefined || object[0] === null);
    return {
      judge,
      permission,
      absent,
      key: object.length === 0 || absent ? undefined : judge.keyOf(permission.model, object[0]),
    };
  }

  const methods: Omit<Access, 'viewer' | 'em'> = {
    ...accessReads(current),
    ...accessWrites({ ...source, judge: current }),
    trusted() {
      const judge = () => source.judge().with({ viewer: trustedViewer });
      return Object.assign(createAccess({ ...source, judge }), trustedPowers({ ...source, judge: current }));
    },
    afterCommit(callback) {
      if (typeof callback !== 'function') throw new TypeError('access.afterCommit takes a function.');
      const run = () =>
        Promise.resolve()
          .then(callback)
          .then(() => {}, source.report);
      requireNotRolledBack(current().session.em);
      if (afterCommit(current().session.em, run)) return;
      if (!source.afterField?.()?.push(run)) void run();
    },
    async can(name, ...object) {
      const { judge, permission, absent, key } = question(name, object);
      return !absent && whileDeciding(() => judge.can(permission, key));
    },
    async require(name, ...object) {
      const { judge, permission, absent, key } = question(name, object);
      if (absent) throw notFound(permission.model);
      await whileDeciding(() => judge.require(permission, key));
    },
    async filter<Entity extends object>(name: string) {
      const { judge, permission } = question(name, []);
      if (permission.needsCheck) {
        throw new TypeError(
          `A check takes part in ${name}, so it cannot become a filter. Use a scope, or call access.can for each object.`,
        );
      }
      const condition = await judge.binder.permission(permission);
      const purpose = branchesOf(condition).length === 1 ? 'search' : 'test';
      const { text, values } = compileForOrm(sql`(${new ConditionSql().where(condition, rowSql(ORM_ALIAS), purpose)})`);
      const marked = neverCached(judge.session.em, text);
      return { [raw((alias) => marked.replaceAll(ORM_ALIAS, alias), values)]: [] } as FilterQuery<Entity>;
    },
    grant: (input) => source.write(() => grant(current(), input)),
    revoke: (id) => source.write(() => revoke(current(), id)),
    object<Entity extends object>(info: GraphQLResolveInfo) {
      const object = source.lookedUp?.(info);
      if (!object)
        throw new TypeError(
          `${info?.parentType}.${info?.fieldName} has no @hasPermission(object:), so no object was looked up.`,
        );
      return object as Entity;
    },
    served(info, object) {
      if (!info?.path) throw new TypeError('access.served takes the resolver’s info, and then { type, id }.');
      const named = namedObject(source.judge(), object);
      if (named) source.served?.(info, named);
    },
  };
  return Object.defineProperties(Object.defineProperty(methods, sourceSlot, { value: source }), getters) as Access;
}

const ORM_ALIAS = '"grantline subject"';
