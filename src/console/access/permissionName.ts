/** `blog.post` and `view` give `blog.view_post`. */
export function permissionName(label: string, action: string): string {
  return label.replace(/\.(?!.*\.)/, `.${action}_`);
}
