import { Badge, Code, Group, Text } from '@mantine/core';
import { LockIcon } from '@primer/octicons-react';
import type { CatalogField } from '../../graphql/describe/catalog/catalogTypes.js';
import { isDenial } from '../api/ApiError.js';
import { useSession } from '../api/useSession.js';
import { Time } from '../ui/Time.js';
import { Verdict } from '../ui/Verdict.js';
import { isModelObject, type ModelObject } from './modelObject.js';
import { ObjectLink, ObjectName } from './ObjectName.js';

interface Props {
  field: CatalogField;
  object: ModelObject;
  /** For a table cell. */
  brief?: boolean;
}

export function FieldValue({ field, object, brief }: Props) {
  const error = object._errors?.[field.name];
  const value = object[field.name];
  if (isDenial(error)) {
    return (
      <Text span c="dimmed" title={error?.message} style={{ whiteSpace: 'nowrap' }}>
        <LockIcon size={12} /> Hidden
      </Text>
    );
  }
  if (error)
    return (
      <Text span c="var(--mantine-color-error)">
        {error.message}
      </Text>
    );
  if (!field.list || !Array.isArray(value)) return <Value field={field} value={value} brief={brief} />;
  if (value.length === 0) return <Nothing />;
  return (
    <Group gap={6}>
      {value.map((item, index) => (
        <Value key={index} field={field} value={item} brief={brief} />
      ))}
    </Group>
  );
}

function Value({ field, value, brief }: { field: CatalogField; value: unknown; brief?: boolean }) {
  const { model, builtIn } = useSession();
  const related = model(field.relatedModel);
  if (value === null || value === undefined || value === '') return <Nothing />;
  if (related && isModelObject(value)) return <ObjectLink model={related} object={value} />;
  if (typeof value === 'object' || field.typeName === 'JSON') {
    return (
      <Code block={!brief} className="prose">
        {JSON.stringify(value, null, brief ? 0 : 2)}
      </Code>
    );
  }
  if (typeof value === 'boolean') {
    return (
      <>
        <span aria-hidden>
          <Verdict yes={value} />
        </span>{' '}
        {value ? 'Yes' : 'No'}
      </>
    );
  }
  const text = String(value);
  if (field.relatedModel) return <ObjectName label={field.relatedModel} id={text} />;
  // A group's creator is an id and no relation, since a schema may have no model of users.
  if (field.name === 'createdBy' && field.typeName === 'ID') return <ObjectName label={builtIn.user} id={text} />;
  if (field.typeName === 'DateTime') return <Time iso={text} />;
  if (field.choices || field.list) return <Badge color="gray">{text}</Badge>;
  if (field.typeName === 'ID' || field.typeName === 'UUID') return <span className="mono">{text}</span>;
  return <span className={brief ? undefined : 'prose'}>{text}</span>;
}

export function Nothing() {
  return (
    <Text span c="dimmed">
      —
    </Text>
  );
}
