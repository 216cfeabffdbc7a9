import { isDeepStrictEqual } from 'node:util';
import type { Blueprint } from '../../graphql/Blueprint.js';
import { closureOf, permissionsUsedBy, rulesOf, type Rule } from '../../policy/permission.js';
import type { Change, Direction } from './Change.js';
import { Meaning, type Doubts } from './Meaning.js';
import { asksAbout, type ProjectCode } from './projectCode.js';
import { Prover } from './Prover.js';
import { subjectsOf, type Line, type Subject } from './subjectsOf.js';
import { no, type Side } from './term.js';

export interface Version {
  readonly blueprint: Blueprint;
  readonly code: ProjectCode;
}

const absent: Subject = { source: undefined, deeds: {}, rules: [] };

/** Lists all whose meaning may have changed. What it calls narrower, or leaves out, gives nobody anything new. */
export function comparePolicies(old: Version, next: Version): Change[] {
  const differs = (part: keyof ProjectCode) => old.code[part] !== next.code[part];
  const permissions = new Set<string>();
  // Code and look-ups depend on permissions in any direction, so a change there calls for another round.
  for (;;) {
    const { size } = permissions;
    const code = differs('permissions') || differs('entities') || (size > 0 && next.code.asksPermissions);
    const changes = changesUnder({ code, entities: differs('entities'), permissions }, old, next);
    for (const { subject } of changes)
      if ([old, next].some(({ blueprint }) => blueprint.engine.policy.permissions.has(subject)))
        permissions.add(subject);
    if (permissions.size > size) continue;
    return [...changes, ...moduleChanges(old, next, permissions)];
  }
}

function moduleChanges(old: Version, next: Version, changed: ReadonlySet<string>): Change[] {
  const asked = [...next.blueprint.engine.policy.permissions.values()].filter(
    (permission) => changed.has(permission.name) && asksAbout(next.code.resolvers, permission),
  );
  return (['config', 'entities', 'resolvers'] as const).flatMap((subject): Change[] => {
    const notes: string[] = [];
    if (old.code[subject] !== next.code[subject]) notes.push('This code has changed, and may decide who can do what.');
    else if (subject === 'resolvers' && asked.length > 0)
      notes.push(
        `This code may ask about what has changed, and act on a no: ${asked.map(({ name }) => name).join(', ')}.`,
      );
    return notes.length > 0
      ? [{ subject, direction: 'unknown', source: undefined, removed: [], added: [], notes }]
      : [];
  });
}

function changesUnder(doubts: Doubts, old: Version, next: Version): Change[] {
  const read = (side: Side, { blueprint, code }: Version) => {
    const meaning = new Meaning(side, code.accounts, doubts);
    return { meaning, subjects: subjectsOf(blueprint, meaning, code.resolvers) };
  };
  const sides = { old: read('old', old), new: read('new', next) };
  const prover = new Prover(({ side, permission }) => sides[side].meaning.onObject(permission));
  const [before, after] = [sides.old.subjects, sides.new.subjects];
  return [...new Set([...after.keys(), ...before.keys()])].flatMap((name) => {
    const [was = absent, is = absent] = [before.get(name), after.get(name)];
    const parent = is.parent ?? was.parent;
    if (parent !== undefined && before.has(parent) !== after.has(parent)) return [];
    return changeOf(prover, doubts, name, was, is) ?? [];
  });
}

function changeOf(prover: Prover, doubts: Doubts, subject: string, was: Subject, is: Subject): Change | undefined {
  function gainOf(from: Subject, to: Subject) {
    for (const [deed, term] of Object.entries(to.deeds)) {
      const found = prover.counterexample(term, from.deeds[deed] ?? no);
      if (found) return { deed, found };
    }
    return undefined;
  }
  const [gain, loss] = [gainOf(was, is), gainOf(is, was)];
  const inBoth = was !== absent && is !== absent;
  const unclear = Object.keys(inBoth ? { ...was.settings, ...is.settings } : {})
    .filter((name) => !isDeepStrictEqual(was.settings?.[name], is.settings?.[name]))
    .map((name) => `Its ${name} has changed.`);
  for (const [name, stored] of is.storedValues ?? [])
    if ((was.storedValues?.get(name) ?? stored) !== stored) unclear.push(`${name} is stored as another value.`);
  if (is === absent && was.mayRestrict) unclear.push('Callers had to give it, or code may have read it.');
  if (!gain && !loss && unclear.length === 0) return undefined;

  const [rulesBefore, rulesAfter] = [rulesBehind(was), rulesBehind(is)];
  if (gain && inBoth && doubts.code) {
    const names = [...rulesBefore, ...rulesAfter]
      .flatMap(({ requirements }) => requirements)
      .flatMap((it) => (it.kind === 'scope' || it.kind === 'check' ? it.name : []));
    for (const name of new Set(names)) unclear.push(`The code of "${name}", or what it asks about, may have changed.`);
  }
  if (gain && inBoth && doubts.entities && is.permission?.model.derived === false)
    unclear.push('Its entity may have changed.');
  if (gain?.found === 'gave up') unclear.push('The rules are too tangled to compare.');
  const direction: Direction = unclear.length > 0 ? 'unknown' : !gain ? 'narrower' : loss ? 'both' : 'wider';
  const [linesBefore, linesAfter] = [linesOf(was, rulesBefore), linesOf(is, rulesAfter)];
  const where = typeof gain?.found === 'object' && gain.found.length > 0 ? ` where ${gain.found.join(', and ')}` : '';
  return {
    subject,
    direction,
    source: is.source ?? was.source,
    removed: without(linesBefore, linesAfter),
    added: without(linesAfter, linesBefore),
    example: gain && direction !== 'unknown' ? `A viewer can now ${gain.deed}${where}.` : undefined,
    notes: inBoth ? unclear : [is === absent ? 'It is gone.' : 'It is new.', ...unclear],
  };
}

function rulesBehind({ rules, permission }: Subject): Rule[] {
  const behind = closureOf(permission ? [permission] : rules.flatMap(permissionsUsedBy));
  return [...rules, ...[...behind].flatMap(rulesOf)];
}

/** By what tells them apart: two models may have rules with the same words. */
function linesOf({ lines = [] }: Subject, rules: readonly Rule[]): Map<string, Line> {
  return new Map([
    ...lines.map((line) => [line.text, line] as const),
    ...rules
      .filter(({ ofEveryone }) => !ofEveryone)
      .map(({ model, text, source }) => [`${model?.name} ${text}`, { text, source }] as const),
  ]);
}

function without(lines: Map<string, Line>, others: Map<string, Line>): Line[] {
  return [...lines].flatMap(([key, line]) => (others.has(key) ? [] : line));
}
