import { Anchor } from '@mantine/core';
import { NotFoundPage } from '../shell/deadEnds.js';
import { href } from '../shell/route.js';
import { Facts } from '../ui/Facts.js';
import { Page } from '../ui/Page.js';
import { Panel } from '../ui/Panel.js';
import { Guards } from './Guards.js';
import { modelDocs } from './links.js';
import type { Meta } from './meta.js';
import { ResolverKindBadge } from './ResolverKindBadge.js';
import { ResolverTable } from './ResolverTable.js';

/** `names` is a coordinate or a resolver's name, or several as in the header X-View. */
export function ResolverPage({ meta, names }: { meta: Meta; names: string }) {
  const wanted = names.split(',').map((name) => name.trim());
  const found = meta.resolvers.filter(({ coordinate, name }) => wanted.includes(coordinate) || wanted.includes(name));
  const [resolver, second] = found;
  const parent = { title: 'Resolvers', href: href('docs', 'resolvers') };
  if (!resolver) return <NotFoundPage text={`“${names}” is not a resolver of this schema.`} />;
  if (second) {
    return (
      <Page title={names} parent={parent}>
        <Panel>
          <ResolverTable resolvers={found} />
        </Panel>
      </Page>
    );
  }

  const { coordinate, name, kind, source, description, guards } = resolver;
  const [typeName, fieldName] = coordinate.split('.');
  const owner = meta.models.find(({ objectName }) => objectName === typeName);
  const model = owner ?? meta.models.find(({ operations }) => operations.some((it) => it.coordinate === coordinate));
  return (
    <Page title={coordinate} description={description} parent={parent}>
      <Panel>
        <Facts
          facts={[
            ['Resolver', <span className="mono">{name}</span>],
            ['Kind', <ResolverKindBadge kind={kind} />],
            ['Source', source && <span className="mono">{source}</span>],
            ['Guards', guards.length > 0 && <Guards guards={guards} />],
            ['Model', model && <Anchor href={modelDocs(model.label, owner && fieldName)}>{model.objectName}</Anchor>],
          ]}
        />
      </Panel>
    </Page>
  );
}
