import type { Flow } from '../../graphql/describe/catalog/catalogTypes.js';
import type { Call } from '../api/Api.js';
import { type ValueRules, valueRulesSelection } from '../ui/valueRules.js';

export interface Meta {
  models: Model[];
  resolvers: Resolver[];
  directives: Directive[];
  checks: Check[];
  _flows: Flow[];
}

export interface ModelName {
  label: string;
  objectName: string;
}

export interface Model extends ModelName {
  appLabel: string;
  description: string | null;
  verboseName: string;
  verboseNamePlural: string;
  dbTable: string | null;
  dbTablespace: string | null;
  managed: boolean;
  abstract: boolean;
  autoCreated: boolean;
  proxyFor: ModelName | null;
  parents: ModelName[];
  ordering: string[];
  getLatestBy: string | null;
  orderWithRespectTo: string | null;
  uniqueTogether: string[][];
  indexTogether: string[][];
  fields: Field[];
  methods: Field[];
  manyToMany: Field[];
  relatedObjects: { name: string; model: ModelName }[];
  permissions: { name: string; description: string; viewerCan: boolean }[];
  rules: { text: string; directive: string; source: string | null }[];
  validations: { text: string; message: string; directive: string; source: string | null }[];
  operations: Resolver[];
}

export interface Field extends ValueRules {
  editable: 'ALWAYS' | 'ON_CREATE' | 'NEVER';
  onUpdate: unknown;
  name: string;
  type: string;
  dataType: string;
  helpText: string | null;
  column: string | null;
  columnType: string | null;
  unique: boolean;
  primaryKey: boolean;
  auto: boolean;
  computed: boolean;
  default: unknown;
  choices: string[] | null;
  relatedModel: ModelName | null;
  arguments: Argument[];
  guards: string[];
}

export interface Argument {
  name: string;
  type: string;
  default: unknown;
  description: string | null;
}

export interface Resolver {
  coordinate: string;
  name: string;
  kind: 'CUSTOM' | 'GENERATED' | 'DEFAULT';
  source: string | null;
  description: string | null;
  guards: string[];
}

interface Directive {
  name: string;
  description: string | null;
  arguments: Argument[];
  usedAt: string[];
}

interface Check {
  name: string;
  description: string | null;
  source: string | null;
  usedAt: string[];
}

const name = '{ label objectName }';
const argument = '{ name type default description }';
const field = `{ name type dataType helpText column columnType unique primaryKey auto computed default choices guards
  editable onUpdate ${valueRulesSelection}   relatedModel ${name} arguments ${argument} }`;
const resolver = '{ coordinate name kind source description guards }';

/** All of the docs at once, so that searching and moving between their pages need no request. */
export const metaCall: Call = {
  builtIn: '_meta',
  select: `models {
    label objectName appLabel description verboseName verboseNamePlural dbTable dbTablespace managed abstract
    autoCreated proxyFor ${name} parents ${name} ordering getLatestBy orderWithRespectTo uniqueTogether indexTogether
    fields ${field} methods ${field} manyToMany ${field} relatedObjects { name model ${name} }
    permissions { name description viewerCan } rules { text directive source } operations ${resolver}
    validations { text message directive source }
  }
  resolvers ${resolver}
  directives { name description usedAt arguments ${argument} }
  checks { name description source usedAt }
  _flows { from to field actions steps { viaAction action } }`,
};

/** As in Django, `fields` need not hold the many-to-many ones. */
export function fieldsOf({ fields, manyToMany }: Model): Field[] {
  return [...fields, ...manyToMany.filter((extra) => !fields.some((own) => own.name === extra.name))];
}

/** The app's own models come before the built-in ones. */
export function byApp(models: Model[]): [app: string, models: Model[]][] {
  const apps = [...new Set(models.map(({ appLabel }) => appLabel))];
  return apps
    .toSorted((a, b) => Number(a === 'auth') - Number(b === 'auth') || a.localeCompare(b))
    .map((app) => [app, models.filter(({ appLabel }) => appLabel === app)]);
}
