import type { Runtime } from 'node:inspector';
import type { Inspection } from './Inspection.js';

type Remote = Runtime.RemoteObject;

/**
 * The function that a wrapper stands in for: the target of `bind`, or one that was handed to the wrapper's maker and
 * that gets the wrapper's arguments. A helper that a resolver merely calls is neither.
 */
export function wrappedBy(inspection: Inspection, wrapper: Remote): Remote | undefined {
  const { own, internal } = inspection.properties(wrapper);
  const target = internal.get('[[TargetFunction]]') ?? own.get('__wrapped__');
  if (target?.type === 'function') return target;

  const text = wrapper.description ?? '';
  const captured = [...inspection.properties(internal.get('[[Scopes]]')).own.values()]
    .filter(({ description = '' }) => /^(Closure|Block)/.test(description))
    .flatMap((scope) => [...inspection.properties(scope).own]);
  // A helper goes by its own name, and an argument by another. Code-first resolvers are all called "resolve".
  const wasHandedIn = (variable: string, value: Remote) =>
    /^resolver?$/.test(variable) || inspection.properties(value).own.get('name')?.value !== variable;
  const [last] = captured
    .filter(([, value]) => value.type === 'function')
    .map(([variable, value]) => ({ variable, value, at: forwardingCall(text, variable) }))
    .filter(({ variable, value, at }) => at >= 0 && wasHandedIn(variable, value))
    .toSorted((a, b) => b.at - a.at);
  if (last || !/^(async\s*)?(function\s*\w*\s*)?\(\s*\.\.\./.test(text)) return last?.value;

  // A chain of resolvers, of which the last gives the result.
  for (const [variable, value] of captured) {
    if (value.subtype !== 'array' || !text.split(/[^\w$]+/).includes(variable)) continue;
    const items = [...inspection.properties(value).own].filter(([key]) => key !== 'length');
    if (items.every(([, { type }]) => type === 'function')) return items.at(-1)?.[1];
  }
  return undefined;
}

/** Where the text last calls `variable` with its own parameters, a spread, or a resolver's four arguments; else -1. */
function forwardingCall(text: string, variable: string): number {
  const compact = (list = '') => list.replaceAll(/\s+/g, '').replace(/,$/, '');
  const [, bare, listed] = /^(?:async\s+)?([\w$]+)\s*=>|^[^(]*\(([^)]*)\)/.exec(text) ?? [];
  const parameters = compact(bare ?? listed);
  const name = variable.replaceAll(/\W/g, '\\$&');
  const calls = new RegExp(`(?<![\\w$.])${name}(?:\\.(apply|call))?\\(((?:[^()]|\\([^()]*\\))*)\\)`, 'g');
  const forwards = ([, method, list]: RegExpExecArray) => {
    const given = method ? compact(list).replace(/^[^,]*,?/, '') : compact(list);
    return (
      method === 'apply' ||
      (given !== '' && given === parameters) ||
      (/^\.\.\.|^([^,]+,){3}[\w$]+$/.test(given) && !given.includes('=>'))
    );
  };
  return [...text.matchAll(calls)].findLast(forwards)?.index ?? -1;
}
