import { Anchor, Badge, Group, Stack, Text } from '@mantine/core';
import { DataTable } from '../ui/DataTable.js';
import { Panel } from '../ui/Panel.js';
import { Prose } from '../ui/Prose.js';
import { describeValueRules } from '../ui/valueRules.js';
import { Arguments } from './Arguments.js';
import { Guards } from './Guards.js';
import { modelDocs } from './links.js';
import type { Field } from './meta.js';
import { Target } from './Target.js';

export function FieldTable({ title, fields }: { title: string; fields: Field[] }) {
  return (
    <Panel title={title}>
      <DataTable
        label={title}
        rows={fields}
        keyOf={({ name }) => name}
        columns={[
          {
            title: 'Name',
            width: '22%',
            cell: ({ name, type }) => (
              <>
                <Target name={name} />
                <span className="source">{type}</span>
              </>
            ),
          },
          {
            title: 'Type',
            width: '28%',
            cell: ({ dataType, relatedModel, column, columnType }) => (
              <>
                {relatedModel ? <Anchor href={modelDocs(relatedModel.label)}>{dataType}</Anchor> : dataType}
                {column && (
                  <span className="source">
                    {column} {columnType}
                  </span>
                )}
              </>
            ),
          },
          { title: 'Notes', cell: (field) => <Notes field={field} /> },
        ]}
      />
    </Panel>
  );
}

function Notes({ field }: { field: Field }) {
  const marks = [
    field.primaryKey ? 'Primary key' : field.unique && 'Unique',
    field.auto && 'Automatic',
    field.computed && 'Computed',
    field.default !== null && `Default ${JSON.stringify(field.default)}`,
    field.onUpdate !== null && `Each update sets ${JSON.stringify(field.onUpdate)}`,
    field.editable === 'ON_CREATE' && !field.primaryKey && 'Set once',
    field.editable === 'NEVER' && field.column !== null && !field.auto && 'Not editable',
  ].filter((mark) => mark !== false);
  return (
    <Stack gap={4}>
      {field.helpText && (
        <Text className="prose">
          <Prose text={field.helpText} />
        </Text>
      )}
      {field.choices && <Text c="dimmed">One of {field.choices.join(', ')}</Text>}
      {describeValueRules(field).map((rule) => (
        <Text key={rule} c="dimmed" className="prose">
          {rule}
        </Text>
      ))}
      {field.computed && <Arguments of={field.arguments} />}
      <Guards guards={field.guards} />
      {marks.length > 0 && (
        <Group gap={4}>
          {marks.map((mark) => (
            <Badge key={mark} color="gray">
              {mark}
            </Badge>
          ))}
        </Group>
      )}
    </Stack>
  );
}
