/** The limits that hold wherever a guarded schema runs. The standalone server adds its own for HTTP. */
export interface Limits {
  /** Rows of a page when neither `first` nor `last` is given. */
  defaultPageSize: number;
  /** The most rows of one page or one declared list. */
  pageSize: number;
  /** The most model objects in one response. */
  rows: number;
  /** The most bytes of one response, and of the rows that are read for it. */
  responseBytes: number;
  /** The most fields of all objects in one response, whatever their types. */
  responseFields: number;
  filterDepth: number;
  /** The most conditions in one filter. */
  filterWidth: number;
  /** The most values of one `in` list, or ids of one grant or relation input. */
  listSize: number;
  /** The most objects that one mutation field writes, nested ones included. It may write ten times as many links. */
  writeRows: number;
  /** Failed logins for one username within `loginWindowSeconds`. */
  loginAttempts: number;
  loginWindowSeconds: number;
  tokenSeconds: number;
  provenanceEntries: number;
}

export const defaultLimits: Limits = {
  defaultPageSize: 100,
  pageSize: 1000,
  rows: 100_000,
  responseBytes: 100_000_000,
  responseFields: 2_000_000,
  filterDepth: 8,
  filterWidth: 100,
  listSize: 10_000,
  writeRows: 10_000,
  loginAttempts: 10,
  loginWindowSeconds: 900,
  tokenSeconds: 86_400,
  provenanceEntries: 5000,
};
