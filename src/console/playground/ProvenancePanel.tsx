import { Anchor, Code, Group, NativeSelect, Title } from '@mantine/core';
import type { ServedField, ServedObject } from '../../graphql/provenance/provenanceTypes.js';
import { useCall } from '../api/useCall.js';
import { type Session, useSession } from '../api/useSession.js';
import { modelDocs, resolverDocs } from '../docs/links.js';
import { ResolverKindBadge } from '../docs/ResolverKindBadge.js';
import { allows, type ModelObject, shortId, viewerCanSelection } from '../objects/modelObject.js';
import { href } from '../shell/route.js';
import { Facts } from '../ui/Facts.js';
import { Note } from '../ui/Note.js';
import { Verdict } from '../ui/Verdict.js';
import type { Run } from './Runs.js';
import { pathText } from './pathText.js';

interface Props {
  run: Run | undefined;
  field: ServedField | undefined;
  onPick(field: ServedField): void;
}

const mostReturned = 10;

export function ProvenancePanel({ run, field, onPick }: Props) {
  const { catalog } = useSession();
  const fields = run?.provenance?.fields ?? [];
  return (
    <section className="panel pane provenance" aria-label="Provenance">
      <div className="pane-bar" style={{ paddingLeft: '1rem' }}>
        <Title order={2} fz="sm" mr="auto">
          Provenance
        </Title>
        {field && (
          <NativeSelect
            aria-label="Field"
            size="xs"
            miw={0}
            flex="0 1 17rem"
            value={fields.indexOf(field)}
            data={fields.map(({ path }, index) => ({ value: String(index), label: pathText(path) }))}
            onChange={({ target }) => onPick(fields[Number(target.value)] ?? field)}
          />
        )}
      </div>
      <div className="scrolls" role="group" aria-label="About the field" tabIndex={0}>
        {field && <Details field={field} fields={fields} />}
        {run?.provenance?.truncated && <Note>The response is long, so only its first fields were traced.</Note>}
        {!field && (
          <Note>
            {!catalog.meta
              ? 'Provenance is for staff and internal addresses.'
              : run?.response
                ? 'This response came without provenance.'
                : 'Run a query and pick a line of its result to see its resolver, its object and the rule that decided.'}
          </Note>
        )}
      </div>
    </section>
  );
}

/** The docs of a field or, where it has none, such as `totalCount`, those of the nearest field around it. */
function docsOf(field: ServedField, fields: readonly ServedField[], session: Session): string | undefined {
  const { coordinate, path, resolver } = field;
  const [typeName, name] = coordinate.split('.');
  const model = session.catalog.models.find((candidate) => candidate.typeName === typeName);
  const custom = resolver.kind === 'CUSTOM' && !(model && session.isBuiltIn(model.label));
  if (path.length === 1 || custom) return resolverDocs(coordinate);
  if (model) return modelDocs(model.label, model.fields.find((it) => it.name === name || it.connection === name)?.name);
  const around = pathText(path.slice(0, path.slice(0, -1).findLastIndex((key) => typeof key === 'string') + 1));
  const parent = fields.find((other) => pathText(other.path) === around);
  return parent && docsOf(parent, fields, session);
}

function Details({ field, fields }: { field: ServedField; fields: readonly ServedField[] }) {
  const { resolver, object, returned = [], decision, durationMs, statements = [] } = field;
  const docs = docsOf(field, fields, useSession());
  return (
    <Facts
      facts={[
        [
          'Resolver',
          <>
            <Group gap="2px 8px">
              <span className="mono">{resolver.name}</span>
              <ResolverKindBadge kind={resolver.kind} />
              {docs && (
                <Anchor href={docs} ml="auto">
                  Docs
                </Anchor>
              )}
            </Group>
            <span className="source">{resolver.source}</span>
          </>,
        ],
        ['Object', object && <ObjectLinks {...object} editable />],
        [
          'Decision',
          decision && (
            <>
              <Verdict yes={decision.allowed} alarming={!decision.allowed} labels={['Yes', 'No']} />{' '}
              {decision.allowed ? 'Allowed' : 'Refused'}
              {decision.reason && decision.reason !== decision.by && `. ${decision.reason}`}
              <span className="source">{decision.by}</span>
            </>
          ),
        ],
        [
          'Returned',
          returned.length > 0 && (
            <>
              {returned.slice(0, mostReturned).map((item, index) => (
                <ObjectLinks key={index} {...item} editable={returned.length === 1} />
              ))}
              {returned.length > mostReturned && `and ${returned.length - mostReturned} more`}
            </>
          ),
        ],
        ['Time', durationMs !== undefined && `${durationMs.toFixed(1)} ms`],
        [
          'SQL',
          statements.length > 0 &&
            statements.map((statement, index) => (
              <Code key={index} block className="prose" mb={4}>
                {statement}
              </Code>
            )),
        ],
      ]}
    />
  );
}

/** `editable` costs a request, so it is not for the objects of a list. */
function ObjectLinks({ type, id, editable }: ServedObject & { editable: boolean }) {
  const model = useSession().model(type);
  const { data: object } = useCall<ModelObject | null>(
    editable && model?.get && model.update
      ? { field: model.get, args: { id: ['ID!', id] }, select: viewerCanSelection(model) }
      : null,
  );
  return (
    <Group gap="2px 12px">
      <span className="mono" title={id} style={{ marginRight: 'auto' }}>
        {type} {shortId(id)}
      </span>
      {model?.get && <Anchor href={href('objects', type, id)}>Open</Anchor>}
      {object && allows(object, 'change') && <Anchor href={href('objects', type, id, 'change')}>Edit</Anchor>}
    </Group>
  );
}
