users:
  admin:
  member:
  guest:
  rival:
  root: { superuser: true }

objects:
  Org:
    acme: { name: Acme }
    globex: { name: Globex }
  Membership:
    adminSeat: { org: acme, user: admin, role: ADMIN }
    memberSeat: { org: acme, user: member, role: MEMBER }
    guestSeat: { org: acme, user: guest, role: GUEST }
    rivalSeat: { org: globex, user: rival, role: ADMIN }
  Invitation:
    invitation: { org: acme, email: new@example.org, token: 11111111-1111-4111-8111-111111111111 }
  Project:
    site: { org: acme, name: Site, rate: 90 }
    merger: { org: acme, name: Merger, private: true, members: [guestSeat] }
  Label:
    bug: { org: acme, name: Bug }
    foreign: { org: globex, name: Foreign }
  Issue:
    typo: { project: site, title: A typo, author: member }
    started: { project: site, title: Started, author: member, status: IN_PROGRESS }
    spam: { project: site, title: Spam, author: member, deleted: true }
    terms: { project: merger, title: Terms, author: admin }
  Comment:
    remark: { issue: typo, body: Found it, author: member }
  ShareLink:
    link: { issue: typo, token: 22222222-2222-4222-8222-222222222222 }

tests:
  - name: An admin sees and runs the whole organisation
    as: admin
    lists: { Org: [acme], Project: [site, merger], Issue: [typo, started, spam, terms] }
    can:
      admin: [acme, merger]
      change: [acme, memberSeat]
      view: [site.rate, invitation, link, member]

  - name: A member works on what is not private
    as: member
    lists: { Project: [site], Issue: [typo, started], Label: [bug], Invitation: [], ShareLink: [] }
    can: { work: acme, change: [bug, typo, remark], view: adminSeat }
    cannot: { admin: acme, change: [acme, site, memberSeat], view: site.rate }

  - name: A guest sees only the projects that they are put in
    as: guest
    lists: { Project: [merger], Issue: [terms], Comment: [] }
    cannot: { work: acme, change: bug }

  - name: Nothing crosses from one organisation to another
    as: rival
    lists: { Org: [globex], Membership: [rivalSeat], User: [rival], Project: [], Issue: [], Label: [foreign] }
    run:
      - { create: Issue, values: { project: site, title: Planted }, error: { code: NOT_FOUND, field: project } }
      - { update: typo, values: { title: Defaced }, error: NOT_FOUND }

  - name: A share link opens its issue, and not the comments
    as: anonymous
    headers: { X-Share-Token: 22222222-2222-4222-8222-222222222222 }
    lists: { Issue: [typo], Comment: [] }
    run:
      - query: '{ issues { nodes { id comments { body } } } }'
        data: { issues: { nodes: [{ id: $typo, comments: [] }] } }
      - { update: typo, values: { title: Defaced }, error: UNAUTHENTICATED }

  - name: Members may leave, and may not remove or promote
    as: member
    run:
      - { delete: memberSeat }
      - { delete: guestSeat, error: FORBIDDEN }
      - { update: memberSeat, values: { role: ADMIN }, error: FORBIDDEN }

  - name: The last admin stays, and a comment is its author's
    as: admin
    run:
      - { delete: adminSeat, error: FORBIDDEN }
      - { update: remark, values: { body: Reworded }, error: FORBIDDEN }

  - name: An issue is started before it is done, and only an admin declines it
    as: member
    run:
      - { update: started, values: { status: DONE } }
      - { update: typo, values: { status: DONE }, error: { code: BAD_USER_INPUT, field: status } }
      - { update: typo, values: { status: WONT_FIX }, error: { code: BAD_USER_INPUT, field: status } }
      - { update: typo, values: { author: admin }, error: { code: BAD_USER_INPUT, field: author } }
      - { create: Issue, values: { project: site, title: New, labels: [bug], assignees: [memberSeat] } }

  - name: An admin declines an issue and staffs a project
    as: admin
    run:
      - { update: typo, values: { status: WONT_FIX } }
      - { update: site, values: { members: [memberSeat], rate: 100 } }

  - name: Not even someone who sees both organisations can link them
    as: root
    run:
      - { update: site, values: { members: [rivalSeat] }, error: { code: BAD_USER_INPUT, field: members } }
      - { update: typo, values: { labels: [foreign] }, error: { code: BAD_USER_INPUT, field: labels } }
      - { update: typo, values: { assignees: [rivalSeat] }, error: { code: BAD_USER_INPUT, field: assignees } }

  - name: An invitation lets a user join
    as: rival
    run:
      - &accept
        query: 'mutation ($token: UUID!) { acceptInvitation(token: $token) { name } }'
        variables: { token: 11111111-1111-4111-8111-111111111111 }
        data: { acceptInvitation: { name: Acme } }

  - name: It needs an account
    as: anonymous
    run:
      - { <<: *accept, data: { acceptInvitation: null }, error: UNAUTHENTICATED }
