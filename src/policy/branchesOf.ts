import { and, related, type Condition } from './condition.js';
import { mayHaveGroups } from './facts.js';

/** Beyond this, planning the branches costs more than it saves. */
const MAX_BRANCHES = 8;

/**
 * Splits a condition into alternatives that hold no OR, as far as the limit allows. Each can then be served by its own
 * index, where one OR would make the database read the whole table.
 */
export function branchesOf(condition: Condition, room = MAX_BRANCHES): Condition[] {
  switch (condition.kind) {
    case 'or': {
      const { items } = condition;
      const branches: Condition[] = [];
      for (const [index, item] of items.entries()) {
        branches.push(...branchesOf(item, room - branches.length - (items.length - index - 1)));
      }
      return branches.length <= room ? branches : [condition];
    }
    case 'and':
      // From the end, where a permission keeps the rules that allow.
      return condition.items.reduceRight<Condition[]>(
        (branches, item) =>
          branchesOf(item, Math.floor(room / branches.length)).flatMap((own) => branches.map((rest) => and(own, rest))),
        [and()],
      );
    case 'related':
      return branchesOf(condition.condition, room).map((branch) => related(condition.relation, branch));
    case 'granted': {
      const { holder } = condition;
      if (room < 2 || holder.userId === undefined || !mayHaveGroups(holder.groupIds)) return [condition];
      return [
        { ...condition, holder: { ...holder, groupIds: [] } },
        { ...condition, holder: { ...holder, userId: undefined } },
      ];
    }
    default:
      return [condition];
  }
}
