// Written by "grantline types". Do not edit.
import type * as $orm from '@mikro-orm/postgresql';
import type { TypedContext as $TypedContext } from 'grantline';
import type { GraphQLResolveInfo as $Info, GraphQLScalarType as $Scalar } from 'graphql';

/** Extend it with `declare module` where your own context has more. */
export interface Context extends $TypedContext<Schema> {}

export type Permission = keyof Schema['permissions'];

export type Resolvers = {
  Project?: {
    id?: $Resolver<Project, object, string | number>;
    org?: $Resolver<Project, object, $Object<Org>>;
    name?: $Resolver<Project, object, string>;
    private?: $Resolver<Project, object, boolean>;
    rate?: $Resolver<Project, object, string | number | bigint | null | undefined>;
    members?: $Resolver<Project, object, globalThis.Iterable<$Soon<$Object<Membership>>>>;
    issues?: $Resolver<Project, object, globalThis.Iterable<$Soon<$Object<Issue>>>>;
  };
  Label?: {
    id?: $Resolver<Label, object, string | number>;
    org?: $Resolver<Label, object, $Object<Org>>;
    name?: $Resolver<Label, object, string>;
    colour?: $Resolver<Label, object, string | null | undefined>;
  };
  Status?: {
    OPEN?: unknown;
    IN_PROGRESS?: unknown;
    DONE?: unknown;
    WONT_FIX?: unknown;
  };
  Issue?: {
    id?: $Resolver<Issue, object, string | number>;
    project?: $Resolver<Issue, object, $Object<Project>>;
    title?: $Resolver<Issue, object, string>;
    status?: $Resolver<Issue, object, Status>;
    hours?: $Resolver<Issue, object, number | null | undefined>;
    deleted?: $Resolver<Issue, object, boolean>;
    author?: $Resolver<Issue, object, $Object<User> | null | undefined>;
    createdAt?: $Resolver<Issue, object, globalThis.Date | string>;
    updatedAt?: $Resolver<Issue, object, globalThis.Date | string>;
    labels?: $Resolver<Issue, object, globalThis.Iterable<$Soon<$Object<Label>>>>;
    assignees?: $Resolver<Issue, object, globalThis.Iterable<$Soon<$Object<Membership>>>>;
    comments?: $Resolver<Issue, object, globalThis.Iterable<$Soon<$Object<Comment>>>>;
    shareLinks?: $Resolver<Issue, object, globalThis.Iterable<$Soon<$Object<ShareLink>>>>;
  };
  Comment?: {
    id?: $Resolver<Comment, object, string | number>;
    issue?: $Resolver<Comment, object, $Object<Issue>>;
    body?: $Resolver<Comment, object, string>;
    author?: $Resolver<Comment, object, $Object<User> | null | undefined>;
    createdAt?: $Resolver<Comment, object, globalThis.Date | string>;
  };
  ShareLink?: {
    id?: $Resolver<ShareLink, object, string | number>;
    issue?: $Resolver<ShareLink, object, $Object<Issue>>;
    token?: $Resolver<ShareLink, object, string>;
  };
  OrgRole?: {
    ADMIN?: unknown;
    MEMBER?: unknown;
    GUEST?: unknown;
  };
  Org?: {
    id?: $Resolver<Org, object, string | number>;
    name?: $Resolver<Org, object, string>;
    memberships?: $Resolver<Org, object, globalThis.Iterable<$Soon<$Object<Membership>>>>;
    invitations?: $Resolver<Org, object, globalThis.Iterable<$Soon<$Object<Invitation>>>>;
    projects?: $Resolver<Org, object, globalThis.Iterable<$Soon<$Object<Project>>>>;
    labels?: $Resolver<Org, object, globalThis.Iterable<$Soon<$Object<Label>>>>;
  };
  Membership?: {
    id?: $Resolver<Membership, object, string | number>;
    org?: $Resolver<Membership, object, $Object<Org>>;
    user?: $Resolver<Membership, object, $Object<User>>;
    role?: $Resolver<Membership, object, OrgRole>;
  };
  Invitation?: {
    id?: $Resolver<Invitation, object, string | number>;
    org?: $Resolver<Invitation, object, $Object<Org>>;
    email?: $Resolver<Invitation, object, string>;
    role?: $Resolver<Invitation, object, OrgRole>;
    token?: $Resolver<Invitation, object, string>;
    createdAt?: $Resolver<Invitation, object, globalThis.Date | string>;
  };
  Mutation?: {
    signUp?: $Resolver<unknown, { username: string; password: string; org: string }, boolean | null | undefined>;
    acceptInvitation?: $Resolver<unknown, { token: string }, $Object<Org> | null | undefined>;
    createProject?: $Resolver<unknown, { input: CreateProjectInput }, $Object<Project> | null | undefined>;
    updateProject?: $Resolver<unknown, { id: string; input: UpdateProjectInput; expect?: ProjectFilter | null }, $Object<Project> | null | undefined>;
    deleteProject?: $Resolver<unknown, { id: string; expect?: ProjectFilter | null }, string | number | null | undefined>;
    createProjects?: $Resolver<unknown, { inputs: CreateProjectInput[] }, object | null | undefined>;
    updateProjects?: $Resolver<unknown, { where: ProjectFilter; input: UpdateProjectInput }, object | null | undefined>;
    deleteProjects?: $Resolver<unknown, { where: ProjectFilter }, object | null | undefined>;
    upsertProject?: $Resolver<unknown, { on: string[]; input: CreateProjectInput }, $Object<Project> | null | undefined>;
    createLabel?: $Resolver<unknown, { input: CreateLabelInput }, $Object<Label> | null | undefined>;
    updateLabel?: $Resolver<unknown, { id: string; input: UpdateLabelInput; expect?: LabelFilter | null }, $Object<Label> | null | undefined>;
    deleteLabel?: $Resolver<unknown, { id: string; expect?: LabelFilter | null }, string | number | null | undefined>;
    createLabels?: $Resolver<unknown, { inputs: CreateLabelInput[] }, object | null | undefined>;
    updateLabels?: $Resolver<unknown, { where: LabelFilter; input: UpdateLabelInput }, object | null | undefined>;
    deleteLabels?: $Resolver<unknown, { where: LabelFilter }, object | null | undefined>;
    upsertLabel?: $Resolver<unknown, { on: string[]; input: CreateLabelInput }, $Object<Label> | null | undefined>;
    createIssue?: $Resolver<unknown, { input: CreateIssueInput }, $Object<Issue> | null | undefined>;
    updateIssue?: $Resolver<unknown, { id: string; input: UpdateIssueInput; expect?: IssueFilter | null }, $Object<Issue> | null | undefined>;
    createIssues?: $Resolver<unknown, { inputs: CreateIssueInput[] }, object | null | undefined>;
    updateIssues?: $Resolver<unknown, { where: IssueFilter; input: UpdateIssueInput }, object | null | undefined>;
    upsertIssue?: $Resolver<unknown, { on: string[]; input: CreateIssueInput }, $Object<Issue> | null | undefined>;
    createComment?: $Resolver<unknown, { input: CreateCommentInput }, $Object<Comment> | null | undefined>;
    updateComment?: $Resolver<unknown, { id: string; input: UpdateCommentInput; expect?: CommentFilter | null }, $Object<Comment> | null | undefined>;
    deleteComment?: $Resolver<unknown, { id: string; expect?: CommentFilter | null }, string | number | null | undefined>;
    createComments?: $Resolver<unknown, { inputs: CreateCommentInput[] }, object | null | undefined>;
    updateComments?: $Resolver<unknown, { where: CommentFilter; input: UpdateCommentInput }, object | null | undefined>;
    deleteComments?: $Resolver<unknown, { where: CommentFilter }, object | null | undefined>;
    upsertComment?: $Resolver<unknown, { on: string[]; input: CreateCommentInput }, $Object<Comment> | null | undefined>;
    createShareLink?: $Resolver<unknown, { input: CreateShareLinkInput }, $Object<ShareLink> | null | undefined>;
    deleteShareLink?: $Resolver<unknown, { id: string; expect?: ShareLinkFilter | null }, string | number | null | undefined>;
    createShareLinks?: $Resolver<unknown, { inputs: CreateShareLinkInput[] }, object | null | undefined>;
    updateOrg?: $Resolver<unknown, { id: string; input: UpdateOrgInput; expect?: OrgFilter | null }, $Object<Org> | null | undefined>;
    deleteOrg?: $Resolver<unknown, { id: string; expect?: OrgFilter | null }, string | number | null | undefined>;
    updateOrgs?: $Resolver<unknown, { where: OrgFilter; input: UpdateOrgInput }, object | null | undefined>;
    deleteOrgs?: $Resolver<unknown, { where: OrgFilter }, object | null | undefined>;
    updateMembership?: $Resolver<unknown, { id: string; input: UpdateMembershipInput; expect?: MembershipFilter | null }, $Object<Membership> | null | undefined>;
    deleteMembership?: $Resolver<unknown, { id: string; expect?: MembershipFilter | null }, string | number | null | undefined>;
    updateMemberships?: $Resolver<unknown, { where: MembershipFilter; input: UpdateMembershipInput }, object | null | undefined>;
    deleteMemberships?: $Resolver<unknown, { where: MembershipFilter }, object | null | undefined>;
    createInvitation?: $Resolver<unknown, { input: CreateInvitationInput }, $Object<Invitation> | null | undefined>;
    deleteInvitation?: $Resolver<unknown, { id: string; expect?: InvitationFilter | null }, string | number | null | undefined>;
    createInvitations?: $Resolver<unknown, { inputs: CreateInvitationInput[] }, object | null | undefined>;
    deleteInvitations?: $Resolver<unknown, { where: InvitationFilter }, object | null | undefined>;
  };
  Query?: {
    project?: $Resolver<unknown, { id: string }, $Object<Project> | null | undefined>;
    projects?: $Resolver<unknown, { where?: ProjectFilter | null; orderBy?: ProjectOrder[] | null; first?: number | null; after?: string | null; last?: number | null; before?: string | null }, object | null | undefined>;
    label?: $Resolver<unknown, { id: string }, $Object<Label> | null | undefined>;
    labels?: $Resolver<unknown, { where?: LabelFilter | null; orderBy?: LabelOrder[] | null; first?: number | null; after?: string | null; last?: number | null; before?: string | null }, object | null | undefined>;
    issue?: $Resolver<unknown, { id: string }, $Object<Issue> | null | undefined>;
    issues?: $Resolver<unknown, { where?: IssueFilter | null; orderBy?: IssueOrder[] | null; first?: number | null; after?: string | null; last?: number | null; before?: string | null }, object | null | undefined>;
    comment?: $Resolver<unknown, { id: string }, $Object<Comment> | null | undefined>;
    comments?: $Resolver<unknown, { where?: CommentFilter | null; orderBy?: CommentOrder[] | null; first?: number | null; after?: string | null; last?: number | null; before?: string | null }, object | null | undefined>;
    shareLink?: $Resolver<unknown, { id: string }, $Object<ShareLink> | null | undefined>;
    org?: $Resolver<unknown, { id: string }, $Object<Org> | null | undefined>;
    orgs?: $Resolver<unknown, { where?: OrgFilter | null; orderBy?: OrgOrder[] | null; first?: number | null; after?: string | null; last?: number | null; before?: string | null }, object | null | undefined>;
    membership?: $Resolver<unknown, { id: string }, $Object<Membership> | null | undefined>;
    memberships?: $Resolver<unknown, { where?: MembershipFilter | null; orderBy?: MembershipOrder[] | null; first?: number | null; after?: string | null; last?: number | null; before?: string | null }, object | null | undefined>;
    invitation?: $Resolver<unknown, { id: string }, $Object<Invitation> | null | undefined>;
    invitations?: $Resolver<unknown, { where?: InvitationFilter | null; orderBy?: InvitationOrder[] | null; first?: number | null; after?: string | null; last?: number | null; before?: string | null }, object | null | undefined>;
  };
  User?: {
    memberships?: $Resolver<User, object, globalThis.Iterable<$Soon<$Object<Membership>>>>;
  };
};

export interface Project {
  [$orm.PrimaryKeyProp]?: 'id';
  [$orm.OptionalProps]?: 'id' | 'private' | 'rate' | 'members' | 'issues';
  id: string;
  org: Org;
  name: string;
  private: boolean;
  rate: string | null;
  members: $orm.Collection<Membership>;
  issues: $orm.Collection<Issue>;
}

export interface ProjectFilter {
  id?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  org?: OrgFilter & $Compare<string | number, 'eq' | 'ne' | 'in' | 'notIn'>;
  name?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  private?: $Compare<boolean, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull'>;
  rate?: $Compare<number | string | bigint, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  members?: $Some<MembershipFilter>;
  issues?: $Some<IssueFilter>;
  and?: readonly ProjectFilter[];
  or?: readonly ProjectFilter[];
  not?: ProjectFilter;
  isNull?: boolean;
  _can?: 'view' | 'add' | 'change' | 'delete' | 'share' | 'admin';
}

export interface Label {
  [$orm.PrimaryKeyProp]?: 'id';
  [$orm.OptionalProps]?: 'id' | 'colour';
  id: string;
  org: Org;
  name: string;
  colour: string | null;
}

export interface LabelFilter {
  id?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  org?: OrgFilter & $Compare<string | number, 'eq' | 'ne' | 'in' | 'notIn'>;
  name?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  colour?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  and?: readonly LabelFilter[];
  or?: readonly LabelFilter[];
  not?: LabelFilter;
  isNull?: boolean;
  _can?: 'view' | 'add' | 'change' | 'delete' | 'share';
}

export interface Issue {
  [$orm.PrimaryKeyProp]?: 'id';
  [$orm.OptionalProps]?: 'id' | 'status' | 'hours' | 'deleted' | 'author' | 'createdAt' | 'updatedAt' | 'labels' | 'assignees' | 'comments' | 'shareLinks';
  id: string;
  project: Project;
  title: string;
  status: 'OPEN' | 'IN_PROGRESS' | 'DONE' | 'WONT_FIX';
  hours: number | null;
  deleted: boolean;
  author: User | null;
  createdAt: globalThis.Date;
  updatedAt: globalThis.Date;
  labels: $orm.Collection<Label>;
  assignees: $orm.Collection<Membership>;
  comments: $orm.Collection<Comment>;
  shareLinks: $orm.Collection<ShareLink>;
}

export interface IssueFilter {
  id?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  project?: ProjectFilter & $Compare<string | number, 'eq' | 'ne' | 'in' | 'notIn'>;
  title?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  status?: $Compare<'OPEN' | 'IN_PROGRESS' | 'DONE' | 'WONT_FIX', 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  hours?: $Compare<number | string | bigint, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  deleted?: $Compare<boolean, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull'>;
  author?: UserFilter & $Compare<string | number, 'eq' | 'ne' | 'in' | 'notIn'>;
  createdAt?: $Compare<globalThis.Date | string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  updatedAt?: $Compare<globalThis.Date | string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  labels?: $Some<LabelFilter>;
  assignees?: $Some<MembershipFilter>;
  comments?: $Some<CommentFilter>;
  shareLinks?: $Some<ShareLinkFilter>;
  and?: readonly IssueFilter[];
  or?: readonly IssueFilter[];
  not?: IssueFilter;
  isNull?: boolean;
  _can?: 'view' | 'add' | 'change' | 'delete' | 'share';
}

export interface Comment {
  [$orm.PrimaryKeyProp]?: 'id';
  [$orm.OptionalProps]?: 'id' | 'author' | 'createdAt';
  id: string;
  issue: Issue;
  body: string;
  author: User | null;
  createdAt: globalThis.Date;
}

export interface CommentFilter {
  id?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  issue?: IssueFilter & $Compare<string | number, 'eq' | 'ne' | 'in' | 'notIn'>;
  body?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  author?: UserFilter & $Compare<string | number, 'eq' | 'ne' | 'in' | 'notIn'>;
  createdAt?: $Compare<globalThis.Date | string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  and?: readonly CommentFilter[];
  or?: readonly CommentFilter[];
  not?: CommentFilter;
  isNull?: boolean;
  _can?: 'view' | 'add' | 'change' | 'delete' | 'share';
}

export interface ShareLink {
  [$orm.PrimaryKeyProp]?: 'id';
  [$orm.OptionalProps]?: 'id' | 'token';
  id: string;
  issue: Issue;
  token: string;
}

export interface ShareLinkFilter {
  id?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  issue?: IssueFilter & $Compare<string | number, 'eq' | 'ne' | 'in' | 'notIn'>;
  token?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  and?: readonly ShareLinkFilter[];
  or?: readonly ShareLinkFilter[];
  not?: ShareLinkFilter;
  isNull?: boolean;
  _can?: 'view' | 'add' | 'change' | 'delete' | 'share';
}

export interface Org {
  [$orm.PrimaryKeyProp]?: 'id';
  [$orm.OptionalProps]?: 'id' | 'memberships' | 'invitations' | 'projects' | 'labels';
  id: string;
  name: string;
  memberships: $orm.Collection<Membership>;
  invitations: $orm.Collection<Invitation>;
  projects: $orm.Collection<Project>;
  labels: $orm.Collection<Label>;
}

export interface OrgFilter {
  id?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  name?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  memberships?: $Some<MembershipFilter>;
  invitations?: $Some<InvitationFilter>;
  projects?: $Some<ProjectFilter>;
  labels?: $Some<LabelFilter>;
  and?: readonly OrgFilter[];
  or?: readonly OrgFilter[];
  not?: OrgFilter;
  isNull?: boolean;
  _can?: 'view' | 'add' | 'change' | 'delete' | 'share' | 'admin' | 'work';
}

export interface Membership {
  [$orm.PrimaryKeyProp]?: 'id';
  [$orm.OptionalProps]?: 'id';
  id: string;
  org: Org;
  user: User;
  role: 'ADMIN' | 'MEMBER' | 'GUEST';
}

export interface MembershipFilter {
  id?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  org?: OrgFilter & $Compare<string | number, 'eq' | 'ne' | 'in' | 'notIn'>;
  user?: UserFilter & $Compare<string | number, 'eq' | 'ne' | 'in' | 'notIn'>;
  role?: $Compare<'ADMIN' | 'MEMBER' | 'GUEST', 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  and?: readonly MembershipFilter[];
  or?: readonly MembershipFilter[];
  not?: MembershipFilter;
  isNull?: boolean;
  _can?: 'view' | 'add' | 'change' | 'delete' | 'share';
}

export interface Invitation {
  [$orm.PrimaryKeyProp]?: 'id';
  [$orm.OptionalProps]?: 'id' | 'role' | 'token' | 'createdAt';
  id: string;
  org: Org;
  email: string;
  role: 'ADMIN' | 'MEMBER' | 'GUEST';
  token: string;
  createdAt: globalThis.Date;
}

export interface InvitationFilter {
  id?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  org?: OrgFilter & $Compare<string | number, 'eq' | 'ne' | 'in' | 'notIn'>;
  email?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  role?: $Compare<'ADMIN' | 'MEMBER' | 'GUEST', 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  token?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  createdAt?: $Compare<globalThis.Date | string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  and?: readonly InvitationFilter[];
  or?: readonly InvitationFilter[];
  not?: InvitationFilter;
  isNull?: boolean;
  _can?: 'view' | 'add' | 'change' | 'delete' | 'share';
}

export interface Grant {
  [$orm.PrimaryKeyProp]?: 'id';
  [$orm.OptionalProps]?: 'id' | 'userId' | 'group' | 'permission' | 'role' | 'model' | 'objectId' | 'reason' | 'createdBy' | 'decidedBy' | 'approvedAt' | 'expiresAt';
  id: string;
  status: 'REQUESTED' | 'APPROVED' | 'SUSPENDED' | 'DENIED' | 'WITHDRAWN';
  userId: string | null;
  group: Group | null;
  permission: string | null;
  role: Role | null;
  model: string | null;
  objectId: string | null;
  reason: string | null;
  createdBy: string | null;
  decidedBy: string | null;
  requestedAt: globalThis.Date;
  approvedAt: globalThis.Date | null;
  expiresAt: globalThis.Date | null;
}

export interface GrantFilter {
  id?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  status?: $Compare<'REQUESTED' | 'APPROVED' | 'SUSPENDED' | 'DENIED' | 'WITHDRAWN', 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  userId?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  group?: GroupFilter & $Compare<string | number, 'eq' | 'ne' | 'in' | 'notIn'>;
  permission?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  role?: RoleFilter & $Compare<string | number, 'eq' | 'ne' | 'in' | 'notIn'>;
  model?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  objectId?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  reason?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  createdBy?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  decidedBy?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  requestedAt?: $Compare<globalThis.Date | string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  approvedAt?: $Compare<globalThis.Date | string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  expiresAt?: $Compare<globalThis.Date | string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  and?: readonly GrantFilter[];
  or?: readonly GrantFilter[];
  not?: GrantFilter;
  isNull?: boolean;
  _can?: 'view' | 'add' | 'change' | 'delete' | 'share' | 'approve';
}

export interface Group {
  [$orm.PrimaryKeyProp]?: 'id';
  [$orm.OptionalProps]?: 'id' | 'createdBy' | 'subgroups';
  id: string;
  name: string;
  createdBy: string | null;
  subgroups: $orm.Collection<Group>;
}

export interface GroupFilter {
  id?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  name?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  createdBy?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  subgroups?: $Some<GroupFilter>;
  and?: readonly GroupFilter[];
  or?: readonly GroupFilter[];
  not?: GroupFilter;
  isNull?: boolean;
  _can?: 'view' | 'add' | 'change' | 'delete' | 'share';
}

export interface Role {
  [$orm.PrimaryKeyProp]?: 'id';
  [$orm.OptionalProps]?: 'id' | 'includes';
  id: string;
  name: string;
  permissions: string[];
  includes: $orm.Collection<Role>;
}

export interface RoleFilter {
  id?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  name?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  permissions?: $Compare<string, 'contains' | 'overlaps' | 'isNull'>;
  includes?: $Some<RoleFilter>;
  and?: readonly RoleFilter[];
  or?: readonly RoleFilter[];
  not?: RoleFilter;
  isNull?: boolean;
  _can?: 'view' | 'add' | 'change' | 'delete' | 'share';
}

export interface AuditEvent {
  [$orm.PrimaryKeyProp]?: 'id';
  [$orm.OptionalProps]?: 'id' | 'actorId' | 'model' | 'objectId';
  id: string;
  at: globalThis.Date;
  actorId: string | null;
  action: string;
  model: string | null;
  objectId: string | null;
  details: unknown;
}

export interface AuditEventFilter {
  id?: $Compare<number | string | bigint, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  at?: $Compare<globalThis.Date | string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  actorId?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  action?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  model?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  objectId?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  details?: $Compare<unknown, 'eq' | 'contains' | 'isNull'>;
  and?: readonly AuditEventFilter[];
  or?: readonly AuditEventFilter[];
  not?: AuditEventFilter;
  isNull?: boolean;
  _can?: 'view' | 'add' | 'change' | 'delete' | 'share';
}

export interface User {
  [$orm.PrimaryKeyProp]?: 'id';
  [$orm.OptionalProps]?: 'id' | 'isActive' | 'isStaff' | 'isSuperuser' | 'createdAt' | 'memberships';
  id: string;
  username: string;
  isActive: boolean;
  isStaff: boolean;
  isSuperuser: boolean;
  createdAt: globalThis.Date;
  memberships: $orm.Collection<Membership>;
}

export interface UserFilter {
  id?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  username?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  isActive?: $Compare<boolean, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull'>;
  isStaff?: $Compare<boolean, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull'>;
  isSuperuser?: $Compare<boolean, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull'>;
  createdAt?: $Compare<globalThis.Date | string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  memberships?: $Some<MembershipFilter>;
  and?: readonly UserFilter[];
  or?: readonly UserFilter[];
  not?: UserFilter;
  isNull?: boolean;
  _can?: 'view' | 'add' | 'change' | 'delete' | 'share' | 'inspect';
}

/** For `typed<Schema>()`. */
export interface Schema {
  permissions: {
    'tracker.view_project': 'Project';
    'tracker.add_project': 'Project';
    'tracker.change_project': 'Project';
    'tracker.delete_project': 'Project';
    'tracker.share_project': 'Project';
    'tracker.admin_project': 'Project';
    'tracker.view_label': 'Label';
    'tracker.add_label': 'Label';
    'tracker.change_label': 'Label';
    'tracker.delete_label': 'Label';
    'tracker.share_label': 'Label';
    'tracker.view_issue': 'Issue';
    'tracker.add_issue': 'Issue';
    'tracker.change_issue': 'Issue';
    'tracker.delete_issue': 'Issue';
    'tracker.share_issue': 'Issue';
    'tracker.view_comment': 'Comment';
    'tracker.add_comment': 'Comment';
    'tracker.change_comment': 'Comment';
    'tracker.delete_comment': 'Comment';
    'tracker.share_comment': 'Comment';
    'tracker.view_sharelink': 'ShareLink';
    'tracker.add_sharelink': 'ShareLink';
    'tracker.change_sharelink': 'ShareLink';
    'tracker.delete_sharelink': 'ShareLink';
    'tracker.share_sharelink': 'ShareLink';
    'tracker.view_org': 'Org';
    'tracker.add_org': 'Org';
    'tracker.change_org': 'Org';
    'tracker.delete_org': 'Org';
    'tracker.share_org': 'Org';
    'tracker.admin_org': 'Org';
    'tracker.work_org': 'Org';
    'tracker.view_membership': 'Membership';
    'tracker.add_membership': 'Membership';
    'tracker.change_membership': 'Membership';
    'tracker.delete_membership': 'Membership';
    'tracker.share_membership': 'Membership';
    'tracker.view_invitation': 'Invitation';
    'tracker.add_invitation': 'Invitation';
    'tracker.change_invitation': 'Invitation';
    'tracker.delete_invitation': 'Invitation';
    'tracker.share_invitation': 'Invitation';
    'auth.view_grant': 'Grant';
    'auth.add_grant': 'Grant';
    'auth.change_grant': 'Grant';
    'auth.delete_grant': 'Grant';
    'auth.share_grant': 'Grant';
    'auth.approve_grant': 'Grant';
    'auth.view_group': 'Group';
    'auth.add_group': 'Group';
    'auth.change_group': 'Group';
    'auth.delete_group': 'Group';
    'auth.share_group': 'Group';
    'auth.view_role': 'Role';
    'auth.add_role': 'Role';
    'auth.change_role': 'Role';
    'auth.delete_role': 'Role';
    'auth.share_role': 'Role';
    'auth.view_auditevent': 'AuditEvent';
    'auth.add_auditevent': 'AuditEvent';
    'auth.change_auditevent': 'AuditEvent';
    'auth.delete_auditevent': 'AuditEvent';
    'auth.share_auditevent': 'AuditEvent';
    'auth.view_user': 'User';
    'auth.add_user': 'User';
    'auth.change_user': 'User';
    'auth.delete_user': 'User';
    'auth.share_user': 'User';
    'auth.inspect_user': 'User';
  };
  models: $Models;
  subjects: {
    Project: { object: Project; args: { readonly [name: string]: unknown } };
    Label: { object: Label; args: { readonly [name: string]: unknown } };
    Issue: { object: Issue; args: { readonly [name: string]: unknown } };
    Comment: { object: Comment; args: { readonly [name: string]: unknown } };
    ShareLink: { object: ShareLink; args: { readonly [name: string]: unknown } };
    Org: { object: Org; args: { readonly [name: string]: unknown } };
    Membership: { object: Membership; args: { readonly [name: string]: unknown } };
    Invitation: { object: Invitation; args: { readonly [name: string]: unknown } };
    Grant: { object: Grant; args: { readonly [name: string]: unknown } };
    Group: { object: Group; args: { readonly [name: string]: unknown } };
    Role: { object: Role; args: { readonly [name: string]: unknown } };
    AuditEvent: { object: AuditEvent; args: { readonly [name: string]: unknown } };
    User: { object: User; args: { readonly [name: string]: unknown } };
    'Mutation.signUp': { object: unknown; args: { username: string; password: string; org: string } };
    'Mutation.acceptInvitation': { object: unknown; args: { token: string } };
  };
}

export type $Models = {
  Project: {
    app: 'tracker';
    label: 'tracker.project';
    action: 'view' | 'add' | 'change' | 'delete' | 'share' | 'admin';
    entity: Project;
    filter: ProjectFilter;
    node: { _id: string; id: string; name: string; private: boolean; rate: string | null };
    create: {
      org: $Named<Org>;
      name: string;
      private?: boolean;
      rate?: number | string | bigint | null;
      members?: readonly $Named<Membership>[];
      issuesCreate?: readonly globalThis.Omit<$Models['Issue']['create'], 'project'>[];
    };
    update: {
      org?: $Named<Org>;
      name?: string;
      private?: boolean;
      rate?: number | string | bigint | null;
      members?: readonly $Named<Membership>[];
      membersAdd?: readonly $Named<Membership>[];
      membersRemove?: readonly $Named<Membership>[];
      issuesCreate?: readonly globalThis.Omit<$Models['Issue']['create'], 'project'>[];
    };
  };
  Label: {
    app: 'tracker';
    label: 'tracker.label';
    action: 'view' | 'add' | 'change' | 'delete' | 'share';
    entity: Label;
    filter: LabelFilter;
    node: { _id: string; id: string; name: string; colour: string | null };
    create: {
      org: $Named<Org>;
      name: string;
      colour?: string | null;
    };
    update: {
      org?: $Named<Org>;
      name?: string;
      colour?: string | null;
    };
  };
  Issue: {
    app: 'tracker';
    label: 'tracker.issue';
    action: 'view' | 'add' | 'change' | 'delete' | 'share';
    entity: Issue;
    filter: IssueFilter;
    node: { _id: string; id: string; title: string; status: 'OPEN' | 'IN_PROGRESS' | 'DONE' | 'WONT_FIX'; hours: number | null; deleted: boolean; createdAt: string; updatedAt: string };
    create: {
      project: $Named<Project>;
      title: string;
      status?: 'OPEN' | 'IN_PROGRESS' | 'DONE' | 'WONT_FIX';
      hours?: number | string | bigint | null;
      deleted?: boolean;
      author?: $Named<User> | null;
      createdAt?: globalThis.Date | string;
      updatedAt?: globalThis.Date | string;
      labels?: readonly $Named<Label>[];
      assignees?: readonly $Named<Membership>[];
      labelsCreate?: readonly $Models['Label']['create'][];
      commentsCreate?: readonly globalThis.Omit<$Models['Comment']['create'], 'issue'>[];
      shareLinksCreate?: readonly globalThis.Omit<$Models['ShareLink']['create'], 'issue'>[];
    };
    update: {
      project?: $Named<Project>;
      title?: string;
      status?: 'OPEN' | 'IN_PROGRESS' | 'DONE' | 'WONT_FIX';
      hours?: number | string | bigint | null;
      deleted?: boolean;
      author?: $Named<User> | null;
      createdAt?: globalThis.Date | string;
      updatedAt?: globalThis.Date | string;
      labels?: readonly $Named<Label>[];
      assignees?: readonly $Named<Membership>[];
      labelsAdd?: readonly $Named<Label>[];
      labelsRemove?: readonly $Named<Label>[];
      labelsCreate?: readonly $Models['Label']['create'][];
      assigneesAdd?: readonly $Named<Membership>[];
      assigneesRemove?: readonly $Named<Membership>[];
      commentsCreate?: readonly globalThis.Omit<$Models['Comment']['create'], 'issue'>[];
      shareLinksCreate?: readonly globalThis.Omit<$Models['ShareLink']['create'], 'issue'>[];
    };
  };
  Comment: {
    app: 'tracker';
    label: 'tracker.comment';
    action: 'view' | 'add' | 'change' | 'delete' | 'share';
    entity: Comment;
    filter: CommentFilter;
    node: { _id: string; id: string; body: string; createdAt: string };
    create: {
      issue: $Named<Issue>;
      body: string;
      author?: $Named<User> | null;
      createdAt?: globalThis.Date | string;
    };
    update: {
      issue?: $Named<Issue>;
      body?: string;
      author?: $Named<User> | null;
      createdAt?: globalThis.Date | string;
    };
  };
  ShareLink: {
    app: 'tracker';
    label: 'tracker.sharelink';
    action: 'view' | 'add' | 'change' | 'delete' | 'share';
    entity: ShareLink;
    filter: ShareLinkFilter;
    node: { _id: string; id: string; token: string };
    create: {
      issue: $Named<Issue>;
      token?: string;
    };
    update: {
      issue?: $Named<Issue>;
      token?: string;
    };
  };
  Org: {
    app: 'tracker';
    label: 'tracker.org';
    action: 'view' | 'add' | 'change' | 'delete' | 'share' | 'admin' | 'work';
    entity: Org;
    filter: OrgFilter;
    node: { _id: string; id: string; name: string };
    create: {
      name: string;
      invitationsCreate?: readonly globalThis.Omit<$Models['Invitation']['create'], 'org'>[];
      projectsCreate?: readonly globalThis.Omit<$Models['Project']['create'], 'org'>[];
      labelsCreate?: readonly globalThis.Omit<$Models['Label']['create'], 'org'>[];
    };
    update: {
      name?: string;
      invitationsCreate?: readonly globalThis.Omit<$Models['Invitation']['create'], 'org'>[];
      projectsCreate?: readonly globalThis.Omit<$Models['Project']['create'], 'org'>[];
      labelsCreate?: readonly globalThis.Omit<$Models['Label']['create'], 'org'>[];
    };
  };
  Membership: {
    app: 'tracker';
    label: 'tracker.membership';
    action: 'view' | 'add' | 'change' | 'delete' | 'share';
    entity: Membership;
    filter: MembershipFilter;
    node: { _id: string; id: string; role: 'ADMIN' | 'MEMBER' | 'GUEST' };
    create: {
      org?: $Named<Org>;
      user?: $Named<User>;
      role: 'ADMIN' | 'MEMBER' | 'GUEST';
    };
    update: {
      org?: $Named<Org>;
      user?: $Named<User>;
      role?: 'ADMIN' | 'MEMBER' | 'GUEST';
    };
  };
  Invitation: {
    app: 'tracker';
    label: 'tracker.invitation';
    action: 'view' | 'add' | 'change' | 'delete' | 'share';
    entity: Invitation;
    filter: InvitationFilter;
    node: { _id: string; id: string; email: string; role: 'ADMIN' | 'MEMBER' | 'GUEST'; token: string; createdAt: string };
    create: {
      org: $Named<Org>;
      email: string;
      role?: 'ADMIN' | 'MEMBER' | 'GUEST';
      token?: string;
      createdAt?: globalThis.Date | string;
    };
    update: {
      org?: $Named<Org>;
      email?: string;
      role?: 'ADMIN' | 'MEMBER' | 'GUEST';
      token?: string;
      createdAt?: globalThis.Date | string;
    };
  };
  Grant: {
    app: 'auth';
    label: 'auth.grant';
    action: 'view' | 'add' | 'change' | 'delete' | 'share' | 'approve';
    entity: Grant;
    filter: GrantFilter;
    node: { _id: string; id: string; status: 'REQUESTED' | 'APPROVED' | 'SUSPENDED' | 'DENIED' | 'WITHDRAWN'; userId: string | null; permission: string | null; model: string | null; objectId: string | null; reason: string | null; createdBy: string | null; decidedBy: string | null; requestedAt: string; approvedAt: string | null; expiresAt: string | null };
    create: never;
    update: never;
  };
  Group: {
    app: 'auth';
    label: 'auth.group';
    action: 'view' | 'add' | 'change' | 'delete' | 'share';
    entity: Group;
    filter: GroupFilter;
    node: { _id: string; id: string; name: string; createdBy: string | null };
    create: never;
    update: never;
  };
  Role: {
    app: 'auth';
    label: 'auth.role';
    action: 'view' | 'add' | 'change' | 'delete' | 'share';
    entity: Role;
    filter: RoleFilter;
    node: { _id: string; id: string; name: string; permissions: string[] };
    create: never;
    update: never;
  };
  AuditEvent: {
    app: 'auth';
    label: 'auth.auditevent';
    action: 'view' | 'add' | 'change' | 'delete' | 'share';
    entity: AuditEvent;
    filter: AuditEventFilter;
    node: { _id: string; id: string; at: string; actorId: string | null; action: string; model: string | null; objectId: string | null; details: unknown };
    create: never;
    update: never;
  };
  User: {
    app: 'auth';
    label: 'auth.user';
    action: 'view' | 'add' | 'change' | 'delete' | 'share' | 'inspect';
    entity: User;
    filter: UserFilter;
    node: { _id: string; id: string; username: string; isActive: boolean | null; isStaff: boolean | null; isSuperuser: boolean | null; createdAt: string | null };
    create: never;
    update: never;
  };
};

export type Status = 'OPEN' | 'IN_PROGRESS' | 'DONE' | 'WONT_FIX';

export type OrgRole = 'ADMIN' | 'MEMBER' | 'GUEST';

export interface CreateProjectInput {
  org: string;
  name: string;
  private?: boolean | null;
  rate?: string | null;
  members?: string[] | null;
  issuesCreate?: CreateIssueWithoutProjectInput[] | null;
}

export interface UpdateProjectInput {
  name?: string | null;
  private?: boolean | null;
  rate?: string | null;
  members?: string[] | null;
  membersAdd?: string[] | null;
  membersRemove?: string[] | null;
  issuesCreate?: CreateIssueWithoutProjectInput[] | null;
}

export interface CreateLabelInput {
  org: string;
  name: string;
  colour?: string | null;
}

export interface UpdateLabelInput {
  name?: string | null;
  colour?: string | null;
}

export interface CreateIssueInput {
  project: string;
  title: string;
  status?: Status | null;
  hours?: number | null;
  deleted?: boolean | null;
  labels?: string[] | null;
  assignees?: string[] | null;
  labelsCreate?: CreateLabelInput[] | null;
  commentsCreate?: CreateCommentWithoutIssueInput[] | null;
}

export interface UpdateIssueInput {
  title?: string | null;
  status?: Status | null;
  hours?: number | null;
  deleted?: boolean | null;
  labels?: string[] | null;
  assignees?: string[] | null;
  labelsAdd?: string[] | null;
  labelsRemove?: string[] | null;
  labelsCreate?: CreateLabelInput[] | null;
  assigneesAdd?: string[] | null;
  assigneesRemove?: string[] | null;
  commentsCreate?: CreateCommentWithoutIssueInput[] | null;
}

export interface CreateCommentInput {
  issue: string;
  body: string;
}

export interface UpdateCommentInput {
  body?: string | null;
}

export interface CreateShareLinkInput {
  issue: string;
}

export interface UpdateOrgInput {
  name?: string | null;
  invitationsCreate?: CreateInvitationWithoutOrgInput[] | null;
  projectsCreate?: CreateProjectWithoutOrgInput[] | null;
  labelsCreate?: CreateLabelWithoutOrgInput[] | null;
}

export interface UpdateMembershipInput {
  role?: OrgRole | null;
}

export interface CreateInvitationInput {
  org: string;
  email: string;
  role?: OrgRole | null;
}

export interface ProjectOrder {
  id?: Direction | null;
  name?: Direction | null;
  private?: Direction | null;
  rate?: Direction | null;
  org?: OrgOrder | null;
}

export interface LabelOrder {
  id?: Direction | null;
  name?: Direction | null;
  colour?: Direction | null;
  org?: OrgOrder | null;
}

export interface IssueOrder {
  id?: Direction | null;
  title?: Direction | null;
  status?: Direction | null;
  hours?: Direction | null;
  deleted?: Direction | null;
  createdAt?: Direction | null;
  updatedAt?: Direction | null;
  project?: ProjectOrder | null;
  author?: UserOrder | null;
}

export interface CommentOrder {
  id?: Direction | null;
  body?: Direction | null;
  createdAt?: Direction | null;
  issue?: IssueOrder | null;
  author?: UserOrder | null;
}

export interface OrgOrder {
  id?: Direction | null;
  name?: Direction | null;
}

export interface MembershipOrder {
  id?: Direction | null;
  role?: Direction | null;
  org?: OrgOrder | null;
  user?: UserOrder | null;
}

export interface InvitationOrder {
  id?: Direction | null;
  email?: Direction | null;
  role?: Direction | null;
  token?: Direction | null;
  createdAt?: Direction | null;
  org?: OrgOrder | null;
}

export interface CreateIssueWithoutProjectInput {
  title: string;
  status?: Status | null;
  hours?: number | null;
  deleted?: boolean | null;
  labels?: string[] | null;
  assignees?: string[] | null;
  labelsCreate?: CreateLabelInput[] | null;
  commentsCreate?: CreateCommentWithoutIssueInput[] | null;
}

export interface CreateCommentWithoutIssueInput {
  body: string;
}

export interface CreateInvitationWithoutOrgInput {
  email: string;
  role?: OrgRole | null;
}

export interface CreateProjectWithoutOrgInput {
  name: string;
  private?: boolean | null;
  rate?: string | null;
  members?: string[] | null;
  issuesCreate?: CreateIssueWithoutProjectInput[] | null;
}

export interface CreateLabelWithoutOrgInput {
  name: string;
  colour?: string | null;
}

export type Direction = 'ASC' | 'DESC';

export interface UserOrder {
  id?: Direction | null;
  username?: Direction | null;
  isActive?: Direction | null;
  isStaff?: Direction | null;
  isSuperuser?: Direction | null;
  createdAt?: Direction | null;
}

export type $Compare<Value, Operator extends string> = {
  [Name in Operator]?: Name extends 'isNull' ? boolean : Name extends 'in' | 'notIn' | 'overlaps' ? readonly Value[] : Value;
};
export type $Some<Filter> = { some?: Filter; none?: Filter; every?: Filter };
/** An object, by its id or by what has its key. */
export type $Named<Entity> = string | number | bigint | globalThis.Partial<Entity>;

export type $Soon<Value> = Value | globalThis.PromiseLike<Value>;
export type $Resolver<Parent, Args, Result> = (parent: Parent, args: Args, context: Context, info: $Info) => $Soon<Result>;
/** An entity, a reference, or a plain object with the key. */
export type $Object<Entity extends object> = globalThis.Partial<Entity> | $orm.Ref<Entity> | { _id: string };
export type $Subscription<Args, Result> = {
  subscribe: $Resolver<unknown, Args, globalThis.AsyncIterable<unknown>>;
  resolve?(event: unknown, args: Args, context: Context, info: $Info): $Soon<Result>;
};
export type { $Scalar };
