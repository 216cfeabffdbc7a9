import { Button, NativeSelect, SimpleGrid } from '@mantine/core';
import { FilterIcon, XIcon } from '@primer/octicons-react';
import { useState } from 'react';
import type { CatalogField, CatalogModel } from '../../graphql/describe/catalog/catalogTypes.js';
import { defineInput } from '../forms/defineInput.js';
import { Form } from '../forms/Form.js';
import { capitalize } from '../ui/capitalize.js';
import { DialogButton } from '../ui/DialogButton.js';
import { Time } from '../ui/Time.js';
import { type Condition, operatorNames, operatorsOf, saveConditions } from './conditions.js';
import { ObjectName } from './ObjectName.js';

export function Filters({ model, conditions }: { model: CatalogModel; conditions: Condition[] }) {
  const fields = model.fields.filter((field) => operatorsOf(field).length > 0);
  if (fields.length === 0) return null;
  return (
    <>
      <DialogButton label="Filter" title="Add a filter" leftSection={<FilterIcon />}>
        {(close) => (
          <ConditionForm
            fields={fields.toSorted((a, b) => Number(model.key.includes(a.name)) - Number(model.key.includes(b.name)))}
            onCancel={close}
            onAdd={(condition) => {
              saveConditions([...conditions, condition]);
              close();
            }}
          />
        )}
      </DialogButton>
      {conditions.map((condition, index) => (
        <Button
          key={index}
          variant="light"
          size="compact-sm"
          maw="100%"
          rightSection={<XIcon size={14} aria-label="Remove" />}
          onClick={() => saveConditions(conditions.toSpliced(index, 1))}
        >
          <span>
            {capitalize(condition.field.verboseName)} <Comparison {...condition} />
          </span>
        </Button>
      ))}
    </>
  );
}

function Comparison({ field, operator, value }: Condition) {
  if (operator === 'isNull') return value ? 'is empty' : 'is not empty';
  const text = typeof value === 'boolean' ? (value ? 'yes' : 'no') : String(value);
  return (
    <>
      {operatorNames[operator]}{' '}
      {field.relatedModel ? (
        <ObjectName label={field.relatedModel} id={text} plain />
      ) : field.typeName === 'DateTime' ? (
        <Time iso={text} />
      ) : (
        text
      )}
    </>
  );
}

interface FormProps {
  fields: CatalogField[];
  onAdd(condition: Condition): void;
  onCancel(): void;
}

function ConditionForm({ fields, onAdd, onCancel }: FormProps) {
  const [name, setName] = useState<string>();
  const [chosenOperator, setOperator] = useState<string>();
  const field = fields.find((candidate) => candidate.name === name) ?? fields[0];
  if (!field) return null;
  const operators = operatorsOf(field);
  const operator = operators.find((candidate) => candidate === chosenOperator) ?? operators[0] ?? 'eq';
  const typeName = operator === 'isNull' ? 'Boolean' : field.relatedModel ? 'ID' : field.typeName;
  const { choices, relatedModel } = field;
  // The name holds the field and the type, so that a value is not carried over to where it does not fit.
  const input = defineInput(`${field.name}-${typeName}`, `${typeName}!`, {
    verboseName: 'Value',
    ...(typeName === 'Boolean' ? { nullable: true, default: true } : { choices, relatedModel }),
  });

  return (
    <Form
      inputs={[input]}
      submitLabel="Apply"
      onCancel={onCancel}
      onSubmit={async (values) => onAdd({ field, operator, value: values[input.name] })}
    >
      <SimpleGrid cols={2}>
        <NativeSelect
          label="Field"
          value={field.name}
          data={fields.map((option) => ({ value: option.name, label: capitalize(option.verboseName) }))}
          onChange={({ target }) => setName(target.value)}
        />
        <NativeSelect
          label="Condition"
          value={operator}
          data={operators.map((value) => ({ value, label: operatorNames[value] ?? value }))}
          onChange={({ target }) => setOperator(target.value)}
        />
      </SimpleGrid>
    </Form>
  );
}
