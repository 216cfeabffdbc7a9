import { UnstyledButton } from '@mantine/core';
import { ArrowDownIcon, ArrowUpIcon } from '@primer/octicons-react';
import type { CatalogField, CatalogModel } from '../../graphql/describe/catalog/catalogTypes.js';
import { setParams } from '../shell/route.js';
import { capitalize } from '../ui/capitalize.js';
import { type Column, DataTable } from '../ui/DataTable.js';
import { selectionColumn } from '../ui/selectionColumn.js';
import { FieldValue } from './FieldValue.js';
import { type ModelObject, nameOf } from './modelObject.js';
import { ObjectLink } from './ObjectName.js';
import { bulkActionsOf } from './SelectionButtons.js';

interface Props {
  model: CatalogModel;
  objects: ModelObject[];
  /** A field's name; a leading minus sorts downwards. */
  sort: string;
  selected: ModelObject[];
  onSelect(selected: ModelObject[]): void;
}

const mostColumns = 5;

/** The columns beside the object's name. Text comes last in the choice, because it is most often long. */
export function listedFields(model: CatalogModel): CatalogField[] {
  const candidates = model.fields.filter(
    (field) =>
      field.name !== model.display &&
      !(field.typeName === 'ID' && model.key.length === 1 && model.key[0] === field.name) &&
      !(field.list || field.computed || field.selection || field.typeName === 'JSON'),
  );
  const isText = (field: CatalogField) => Number(field.typeName === 'String');
  const chosen = candidates.toSorted((a, b) => isText(a) - isText(b)).slice(0, mostColumns);
  return candidates.filter((field) => chosen.includes(field));
}

export function ObjectTable({ model, objects, sort, selected, onSelect }: Props) {
  const selectable = objects.filter((object) => bulkActionsOf(model, object).length > 0);
  const selection = selectionColumn({
    selectable,
    selected,
    labelOf: (object) => nameOf(model, object),
    onSelect,
  });
  const display = model.fields.find(({ name }) => name === model.display);

  return (
    <DataTable
      label={capitalize(model.verboseNamePlural)}
      rows={objects}
      keyOf={({ _id }) => _id}
      keepsHeader
      columns={[
        selectable.length > 0 && selection,
        {
          ...(display ? heading(display, sort) : { title: capitalize(model.verboseName) }),
          width: '26%',
          cell: (object) => (
            <div className="clipped yields" style={{ fontWeight: 500, minWidth: '11rem' }}>
              <ObjectLink model={model} object={object} />
            </div>
          ),
        },
        ...listedFields(model).map((field) => ({
          ...heading(field, sort),
          width: field.typeName === 'String' ? '22%' : undefined,
          cell: (object: ModelObject) => (
            <div className={field.typeName === 'String' ? 'clipped yields' : 'clipped'}>
              <FieldValue field={field} object={object} brief />
            </div>
          ),
        })),
      ]}
    />
  );
}

function heading({ name, verboseName, sortable }: CatalogField, current: string): Omit<Column<ModelObject>, 'cell'> {
  const title = capitalize(verboseName);
  if (!sortable) return { title };
  const sort = current === name ? 'ascending' : current === `-${name}` ? 'descending' : undefined;
  const next = sort === undefined ? name : sort === 'ascending' ? `-${name}` : null;
  return {
    title,
    sort,
    header: (
      <UnstyledButton
        fz="inherit"
        fw="inherit"
        c={sort && 'var(--mantine-color-text)'}
        onClick={() => setParams({ sort: next })}
      >
        {title} {sort === 'ascending' && <ArrowUpIcon size={12} />}
        {sort === 'descending' && <ArrowDownIcon size={12} />}
      </UnstyledButton>
    ),
  };
}
