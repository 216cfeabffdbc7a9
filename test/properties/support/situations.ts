import { actions } from './cast.js';
import { covers } from './Naive.js';
import { naiveFilter } from './naiveFilter.js';

/** The corners of the rules' meaning. Each is true where a wrong reading of it would change an answer to this viewer. */
export const situations = {
  'a wall stops another action': onSomeObject(isWalledOff),
  'a wall stops via': onSomeObject(
    (naive, model, row, action) =>
      !naive.allows(model, row, action) &&
      (action === 'view' || naive.holds(model, row, 'view')) &&
      model.allows.some((rule) => {
        const via = covers(rule, action) && relationOf(model, rule);
        return (
          via &&
          naive.matches({ ...rule, via: undefined, to: rule.to ?? 'ANYONE' }, 'allow', model, row, action) &&
          naive.stored
            .related(via, row)
            .some((other) => isWalledOff(naive, via.target, other, rule.viaAction ?? action))
        );
      }),
  ),
  'only viaAction gives an action': onlyBy((rule, _model, action) => rule.viaAction && rule.viaAction !== action),
  'only another action gives view': onlyBy(viewsViaAnother),
  'only another action on the same model gives view': onlyBy(
    (rule, model, action) => viewsViaAnother(rule, model, action) && relationOf(model, rule).target === model,
  ),
  'only a membership gives an action': onlyBy((rule, model) => rule === model.memberRule),
  'the whole model is held under a filter': underDenial(({ where, unless }) => where || unless),
  'the whole model is held under a check': underDenial(({ check }) => /evenSize|flagged/.test(check)),
  'the whole model is held under a scope': underDenial(({ check }) => check === 'smallOrMine'),
  'the whole model is held without view': (naive) =>
    naive.schema.models.some((model) => naive.wholeModel(model, 'change') && !naive.wholeModel(model, 'view')),
};

const says = (pattern) => (rule) => pattern.test(JSON.stringify([rule.where, rule.unless]));

/** The same for `_can` and "$this". */
export const askingSituations = {
  'only implication gives an action': onlyBy(({ where }) => where?._can),
  'only implication gives view': onlyBy(({ where }, _model, action) => where?._can && action === 'view'),
  'only two permissions together give an action': onlyBy(says(/^\[\{"and".*_can.*_can/)),
  'only `every` gives an action': onlyBy(says(/"every":\{"_can"/)),
  'only "$this" gives an action': onlyBy(says(/\$this/)),
  'only a `_can` denies an action': onSomeObject((naive, model, row, action) => {
    const denies = model.denies.filter((rule) => !says(/_can/)(rule));
    return !naive.allows(model, row, action) && naive.allows({ ...model, denies }, row, action);
  }),
  'an exclusion finds what is not viewable': onSomeObject((naive, model, row, action) =>
    model.denies.some(
      (rule) =>
        covers(rule, action) &&
        says(/_can/)(rule) &&
        naive.matches(rule, 'deny', model, row, action) &&
        rule.where &&
        !naiveFilter({ ...naive.stored, can: naive.holds }, model, row, rule.where),
    ),
  ),
};

const relationOf = (model, rule) => model.relations.find(({ name }) => name === rule.via);

function viewsViaAnother({ viaAction }, _model, action) {
  return action === 'view' && viaAction && viaAction !== 'view';
}

function isWalledOff(naive, model, row, action) {
  const isWall = (rule) => `${rule.actions}` === 'view' && naive.matches(rule, 'deny', model, row, 'view');
  return naive.allows(model, row, action) && model.denies.some(isWall);
}

function onSomeObject(test) {
  return (naive) =>
    naive.schema.models.some((model) =>
      naive.world.rows[model.name].some((row) => actions.some((action) => test(naive, model, row, action))),
    );
}

function onlyBy(isOfKind) {
  return onSomeObject((naive, model, row, action) => {
    const allows = model.allows.filter((rule) => !isOfKind(rule, model, action));
    return naive.holds(model, row, action) && !naive.allows({ ...model, allows }, row, action);
  });
}

function underDenial(isOfKind) {
  return (naive) =>
    naive.schema.models.some((model) =>
      model.denies
        .filter((rule) => isOfKind(rule) && naive.reach(rule, 'deny') === 'some')
        .some((rule) => actions.some((action) => covers(rule, action) && naive.wholeModel(model, action))),
    );
}
