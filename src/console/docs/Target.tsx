import { Anchor } from '@mantine/core';
import { useEffect, useRef } from 'react';
import { href, useRoute } from '../shell/route.js';

/** A name that links to its own place on the page, and is scrolled to when the address names it. */
export function Target({ name, text = name }: { name: string; text?: string }) {
  const { path, params } = useRoute();
  const current = params.get('at') === name;
  const link = useRef<HTMLAnchorElement>(null);
  useEffect(() => {
    if (!current) return undefined;
    // After the shell has scrolled the new page to its top.
    const frame = requestAnimationFrame(() => link.current?.scrollIntoView({ block: 'center' }));
    return () => cancelAnimationFrame(frame);
  }, [current]);
  return (
    <Anchor
      ref={link}
      href={`${href(...path)}?at=${encodeURIComponent(name)}`}
      className="mono"
      c="inherit"
      fw={600}
      aria-current={current ? 'location' : undefined}
    >
      {text}
    </Anchor>
  );
}
