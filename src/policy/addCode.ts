import { quoted } from '../base/errors.js';
import type { Problems } from '../base/problems.js';
import { didYouMean } from '../base/wording.js';
import { codeRequirement } from './addRule.js';
import type { Code, Handler, Permissions } from './code.js';
import { describeActions } from './describe.js';
import type { Permission, Rule } from './permission.js';
import type { Policy } from './Policy.js';

type SourceOf = (code: Code) => string | undefined;

/** Registers scopes and checks by name, and attaches handlers to the permissions they cover. */
export function addCode(policy: Policy, modules: readonly Permissions[], sourceOf: SourceOf, problems: Problems): void {
  function register(name: string, code: Code): boolean {
    if (typeof code?.run !== 'function' || !['scope', 'check', 'batchCheck'].includes(code.kind)) {
      problems.add(undefined, `"${name}" must be made with scope(), check() or batchCheck(), but is a ${typeof code}.`);
      return false;
    }
    if ((policy.code.get(name) ?? code) !== code)
      problems.add(sourceOf(code), `The name "${name}" is registered twice.`);
    policy.code.set(name, code);
    return true;
  }

  for (const module of modules) {
    for (const key of Object.keys(module).filter((name) => name !== 'checks' && name !== 'handlers')) {
      problems.add(undefined, `Permissions have no key "${key}".${didYouMean(key, ['checks', 'handlers'])}`);
    }
    for (const [name, code] of Object.entries(module.checks ?? {})) register(name, code);
    for (const handler of module.handlers ?? []) {
      if (register(handler.name, handler.allow)) attach(policy, handler, () => sourceOf(handler.allow), problems);
    }
  }
}

const handlerKeys = ['name', 'model', 'app', 'includes', 'excludes', 'allow'];

function attach(policy: Policy, handler: Handler, source: () => string | undefined, problems: Problems): void {
  const { name, includes, excludes = [], allow } = handler;
  const report = (message: string) => problems.add(source(), `The handler ${quoted(name)}: ${message}`);
  // A misspelt `excludes` would otherwise hand out more than was meant.
  for (const key of Object.keys(handler).filter((candidate) => !handlerKeys.includes(candidate))) {
    report(`Unknown option "${key}".${didYouMean(key, handlerKeys)}`);
  }
  const models = modelsOf(policy, handler, report);
  const candidates = models.flatMap((model) => policy.allOf(model));
  const names = new Set(candidates.flatMap(spellings));
  const unknown = models.length > 0 ? [...(includes ?? []), ...excludes].filter((pattern) => !names.has(pattern)) : [];
  for (const pattern of unknown) report(`"${pattern}" is none of its permissions.${didYouMean(pattern, names)}`);
  const listed = (patterns: readonly string[], p: Permission) =>
    spellings(p).some((spelling) => patterns.includes(spelling));
  const covered = candidates.filter(
    (permission) => listed(includes ?? ['*'], permission) && !listed(excludes, permission),
  );
  if (covered.length === 0 && models.length > 0 && unknown.length === 0)
    report('It covers no permission, so it has no effect.');

  for (const model of models) {
    const own = covered.filter((permission) => permission.model === model);
    const rule: Rule = {
      effect: 'allow',
      model,
      requirements: [codeRequirement(name, allow)],
      text: `Whoever passes "${name}" may ${describeActions(own.map(({ action }) => action))} it`,
      directive: `handler ${name}`,
      // Finding a function's line takes time, which start-up should not spend.
      get source() {
        return source();
      },
    };
    for (const permission of own) permission.allows.push(rule);
  }
}

function spellings({ name, action, model }: Permission): string[] {
  return [name, action, `${model.app}.*_${model.modelName}`, '*'];
}

function modelsOf(policy: Policy, { model, app }: Handler, report: (message: string) => void) {
  if ((model === undefined) === (app === undefined)) {
    report('Give either "model" or "app".');
    return [];
  }
  const found = policy.models.filter((m) => (model === undefined ? m.app === app : m === policy.findModel(model)));
  if (found.length > 0) return found;
  const known = new Set(policy.models.map((candidate) => (model === undefined ? candidate.app : candidate.name)));
  report(`Unknown ${model === undefined ? 'app' : 'model'} "${model ?? app}".${didYouMean(model ?? app ?? '', known)}`);
  return [];
}
