export type { Account, AccountChanges } from './accounts/account.js';
export type { Accounts } from './accounts/trustedAccounts.js';
export type { Access, GrantlineContext, TrustedAccess } from './library/access/Access.js';
export type { AggregateArguments, GroupArguments, ListArguments } from './library/access/accessReads.js';
export type { Listing } from './graphql/execution/Listed.js';
export type { GroupTotals, Totals } from './reads/readTotals.js';
export type { ObjectName } from './graphql/provenance/namedObject.js';
export type { Provenance, ServedField, ServedObject } from './graphql/provenance/provenanceTypes.js';
export { directiveTypeDefs } from './graphql/schema/ownDefinitions.js';
export { GrantlineError, type ErrorCode } from './base/errors.js';
export type { Limits } from './base/limits.js';
export { SchemaError, type Problem } from './base/problems.js';
export {
  batchCheck,
  check,
  definePermissions,
  handler,
  scope,
  type BatchCheckInput,
  type CheckInput,
  type Code,
  type FilterInput,
  type Handler,
  type Permissions,
  type ScopeInput,
} from './policy/code.js';
export type { Viewer, ViewerInput } from './policy/viewer.js';
export { nestOptions, type NestOptions } from './library/adapters/nestOptions.js';
export { typed, type TypedAccess, type TypedContext } from './library/access/typed.js';
export { checkSchema, type CheckedSchema } from './library/checkSchema.js';
export type { Config, Seed } from './server/config.js';
export { consoleHandler } from './library/consoleHandler.js';
export { createGrantline, type Grantline } from './library/createGrantline.js';
export { jwtIdentity, type JwtIdentityOptions } from './library/jwtIdentity.js';
export type { Authenticate, GrantlineOptions, IncomingRequest, SchemaOptions } from './library/options.js';
export type { PageView } from './library/setPageHeaders.js';
export type { GrantInput } from './grants/grant.js';
export { MigrationRefused, type Change } from './migrations/migrate.js';
export { openDatabase, type Database, type DatabaseOptions } from './database/openDatabase.js';
