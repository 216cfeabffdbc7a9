import { href } from '../shell/route.js';

// These addresses are public: people keep them, and the bookmarklets build them.

export function modelDocs(model: string, field?: string): string {
  return href('docs', 'models', model) + at(field);
}

export function permissionDocs(name: string): string {
  return href('docs', 'permissions', name);
}

export function resolverDocs(coordinate: string): string {
  return href('docs', 'resolvers', coordinate);
}

export function directiveDocs(name: string): string {
  return href('docs', 'directives') + at(name);
}

function at(name: string | undefined): string {
  return name ? `?at=${encodeURIComponent(name)}` : '';
}
