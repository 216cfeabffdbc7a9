export const timesheets = /* GraphQL */ `
  enum Kind {
    CALL
    WORK
  }

  type Client
    @model(table: "client")
    @allow(actions: ["view"], where: { open: { eq: true } })
    @allow(actions: ["view", "change"], owner: "owner") {
    id: Int!
    name: String! @field(unique: true)
    code: String @field(unique: true) @hasPermission(name: "change")
    pin: Int @field(unique: true) @hasRole(any: ["staff"])
    owner: ID!
    open: Boolean!
    parent: Client
    entries: [Entry!]! @field(inverseOf: "client")
  }

  type Entry
    @model(table: "entry")
    @allow(actions: ["view"], where: { open: { eq: true } })
    @allow(actions: ["view", "change"], owner: "owner") {
    id: Int!
    owner: ID!
    open: Boolean!
    client: Client
    payer: Client @hasPermission(name: "change")
    kind: Kind
    title: String
    minutes: Int
    rate: Decimal @hasPermission(name: "change")
    cost: Int @hasRole(any: ["staff"])
    bytes: BigInt
    share: Float
    day: Date
    at: DateTime
    note: JSON
  }
`;

/** Ann sees clients 1 and 2, and entries 1 to 4, of which she may change 1 and 2. */
export const timesheetRows = `
  insert into client (id, name, code, pin, owner, open, parent_id) values
    (3, 'Acme', 'c3', 3, 'bob', false, null), (2, 'Zenith', 'c2', 2, 'bob', true, 3), (1, 'Mill', 'c1', 1, 'ann', false, 2);
  insert into entry (id, owner, open, client_id, payer_id, kind, title, minutes, rate, cost, bytes, share, day, at) values
    (1, 'ann', false, 1, 2, 'WORK', 'b', 2147483647, 0.10000000000000000001, 1, 9223372036854775807, 0.1, '2026-01-31', '2026-01-31 23:30:00.000001Z'),
    (2, 'ann', true, 2, 1, 'CALL', 'c', 2147483647, 10000000000000000000, 2, 9223372036854775807, 0.2, '2026-02-01', '2026-02-01 10:00Z'),
    (3, 'bob', true, 3, 1, 'WORK', 'a', 10, 500, 3, 1, null, '2026-02-02', '2026-07-31 22:30Z'),
    (4, 'bob', true, null, 2, null, null, null, 700, 4, null, null, null, null),
    (5, 'bob', false, 1, 1, 'CALL', 'z', 1000, 900, 5, 5, 5, '2030-01-01', '2030-01-01 00:00Z')`;
