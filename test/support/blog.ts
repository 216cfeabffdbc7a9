/** The schema of the design, with JWT-style viewers, so that an author is just an id. */
export const blog = /* GraphQL */ `
  "An article on the blog."
  type Post
    @model(app: "blog", permissions: ["publish"], ordering: ["title"], display: "title", getLatestBy: "createdAt")
    @allow(actions: ["view"], to: ANYONE, where: { published: { eq: true } })
    @allow(actions: ["view", "add", "change", "delete", "share"], owner: "authorId")
    @deny(actions: ["view"], where: { title: { icontains: "secret" } }) {
    id: Int!
    title: String! @field(maxLength: 200)
    published: Boolean! @field(default: false) @hasPermission(name: "publish", on: WRITE)
    notes: String! @field(default: "") @hasPermission(name: "change")
    createdAt: DateTime! @field(default: "$now")
    authorId: ID! @field(default: "$user.id")
    comments: [Comment!]! @field(inverseOf: "post")
  }

  type Comment
    @model(app: "blog")
    @allow(actions: ["view"], via: "post")
    @allow(actions: ["view"], where: { pinned: { eq: true } }) {
    id: Int!
    body: String!
    pinned: Boolean! @field(default: false)
    post: Post! @field(onDelete: CASCADE)
  }
`;

/** Post 1 is public, 2 and 3 are drafts of author and rival, and 4 is denied to all. Each has a comment with its own id. */
export const blogRows = `
  insert into blog_post (title, published, notes, author_id, created_at) values
    ('A public post', true, 'n1', 'author', '2026-01-01Z'), ('B draft', false, 'n2', 'author', '2026-01-02Z'),
    ('C draft', false, 'n3', 'rival', '2026-01-03Z'), ('D secret', true, 'n4', 'author', '2026-01-04Z');
  insert into blog_comment (body, post_id, pinned) values ('c1', 1, false), ('c2', 2, false), ('c3', 3, true), ('c4', 4, false);
`;
