import type { MaybePromise } from '../base/maybePromise.js';
import type { Viewer } from './viewer.js';

/** A filter in the language of a `where` argument. */
export type FilterInput = Record<string, unknown>;

export interface ScopeInput<Context = object> {
  viewer: Viewer | null;
  /** The permission being decided; undefined in a `@check` guard. */
  permission: string | undefined;
  /** Asks about another permission: on an object (an entity or an id), or on the whole model. */
  can: (permission: string, object?: unknown) => Promise<boolean>;
  context: Context;
}

export interface CheckInput<
  Subject = unknown,
  Args = Record<string, unknown>,
  Context = object,
> extends ScopeInput<Context> {
  object: Subject;
  /** The arguments of the field that asks; empty where none does. */
  args: Args;
}

export interface BatchCheckInput<
  Subject = unknown,
  Args = Record<string, unknown>,
  Context = object,
> extends ScopeInput<Context> {
  objects: readonly Subject[];
  args: Args;
}

interface CodeOptions {
  /** Shown in the docs. */
  description?: string;
}

// `run` is declared as a method so that code written for one's own object and context types is accepted.
export interface Scope extends CodeOptions {
  readonly kind: 'scope';
  run(input: ScopeInput<unknown>): unknown;
}

export interface Check extends CodeOptions {
  readonly kind: 'check';
  run(input: CheckInput<unknown, unknown, unknown>): unknown;
}

export interface BatchCheck extends CodeOptions {
  readonly kind: 'batchCheck';
  run(input: BatchCheckInput<unknown, unknown, unknown>): unknown;
}

export type Code = Scope | Check | BatchCheck;

export interface Handler {
  /** Names the handler in explanations and docs. */
  name: string;
  /** A type name or label. Give this or `app`. */
  model?: string;
  app?: string;
  /** Actions (`change`) or permissions (`blog.change_post`, `blog.*_post`). All of the model's or app's when omitted. */
  includes?: readonly string[];
  excludes?: readonly string[];
  allow: Code;
}

export interface Permissions {
  /** Scopes and checks, by the name that directives use. */
  checks?: Readonly<Record<string, Code>>;
  handlers?: readonly Handler[];
}

/** Code that sees the viewer and returns a boolean or a filter. It reaches SQL, so it fits anywhere. */
export function scope<Context = object>(
  run: (input: ScopeInput<Context>) => MaybePromise<boolean | FilterInput>,
  options: CodeOptions = {},
): Scope {
  return { ...options, kind: 'scope', run };
}

/** Code that also sees the object and the arguments. It fits anywhere but a model's `view`. */
export function check<Subject = unknown, Args = Record<string, unknown>, Context = object>(
  run: (input: CheckInput<Subject, Args, Context>) => MaybePromise<boolean>,
  options: CodeOptions = {},
): Check {
  return { ...options, kind: 'check', run };
}

/** A check that gets many objects at once and returns one answer for each, in order. */
export function batchCheck<Subject = unknown, Args = Record<string, unknown>, Context = object>(
  run: (input: BatchCheckInput<Subject, Args, Context>) => MaybePromise<readonly boolean[]>,
  options: CodeOptions = {},
): BatchCheck {
  return { ...options, kind: 'batchCheck', run };
}

/** Attaches a scope or check to a model's or an app's permissions, without a directive. */
export function handler(definition: Handler): Handler {
  return definition;
}

export function definePermissions(permissions: Permissions): Permissions {
  return permissions;
}

export interface NamedCode<Kind extends Code = Code> {
  readonly name: string;
  readonly code: Kind;
}

/** A fault in a scope or check. Its message is safe for the client; its cause is not. */
export class CodeError extends Error {
  override readonly name = 'CodeError';
}
