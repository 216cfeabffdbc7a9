import { valueRulesSelection } from '../ui/valueRules.js';
import type { Call } from './Api.js';

const input = `name verboseName description type typeName list required nullable default maxLength choices
  relatedModel fromField needs blank onlyViewer addInput removeInput ${valueRulesSelection}`;
const operation = `name title description mutation selection needs expectType arguments { ${input} fields { ${input} } }`;

export const catalogCall: Call = {
  builtIn: '_catalog',
  select: `accounts meta introspection renamed builtIn { user group role grant auditEvent } models {
    label typeName verboseName verboseNamePlural description display key objectGrants
    get list filterType orderType delete updateMany deleteMany reorder orderedWithin
    permissions { name action onObject }
    fields {
      name verboseName description typeName list computed choices relatedModel connection inverse selection filters sortable
    }
    create { ${operation} } update { ${operation} } actions { ${operation} }
  }`,
};
