import { ActionIcon, Button, Group, Text } from '@mantine/core';
import { ArrowDownIcon, ArrowUpIcon, PlusIcon } from '@primer/octicons-react';
import { useTransition } from 'react';
import type { CatalogField, CatalogModel } from '../../graphql/describe/catalog/catalogTypes.js';
import type { Call } from '../api/Api.js';
import { messageOf } from '../api/ApiError.js';
import { useCall } from '../api/useCall.js';
import { type Connection, connectionOf, usePages } from '../api/usePages.js';
import { useSession } from '../api/useSession.js';
import { useWrite } from '../api/useWrite.js';
import { href } from '../shell/route.js';
import { capitalize } from '../ui/capitalize.js';
import { Loaded } from '../ui/Loaded.js';
import { notify } from '../ui/notify.js';
import { ConnectionPager } from '../ui/Pager.js';
import { Panel } from '../ui/Panel.js';
import { allows, type ModelObject, nameOf, nameSelection } from './modelObject.js';
import { ObjectLink } from './ObjectName.js';
import { inputsOf } from './operationForm.js';

interface Answer {
  page: Connection<ModelObject> | null;
  _errors?: ModelObject['_errors'];
}

/** One to-many relation of an object, a page at a time. */
export function RelatedObjects({ model, id, field }: { model: CatalogModel; id: string; field: CatalogField }) {
  const { api, model: findModel } = useSession();
  const related = findModel(field.relatedModel);
  const write = useWrite();
  const ordered = related?.reorder && related.orderedWithin === field.inverse ? related.reorder : undefined;
  const pages = usePages([id, field.name], ordered ? 50 : 10);
  const pageCall = (first: number, after: string | null | undefined): Call => ({
    field: `${model.get}`,
    args: { id: ['ID!', id] },
    variables: { after: ['String', after] },
    select: `page: ${field.connection}(first: ${first}, after: $after) {
      ${connectionOf(`${nameSelection(related)} ${ordered ? 'viewerCan { change }' : ''}`)}
    }`,
  });
  const answer = useCall<Answer | null>(pageCall(pages.size, pages.after), { keepPreviousData: true });
  const [moving, startMoving] = useTransition();
  if (!related) return null;

  /** Swaps the object at this place with the next, which may be on the next page. */
  async function swap({ nodes, pageInfo }: Connection<ModelObject>, index: number) {
    const next = nodes[index + 1] ?? (await api.call<Answer>(pageCall(1, pageInfo.endCursor))).page?.nodes[0];
    await write({ field: `${ordered}`, args: { ids: ['[ID!]!', [next?._id, nodes[index]?._id]] } });
    await answer.mutate();
  }
  function moveButton(page: Connection<ModelObject>, index: number, name: string, way: 'up' | 'down') {
    const upper = way === 'up' ? index - 1 : index;
    const pair = page.nodes.slice(Math.max(upper, 0), upper + 2);
    const possible =
      upper >= 0 && (pair.length === 2 || page.pageInfo.hasNextPage) && pair.every((node) => allows(node, 'change'));
    const move = () => swap(page, upper).catch((error: unknown) => notify(messageOf(error), 'problem'));
    return (
      <ActionIcon
        variant="default"
        aria-label={`Move ${name} ${way}`}
        disabled={!possible}
        onClick={() => moving || startMoving(move)}
      >
        {way === 'up' ? <ArrowUpIcon /> : <ArrowDownIcon />}
      </ActionIcon>
    );
  }

  const { inverse } = field;
  const add = inverse && related.create && inputsOf(related.create).some(({ name }) => name === `input.${inverse}`) && (
    <Button
      component="a"
      variant="default"
      size="compact-sm"
      leftSection={<PlusIcon />}
      href={`${href('add', related.label)}?${new URLSearchParams({ [inverse]: id })}`}
    >
      Add {related.verboseName}
    </Button>
  );
  return (
    <Panel title={capitalize(field.verboseName)} controls={add}>
      <Loaded from={answer}>
        {(object) => {
          const page = object?.page;
          return (
            <>
              <div className="rows">
                {page?.nodes.map((node, index) => (
                  <Group key={node._id} gap={6} wrap="nowrap">
                    <Text truncate mr="auto">
                      <ObjectLink model={related} object={node} />
                    </Text>
                    {allows(node, 'change') && moveButton(page, index, nameOf(related, node), 'up')}
                    {allows(node, 'change') && moveButton(page, index, nameOf(related, node), 'down')}
                  </Group>
                ))}
                {!page?.nodes.length && (
                  <Text c="dimmed">{object?._errors?.page?.message ?? 'None that you may view.'}</Text>
                )}
              </div>
              {page && <ConnectionPager pages={pages} of={page} />}
            </>
          );
        }}
      </Loaded>
    </Panel>
  );
}
