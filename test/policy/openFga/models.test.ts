import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sampled } from '../../properties/support/runs.js';
import { expectSameAnswers } from './compare.js';
import { parseModel, translate } from './language.js';

// The patterns that OpenFGA's guides teach.
const patterns = {
  'a shared drive': `
    type team
      define member: [user]
    type folder
      define parent: [folder]
      define keeper: [user]
      define reader: [user, user:*, team#member] or keeper or reader from parent
    type file
      define parent: [folder]
      define keeper: [user]
      define can_open: [user, team#member] or keeper or reader from parent
      define can_edit: keeper or keeper from parent`,
  'code hosting': `
    type team
      define member: [user, team#member]
    type company
      define founder: [user]
      define member: [user] or founder
      define runs_all: [user, company#member]
      define reads_all: [user, company#member]
    type project
      define home: [company]
      define lead: [user, team#member] or runs_all from home
      define committer: [user, team#member] or lead
      define guest: [user, team#member] or committer or reads_all from home`,
  'approval by a line of managers': `
    type user
      define boss: [user]
      define above: boss or above from boss
    type claim
      define author: [user]
      define can_approve: above from author but not author`,
  'entitlements by plan': `
    type customer
      define member: [user]
    type tier
      define buyer: [customer]
      define covered: member from buyer
    type extra
      define part_of: [tier]
      define can_use: covered from part_of`,
  'custom roles within a tenant': `
    type tenant
      define member: [user]
    type role
      define holder: [user, role#holder, tenant#member]
    type asset
      define tenant: [tenant]
      define editor: [role#holder] and member from tenant`,
  'a block list that is passed down': `
    type space
      define parent: [space]
      define pardoned: [user]
      define barred: ([user] or barred from parent) but not pardoned
      define reader: ([user, user:*] or reader from parent) but not barred`,
  'two parents that must agree': `
    type shelf
      define reader: [user]
    type node
      define left: [node, shelf]
      define right: [node]
      define reader: [user] or (reader from left and reader from right)`,
};

test.each(Object.entries(patterns))('%s gives the same answers', async (_, text) => {
  const types = parseModel(text);
  const counts = await expectSameAnswers(types, translate(types));
  expect(Math.min(counts.true, counts.false)).toBeGreaterThan(5);
});

/** Relations may name any of their own level or below, but exclude only by one below, so no cycle has a negation. */
const levels = [['p', 'q'], ['r', 's'], ['t']];

function randomDefinition(level) {
  const named = fc.constantFrom(...levels.slice(0, level + 1).flat());
  const reference = (names) =>
    fc.tuple(names, fc.constantFrom('', ' from up', ' from up')).map((parts) => parts.join(''));
  const userset = fc.tuple(fc.constantFrom('one', 'two'), named).map((parts) => `[user, ${parts.join('#')}]`);
  const more = fc.oneof(
    { weight: 2, arbitrary: reference(named).map((it) => `or ${it}`) },
    reference(named).map((it) => `and ${it}`),
    ...(level > 0 ? [reference(fc.constantFrom(...levels.slice(0, level).flat())).map((it) => `but not ${it}`)] : []),
  );
  return fc
    .tuple(fc.oneof(fc.constantFrom('[user]', '[user, user:*]'), userset), fc.array(more, { maxLength: 2 }))
    .map(([first, rest]) => rest.reduce((text, part) => `(${text}) ${part}`, first));
}

const randomType = (name) =>
  fc
    .tuple(fc.constantFrom('one', 'two'), ...levels.flatMap((names, level) => names.map(() => randomDefinition(level))))
    .map(
      ([up, ...all]) =>
        `type ${name}\ndefine up: [${up}]\n${all.map((it, i) => `define ${levels.flat()[i]}: ${it}`).join('\n')}`,
    );

test.for(sampled(fc.tuple(randomType('one'), randomType('two')), 2, 9000))(
  'a random model gives the same answers, seed $seed',
  async ({ seed, value }) => {
    const types = parseModel(value.join('\n'));
    await expectSameAnswers(types, translate(types), { seed, worlds: 1 });
  },
);
