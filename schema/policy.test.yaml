# Run with: grantline test schema/policy.test.yaml

users:
  admin: { superuser: true }
  editor: { staff: true }
  author:
  reviewer:
  reader:
  suspended: { active: false }

groups:
  Editors: { users: [editor, suspended] }

roles:
  editor: { permissions: [blog.*_post, flatpages.*_flatpage] }

objects:
  Post:
    draft: { title: A draft, author: author }
    article: { title: An article, author: author, published: true }
  Comment:
    praise: { body: Well put., post: article, author: reader }
    remark: { body: Not ready yet., post: draft, author: editor }
  FlatPage:
    about: { url: /about/, title: About, status: APPROVED }
    terms: { url: /terms/, title: Terms }

grants:
  - { group: Editors, role: editor }
  - { user: reviewer, permissions: [flatpages.view_flatpage, flatpages.review_flatpage], objects: [terms] }

tests:
  - name: A visitor sees only what is public
    as: anonymous
    cannot: { change: article, view: [article.body, article.notes] }
    lists: { Post: [article], Comment: [praise], FlatPage: [about] }

  - name: An author manages their posts, but does not publish them
    as: author
    can: { change: [draft, article], share: draft, delete: [draft, praise] }
    cannot: { publish: draft, change: [draft.published, praise] }
    lists: { Post: [draft, article], Comment: [praise, remark] }

  - name: A reader looks after their own comments
    as: reader
    can: { view: article.body, change: praise, delete: praise }
    cannot: { view: [draft, remark, article.notes], change: article }

  - name: An editor holds the role through the group
    as: editor
    can: { publish: Post, review: FlatPage, view: draft.notes, delete: [draft, praise] }

  - name: A published post is not deleted
    as: [author, editor]
    cannot: { delete: article }

  - name: A superuser passes even that rule
    as: admin
    can: { delete: article }

  - name: A reviewer reviews only the page that was granted
    as: reviewer
    can: { review: terms }
    cannot: { review: [about, FlatPage], change: terms }
    lists: { FlatPage: [about, terms] }

  - name: An inactive account holds nothing
    as: suspended
    cannot: { view: [draft, article] }
