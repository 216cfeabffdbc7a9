import { SegmentedControl, SimpleGrid } from '@mantine/core';
import { useState } from 'react';
import type { CatalogModel } from '../../graphql/describe/catalog/catalogTypes.js';
import { type Session, useSession } from '../api/useSession.js';
import { useWrite } from '../api/useWrite.js';
import { defineInput, type FormInput } from '../forms/defineInput.js';
import { Form } from '../forms/Form.js';
import { allows, type ModelObject } from '../objects/modelObject.js';
import { capitalize } from '../ui/capitalize.js';
import { notify } from '../ui/notify.js';
import { actionName } from './actionName.js';
import { expiryInput } from './expiryInput.js';
import { useRoles } from './useRoles.js';

/** What is settled before the form opens. Without objects, a grant holds on whole models. */
export interface GrantTarget {
  model?: CatalogModel;
  objects?: ModelObject[];
  preset?: { user: string } | { group: string } | { role: string };
}

export function GrantForm(props: GrantTarget & { onGranted(): void; onCancel(): void }) {
  const { model, objects, preset = {}, onGranted, onCancel } = props;
  const session = useSession();
  const write = useWrite();
  const roles = useRoles().map(({ name }) => name);
  const [holder, setHolder] = useState<'user' | 'group'>('user');
  const [subject, setSubject] = useState<'permissions' | 'role'>('permissions');
  const asksHolder = !('user' in preset || 'group' in preset);
  const asksSubject = !('role' in preset);
  const offersRoles = asksSubject && roles.length > 0;

  const inputs = [
    asksHolder &&
      defineInput(holder, 'ID!', {
        relatedModel: session.builtIn[holder],
        description: session.builtIn[holder] ? null : 'Their id. Each user finds theirs in the account menu.',
      }),
    asksSubject &&
      (subject === 'role' ? defineInput('role', 'String!', { choices: roles }) : permissionsInput(props, session)),
    expiryInput,
  ];

  return (
    <Form
      inputs={inputs.filter((input) => input !== false)}
      submitLabel="Grant"
      onCancel={onCancel}
      onSubmit={async (values) => {
        const on = objects && { ids: objects.map(({ _id }) => _id), model: values.role ? model?.label : undefined };
        await write({
          builtIn: 'grant',
          args: { input: ['GrantInput!', { ...values, ...preset, ...on }] },
          select: 'id',
        });
        notify('Granted.');
        onGranted();
      }}
    >
      {(asksHolder || offersRoles) && (
        <SimpleGrid cols={{ base: 1, xs: asksHolder && offersRoles ? 2 : 1 }} spacing="xs">
          {asksHolder && (
            <SegmentedControl
              aria-label="To whom"
              value={holder}
              onChange={setHolder}
              data={[
                { value: 'user', label: 'To a user' },
                { value: 'group', label: 'To a group' },
              ]}
            />
          )}
          {offersRoles && (
            <SegmentedControl
              aria-label="What"
              value={subject}
              onChange={setSubject}
              data={[
                { value: 'permissions', label: 'Permissions' },
                { value: 'role', label: 'A role' },
              ]}
            />
          )}
        </SimpleGrid>
      )}
    </Form>
  );
}

/** Offers only what the viewer holds, since nobody can hand out more. */
function permissionsInput({ model, objects }: GrantTarget, { catalog, holds }: Session): FormInput {
  if (!model || !objects) {
    const names = catalog.models.flatMap(({ permissions }) => permissions.map(({ name }) => name));
    return defineInput('permissions', '[String!]!', { choices: names.filter(holds) });
  }
  const held = model.permissions.filter(({ action }) => objects.every((object) => allows(object, action)));
  return defineInput('permissions', '[String!]!', {
    description: 'The others count only for someone who may view it.',
    choices: held.map(({ name }) => name),
    choiceLabels: Object.fromEntries(held.map(({ name, action }) => [name, capitalize(actionName(action))])),
    default: held.filter(({ action }) => action === 'view').map(({ name }) => name),
  });
}
