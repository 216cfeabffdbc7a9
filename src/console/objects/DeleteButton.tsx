import { Alert, type ButtonProps, Stack, Text } from '@mantine/core';
import { TrashIcon } from '@primer/octicons-react';
import { useId } from 'react';
import useSWR from 'swr';
import type { CatalogModel } from '../../graphql/describe/catalog/catalogTypes.js';
import type { Call } from '../api/Api.js';
import { useSession } from '../api/useSession.js';
import { useWrite } from '../api/useWrite.js';
import { Form } from '../forms/Form.js';
import { DialogButton } from '../ui/DialogButton.js';
import { Loaded } from '../ui/Loaded.js';
import { countOf, type ModelObject, nameOf } from './modelObject.js';
import { ObjectName } from './ObjectName.js';

interface Props extends Pick<ButtonProps, 'size'> {
  model: CatalogModel;
  objects: ModelObject[];
  call: Call;
  onDeleted(result: unknown): void;
}

interface Affected {
  model: string;
  count: number;
  ids: string[];
}

type Preview = Record<'deleted' | 'unlinked' | 'blocking', Affected[]> & { truncated: boolean };

export function DeleteButton({ size, ...props }: Props) {
  const { model, objects } = props;
  const what = objects.length === 1 ? `this ${model.verboseName}` : countOf(model, objects.length);
  return (
    <DialogButton label="Delete" title={`Delete ${what}?`} size={size} leftSection={<TrashIcon />}>
      {(close) => <DeleteForm {...props} close={close} />}
    </DialogButton>
  );
}

function DeleteForm({ model, objects, call, onDeleted, close }: Props & { close(): void }) {
  const { api, viewer, builtIn } = useSession();
  const write = useWrite();
  const affected = '{ model count ids }';
  // A key of its own, so that nobody decides on a cached copy.
  const preview = useSWR(useId(), () =>
    api.call<Preview>({
      builtIn: '_deletePreview',
      args: { model: ['String!', model.label], ids: ['[ID!]!', objects.map(({ _id }) => _id)] },
      select: `deleted ${affected} unlinked ${affected} blocking ${affected} truncated`,
    }),
  );
  const hasMembers = model.label === builtIn.user || model.label === builtIn.group;
  return (
    <Form
      submitLabel="Delete"
      danger
      disabled={preview.isLoading}
      onCancel={close}
      onSubmit={async () => {
        const result = await write(call);
        close();
        onDeleted(result);
      }}
    >
      <Text className="prose">
        {objects.map((object) => `“${nameOf(model, object)}”`).join(', ')} will be deleted, with{' '}
        {objects.length === 1 ? 'its' : 'their'} grants{hasMembers && ' and memberships'}. This cannot be undone.
      </Text>
      <Loaded from={preview}>
        {({ deleted, unlinked, blocking, truncated }) => (
          <>
            <Effect title="These stand in the way. Delete or change them first" color="red" of={blocking} />
            <Effect title="These are deleted too" color="yellow" of={deleted} />
            <Effect title="These stay, and lose their link" color="gray" of={unlinked} />
            {truncated && <Text>There are more than could be counted.</Text>}
            {!viewer?.isSuperuser && (
              <Text c="dimmed">Objects that you may not view are affected alike, but not listed.</Text>
            )}
          </>
        )}
      </Loaded>
    </Form>
  );
}

function Effect({ title, color, of }: { title: string; color: string; of: Affected[] }) {
  const session = useSession();
  if (of.length === 0) return null;
  return (
    <Alert title={title} color={color} py="xs" role="group">
      <Stack gap={6}>
        {of.map(({ model: label, count, ids }) => {
          const model = session.model(label);
          return (
            <div key={label}>
              {model ? countOf(model, count) : `${count} of ${label}`}
              <ul className="affected">
                {ids.map((id) => (
                  <li key={id} className="clipped">
                    <ObjectName label={label} id={id} />
                  </li>
                ))}
                {count > ids.length && <li>and {(count - ids.length).toLocaleString()} more</li>}
              </ul>
            </div>
          );
        })}
      </Stack>
    </Alert>
  );
}
