import type { Filter } from '../../model/filter.js';
import type { Model, Relation } from '../../model/model.js';
import { referencesIn, rulesOf, type Rule } from '../../policy/permission.js';

export interface RelationRead {
  readonly rule: Rule;
  readonly relation: Relation;
  /** Whether finding a row there takes a permission away, so that missing one would give it. */
  readonly excludes: boolean;
}

/** The relations that these rules follow, at any depth. */
export function relationsRead(rules: readonly Rule[]): RelationRead[] {
  const reads: RelationRead[] = [];
  const seen = [new Set<Rule>(), new Set<Rule>()] as const;

  function inFilter(rule: Rule, filter: Filter, excludes: boolean): void {
    if (filter.kind === 'and' || filter.kind === 'or') for (const item of filter.items) inFilter(rule, item, excludes);
    else if (filter.kind === 'not') inFilter(rule, filter.item, !excludes);
    else if (filter.kind === 'some') {
      reads.push({ rule, relation: filter.relation, excludes });
      inFilter(rule, filter.filter, excludes);
    } else if (filter.kind === 'compare' && filter.operand.kind === 'this')
      inFilter(rule, filter.operand.reads, excludes);
  }

  function inRule(rule: Rule, negated: boolean): void {
    if (seen[negated ? 1 : 0].has(rule)) return;
    seen[negated ? 1 : 0].add(rule);
    const excludes = negated !== (rule.effect === 'deny');
    for (const requirement of rule.requirements) {
      if ('filter' in requirement) inFilter(rule, requirement.filter, excludes);
      // Nothing tells which of them a scope's filter will follow.
      if (requirement.kind === 'scope' && excludes && rule.model)
        for (const relation of relationsFrom(rule.model)) reads.push({ rule, relation, excludes });
    }
    for (const { permission, excludes: flips = false } of rule.requirements.flatMap(referencesIn)) {
      for (const next of [permission, permission.view ?? permission].flatMap(rulesOf)) inRule(next, negated !== flips);
    }
  }

  for (const rule of rules) inRule(rule, false);
  return reads;
}

function relationsFrom(start: Model): Relation[] {
  const relationsOf = ({ fields }: Model) => [...fields.values()].filter((field) => field.kind === 'relation');
  const models = new Set([start]);
  for (const model of models) for (const { target } of relationsOf(model)) models.add(target);
  return [...models].flatMap(relationsOf);
}
