/** `markAsRead` and `mark_as_read` give "mark as read". */
export function actionName(action: string): string {
  return action.replace(/_|(?<=[a-z\d])(?=[A-Z])/g, ' ').toLowerCase();
}
