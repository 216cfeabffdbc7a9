/** Two organisations. `boss` and `ann` sit in the first, `eve` leads the second. */
export const tenants = /* GraphQL */ `
  type Org
    @model(permissions: ["admin"])
    @allow(actions: ["view"], owner: "seats.who")
    @allow(actions: ["add"])
    @allow(actions: ["change", "admin"], where: { seats: { some: { who: { eq: "$user.id" }, boss: { eq: true } } } }) {
    id: Int!
    name: String
    seats: [Seat!]! @field(inverseOf: "org")
    issues: [Issue!]! @field(inverseOf: "org")
  }
  type Seat
    @model(uniqueTogether: [["org", "who"]])
    @allow(actions: ["view"], via: "org")
    @allow(actions: ["add", "change", "delete"], via: "org", viaAction: "admin") {
    id: Int!
    org: Org! @field(editable: ON_CREATE)
    who: ID!
    boss: Boolean! @field(default: false)
  }
  type Label @model @allow(actions: ["view", "add"], via: "org", viaAction: "view") {
    id: Int!
    org: Org!
    name: String!
    issues: [Issue!]! @field(inverseOf: "labels")
  }
  enum Status {
    OPEN
    DONE
    ARCHIVED
  }
  type Issue
    @model
    @allow(actions: ["view", "add", "change"], via: "org", viaAction: "view")
    @allow(actions: ["delete"], owner: "author")
    @deny(actions: ["change"], where: { title: { eq: "Frozen" } })
    @validate(
      require: { labels: { every: { org: { id: { eq: "$this.org.id" } } } } }
      field: "labels"
      message: "Labels must be of the same organisation."
    )
    @validate(
      before: { status: { ne: ARCHIVED } }
      when: { status: { eq: ARCHIVED } }
      require: { org: { _can: "admin" } }
      field: "status"
      message: "Only an admin may archive."
    ) {
    id: Int!
    org: Org! @field(editable: ON_CREATE)
    code: String @field(unique: true)
    title: String! @field(minLength: 2, maxLength: 20)
    points: Int @field(min: 0, max: 13)
    rate: Int @hasRole(any: ["staff"])
    status: Status! @field(default: "OPEN")
    author: ID! @field(default: "$user.id", editable: NEVER)
    editor: ID @field(onUpdate: "$user.id")
    labels: [Label!]!
    comments: [Comment!]! @field(inverseOf: "issue")
  }
  type Comment
    @model(orderWithRespectTo: "issue")
    @allow(actions: ["view", "add"], via: "issue", viaAction: "view")
    @deny(actions: ["add"], where: { body: { eq: "Spam" } }) {
    id: Int!
    issue: Issue! @field(onDelete: CASCADE)
    body: String! @field(minLength: 1)
    slug: String @field(unique: true)
  }
`;

export const tenantRows = `
  truncate app_org, app_label, app_issue, app_seat restart identity cascade;
  insert into app_org (name) values ('First'), ('Second');
  insert into app_seat (org_id, who, boss) values (1, 'boss', true), (1, 'ann', false), (2, 'eve', true), (2, 'both', false), (1, 'both', false);
  insert into app_label (org_id, name) values (1, 'bug'), (1, 'idea'), (2, 'theirs');
  insert into app_issue (org_id, code, title, author, rate) values (1, 'A', 'One', 'ann', 5), (1, 'B', 'Two', 'boss', 7), (2, 'C', 'Three', 'eve', 9);
  insert into app_issue_labels values (1, 1)`;

/** Each error as its code, its field and, where it has one, its place in the input. */
export function summary({ errors = [] }) {
  return errors.map(({ extensions: { code, field, inputPath } }) =>
    [code, field, inputPath?.join('.')].filter(Boolean).join(' '),
  );
}
