import { Alert, Checkbox, SegmentedControl, SimpleGrid, Stack } from '@mantine/core';
import { useState } from 'react';
import type { CatalogModel } from '../../../graphql/describe/catalog/catalogTypes.js';
import { ApiError } from '../../api/ApiError.js';
import { type Session, useSession } from '../../api/useSession.js';
import { useWrite } from '../../api/useWrite.js';
import { defineInput, type FormInput } from '../../forms/defineInput.js';
import { Form, type Values } from '../../forms/Form.js';
import { allows, type ModelObject } from '../../objects/modelObject.js';
import { capitalize } from '../../ui/capitalize.js';
import { notify } from '../../ui/notify.js';
import { Time } from '../../ui/Time.js';
import { actionName } from '../actionName.js';
import { expiryInput } from './expiryInput.js';
import { type Role, useRoles, withIncluded } from '../useRoles.js';
import type { Grant } from './grant.js';
import { grantColumns } from './grantColumns.js';
import { type GrantInput, renewedGrants } from './renewedGrants.js';
import { reportGrants } from './standings.js';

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
  const allRoles = useRoles();
  const roles = allRoles
    .filter((role) => !model || modelsOf(role, allRoles, session).includes(model))
    .map(({ name }) => name);
  const [renewal, setRenewal] = useState<{ of: string; grants: Grant[]; accepted: boolean }>();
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
    !objects && (subject === 'role' || !asksSubject) && modelInput(session),
    expiryInput,
  ];

  async function grant({ model: chosen, ...values }: Values) {
    const input: GrantInput = { ...values, ...preset, ids: objects?.map(({ _id }) => _id) };
    const role = allRoles.find(({ name }) => name === input.role);
    if (input.role !== undefined && chosen !== allModels) input.model = model?.label ?? String(chosen);
    if (role && input.model && !modelsOf(role, allRoles, session).some(({ label }) => label === input.model)) {
      throw new ApiError({
        message: 'The role has no permission of this model, so it would give nothing.',
        extensions: { field: 'model' },
      });
    }
    const renewed = await renewedGrants(session, input);
    const of = JSON.stringify([input, renewed]);
    if (renewed.length > 0 && !(renewal?.accepted && renewal.of === of))
      return setRenewal({ of, grants: renewed, accepted: false });
    const grants = await write<Grant[]>({ builtIn: 'grant', args: { input: ['GrantInput!', input] }, select: 'id' });
    if (objects && input.group && input.permissions?.every((name) => !name.includes('.view_'))) {
      notify('Granted. It counts only for those members who may view the object.');
    } else await reportGrants(session.api, grants, 'Granted.');
    return onGranted();
  }

  const warning = renewal && (
    <Alert color="yellow" py="xs" title="Not granted yet: this would change grants that exist">
      <Stack gap={6}>
        {renewal.grants.map((existing) => (
          <div key={existing.id}>
            <span className="mono">{existing.permission ?? existing.role?.name}</span>{' '}
            {grantColumns.status.cell(existing)}{' '}
            {existing.expiresAt ? (
              <>
                until <Time iso={existing.expiresAt} />
              </>
            ) : (
              'without an expiry'
            )}
          </div>
        ))}
        <Checkbox
          label="Make them active, with the expiry above"
          description="Or take them out of this grant."
          checked={renewal.accepted}
          onChange={({ target }) => setRenewal({ ...renewal, accepted: target.checked })}
        />
      </Stack>
    </Alert>
  );

  return (
    <Form
      inputs={inputs.filter((input) => input !== false)}
      submitLabel="Grant"
      onCancel={onCancel}
      onSubmit={grant}
      footer={warning}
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

const allModels = '*';

/** It has no default: a role on all models is too much to give by an oversight. */
function modelInput({ catalog }: Session): FormInput {
  const labels = catalog.models.map(({ label, verboseNamePlural }) => [label, `All ${verboseNamePlural}`] as const);
  return defineInput('model', 'String!', {
    verboseName: 'On',
    description: 'On one model, the role gives only that model’s permissions.',
    choices: [...labels.map(([label]) => label), allModels],
    choiceLabels: { ...Object.fromEntries(labels), [allModels]: 'Every model' },
  });
}

/** The models of which a role has a permission. */
function modelsOf(role: Role, roles: Role[], { catalog }: Session): CatalogModel[] {
  const names = withIncluded(role, roles).flatMap(({ permissions }) => permissions);
  return catalog.models.filter(({ permissions }) => permissions.some(({ name }) => names.includes(name)));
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
