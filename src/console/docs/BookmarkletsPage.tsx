import { Button, Group, Text } from '@mantine/core';
import { BookmarkIcon } from '@primer/octicons-react';
import { notify } from '../ui/notify.js';
import { Page } from '../ui/Page.js';
import { Panel } from '../ui/Panel.js';
import { bookmarklets, bookmarkletUrl } from './bookmarklets.js';

export function BookmarkletsPage() {
  const consoleUrl = location.origin + location.pathname;
  return (
    <Page
      title="Bookmarklets"
      description="Drag these to your bookmarks bar. They work on each page of your app that sends the headers `X-View`, `X-Object-Type` and `X-Object-Id`, as `grantline.setPageHeaders` does."
    >
      <Panel>
        <div className="rows">
          {bookmarklets.map(({ job, title, text }) => (
            <Group key={job} gap="6px 1.5rem" py="md">
              <Button
                component="a"
                variant="light"
                w={270}
                justify="flex-start"
                leftSection={<BookmarkIcon />}
                style={{ cursor: 'grab' }}
                // React refuses to write a javascript: address.
                ref={(link) => link?.setAttribute('href', bookmarkletUrl(job, consoleUrl))}
                onClick={(event) => {
                  event.preventDefault();
                  notify('Drag it to your bookmarks bar, then use it on a page of your app.');
                }}
              >
                {title}
              </Button>
              <Text c="dimmed">{text}</Text>
            </Group>
          ))}
        </div>
      </Panel>
    </Page>
  );
}
