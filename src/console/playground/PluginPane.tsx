import { usePluginStore } from '@graphiql/react';

/** The schema explorer or the history, whichever is open. */
export function PluginPane() {
  const { visiblePlugin } = usePluginStore();
  return (
    visiblePlugin && (
      <div key={visiblePlugin.title} ref={nameHistoryItems} className="panel plugin">
        <visiblePlugin.content />
      </div>
    )
  );
}

/** GraphiQL labels every history item "Set active", which hides its name from screen readers. */
function nameHistoryItems(pane: HTMLDivElement) {
  const unlabel = () =>
    pane.querySelectorAll('.graphiql-history-item-label').forEach((item) => item.removeAttribute('aria-label'));
  const observer = new MutationObserver(unlabel);
  observer.observe(pane, { childList: true, subtree: true });
  unlabel();
  return () => observer.disconnect();
}
