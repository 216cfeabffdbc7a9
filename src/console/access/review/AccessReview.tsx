import { Anchor, Button, Group, SimpleGrid, Stack, Text } from '@mantine/core';
import { DownloadIcon } from '@primer/octicons-react';
import { useEffect, useState } from 'react';
import { messageOf } from '../../api/ApiError.js';
import { useCall } from '../../api/useCall.js';
import { usePages } from '../../api/usePages.js';
import { useSession } from '../../api/useSession.js';
import { ObjectName } from '../../objects/ObjectName.js';
import { href } from '../../shell/route.js';
import { capitalize } from '../../ui/capitalize.js';
import { DataTable } from '../../ui/DataTable.js';
import { DialogButton } from '../../ui/DialogButton.js';
import { Loaded } from '../../ui/Loaded.js';
import { Note } from '../../ui/Note.js';
import { notify } from '../../ui/notify.js';
import { Pager } from '../../ui/Pager.js';
import { Panel } from '../../ui/Panel.js';
import { actionName } from '../actionName.js';
import { Reasons } from '../Reasons.js';
import { extentOf, type Held, type Reached, reachedCall, type Review, reviewCall } from './review.js';
import { reviewCsv } from './reviewCsv.js';

/** A user's groups and roles, and all that they can reach. */
export function AccessReview({ user }: { user: string }) {
  const { builtIn, model, viewer } = useSession();
  const review = useCall<Review>(reviewCall(user), { revalidateOnFocus: false });
  return (
    <Loaded from={review}>
      {({ groups, roles, permissions }) => (
        <>
          <SimpleGrid cols={{ base: 1, sm: 2 }}>
            <Panel title="Groups">
              <div className="rows">
                {groups.map(({ id, name, through }) => (
                  <div key={id} className="prose">
                    <Anchor href={href('objects', builtIn.group, id)}>{name}</Anchor>
                    {through.length > 0 && <Text c="dimmed">Through {through.join(' → ')}</Text>}
                  </div>
                ))}
                {groups.length === 0 && (
                  <Note>None{!viewer?.isSuperuser && viewer?.id !== user && ' whose members you may list'}.</Note>
                )}
              </div>
            </Panel>
            <Panel title="Roles">
              <div className="rows">
                {roles.map(({ name, reasons }) => (
                  <Stack key={name} gap={4}>
                    <Text fw={500}>{name}</Text>
                    <Reasons reasons={reasons} />
                  </Stack>
                ))}
                {roles.length === 0 && <Note>None for all models.</Note>}
              </div>
            </Panel>
          </SimpleGrid>
          <Panel title="What this user can reach" controls={<DownloadButton user={user} />}>
            <DataTable
              label="Permissions by model"
              rows={[...new Set(permissions.map((held) => held.model))]}
              keyOf={(label) => label}
              columns={[
                { title: 'Model', width: '22%', cell: (label) => capitalize(model(label)?.verboseNamePlural ?? label) },
                {
                  title: 'Actions',
                  cell: (label) => (
                    <Group gap={6}>
                      {permissions
                        .filter((held) => held.model === label)
                        .map((held) => (
                          <HeldButton key={held.name} user={user} held={held} />
                        ))}
                    </Group>
                  ),
                },
              ]}
            />
            {permissions.length === 0 && <Note>Nothing that you may view.</Note>}
            {permissions.some(({ exact }) => !exact) && (
              <Note>
                This leaves out what rests on data that is hidden from you, or on the flags and claims of a token.
              </Note>
            )}
          </Panel>
        </>
      )}
    </Loaded>
  );
}

function HeldButton({ user, held }: { user: string; held: Held }) {
  return (
    <DialogButton
      label={`${capitalize(actionName(held.action))}: ${extentOf(held)}`}
      title={held.name}
      size="compact-sm"
    >
      {() => (
        <Stack>
          {held.wholeModel && (
            <>
              <Text fw={600}>On the whole model</Text>
              <Reasons reasons={held.reasons} />
            </>
          )}
          {held.action !== 'add' ? (
            <ReachedObjects user={user} held={held} />
          ) : (
            !held.wholeModel && <Text>A rule decides by the values of the new object.</Text>
          )}
        </Stack>
      )}
    </DialogButton>
  );
}

function ReachedObjects({ user, held }: { user: string; held: Held }) {
  const pages = usePages([user, held.name], 10);
  // One more than a page tells whether there is another.
  const reached = useCall<Reached>(reachedCall(user, held, pages.size + 1, pages.after));
  return (
    <Loaded from={reached}>
      {({ permissions: [{ objects = [] } = {}] }) => (
        <>
          {objects.slice(0, pages.size).map(({ id, reasons }) => (
            <Stack key={id} gap={4}>
              <Text fw={600} truncate>
                <ObjectName label={held.model} id={id} />
              </Text>
              <Reasons reasons={reasons} />
            </Stack>
          ))}
          <Pager pages={pages} next={objects.length > pages.size ? objects[pages.size - 1]?.id : null} />
        </>
      )}
    </Loaded>
  );
}

function DownloadButton({ user }: { user: string }) {
  const session = useSession();
  const [running, setRunning] = useState<AbortController>();
  useEffect(() => () => running?.abort(), [running]);

  async function download() {
    const abort = new AbortController();
    setRunning(abort);
    try {
      const url = URL.createObjectURL(new Blob([await reviewCsv(session, user, abort.signal)], { type: 'text/csv' }));
      Object.assign(document.createElement('a'), { href: url, download: `access-${user}.csv` }).click();
      URL.revokeObjectURL(url);
    } catch (error) {
      if (!abort.signal.aborted) notify(messageOf(error), 'problem');
    } finally {
      setRunning((current) => (current === abort ? undefined : current));
    }
  }
  return (
    <Button
      variant="default"
      size="compact-sm"
      leftSection={<DownloadIcon />}
      onClick={() => (running ? setRunning(undefined) : void download())}
    >
      {running ? 'Stop collecting' : 'Download CSV'}
    </Button>
  );
}
