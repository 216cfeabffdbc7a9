// Written by "grantline types". Do not edit.
import type * as $orm from '@mikro-orm/postgresql';
import type { TypedContext as $TypedContext } from 'grantline';
import type { GraphQLResolveInfo as $Info, GraphQLScalarType as $Scalar } from 'graphql';

/** Extend it with `declare module` where your own context has more. */
export interface Context extends $TypedContext<Schema> {}

export type Permission = keyof Schema['permissions'];

export type Resolvers = {
  Post?: {
    id?: $Resolver<Post, object, string | number>;
    title?: $Resolver<Post, object, string>;
    body?: $Resolver<Post, object, string>;
    excerpt?: $Resolver<Post, { words: number }, string>;
    published?: $Resolver<Post, object, boolean>;
    notes?: $Resolver<Post, object, string | null | undefined>;
    createdAt?: $Resolver<Post, object, globalThis.Date | string>;
    author?: $Resolver<Post, object, $Object<User>>;
    comments?: $Resolver<Post, object, globalThis.Iterable<$Soon<$Object<Comment>>>>;
  };
  Comment?: {
    id?: $Resolver<Comment, object, string | number>;
    body?: $Resolver<Comment, object, string>;
    createdAt?: $Resolver<Comment, object, globalThis.Date | string>;
    post?: $Resolver<Comment, object, $Object<Post>>;
    author?: $Resolver<Comment, object, $Object<User>>;
  };
  Query?: {
    editorialDesk?: $Resolver<unknown, object, string | null | undefined>;
    post?: $Resolver<unknown, { id: string }, $Object<Post> | null | undefined>;
    posts?: $Resolver<unknown, { where?: PostFilter | null; orderBy?: PostOrder[] | null; first?: number | null; after?: string | null; last?: number | null; before?: string | null }, object | null | undefined>;
    latestPost?: $Resolver<unknown, { where?: PostFilter | null }, $Object<Post> | null | undefined>;
    comment?: $Resolver<unknown, { id: string }, $Object<Comment> | null | undefined>;
    comments?: $Resolver<unknown, { where?: CommentFilter | null; orderBy?: CommentOrder[] | null; first?: number | null; after?: string | null; last?: number | null; before?: string | null }, object | null | undefined>;
    flatPage?: $Resolver<unknown, { id: string }, $Object<FlatPage> | null | undefined>;
    flatPages?: $Resolver<unknown, { where?: FlatPageFilter | null; orderBy?: FlatPageOrder[] | null; first?: number | null; after?: string | null; last?: number | null; before?: string | null }, object | null | undefined>;
  };
  Mutation?: {
    publishPost?: $Resolver<unknown, { id: string }, $Object<Post> | null | undefined>;
    reviewFlatPage?: $Resolver<unknown, { url: string; approve: boolean; note?: string | null }, $Object<FlatPage> | null | undefined>;
    createPost?: $Resolver<unknown, { input: CreatePostInput }, $Object<Post> | null | undefined>;
    updatePost?: $Resolver<unknown, { id: string; input: UpdatePostInput; expect?: PostFilter | null }, $Object<Post> | null | undefined>;
    deletePost?: $Resolver<unknown, { id: string; expect?: PostFilter | null }, string | number | null | undefined>;
    createPosts?: $Resolver<unknown, { inputs: CreatePostInput[] }, object | null | undefined>;
    updatePosts?: $Resolver<unknown, { where: PostFilter; input: UpdatePostInput }, object | null | undefined>;
    deletePosts?: $Resolver<unknown, { where: PostFilter }, object | null | undefined>;
    upsertPost?: $Resolver<unknown, { on: string[]; input: CreatePostInput }, $Object<Post> | null | undefined>;
    createComment?: $Resolver<unknown, { input: CreateCommentInput }, $Object<Comment> | null | undefined>;
    updateComment?: $Resolver<unknown, { id: string; input: UpdateCommentInput; expect?: CommentFilter | null }, $Object<Comment> | null | undefined>;
    deleteComment?: $Resolver<unknown, { id: string; expect?: CommentFilter | null }, string | number | null | undefined>;
    createComments?: $Resolver<unknown, { inputs: CreateCommentInput[] }, object | null | undefined>;
    updateComments?: $Resolver<unknown, { where: CommentFilter; input: UpdateCommentInput }, object | null | undefined>;
    deleteComments?: $Resolver<unknown, { where: CommentFilter }, object | null | undefined>;
    upsertComment?: $Resolver<unknown, { on: string[]; input: CreateCommentInput }, $Object<Comment> | null | undefined>;
    createFlatPage?: $Resolver<unknown, { input: CreateFlatPageInput }, $Object<FlatPage> | null | undefined>;
    updateFlatPage?: $Resolver<unknown, { id: string; input: UpdateFlatPageInput; expect?: FlatPageFilter | null }, $Object<FlatPage> | null | undefined>;
    deleteFlatPage?: $Resolver<unknown, { id: string; expect?: FlatPageFilter | null }, string | number | null | undefined>;
    createFlatPages?: $Resolver<unknown, { inputs: CreateFlatPageInput[] }, object | null | undefined>;
    updateFlatPages?: $Resolver<unknown, { where: FlatPageFilter; input: UpdateFlatPageInput }, object | null | undefined>;
    deleteFlatPages?: $Resolver<unknown, { where: FlatPageFilter }, object | null | undefined>;
    upsertFlatPage?: $Resolver<unknown, { on: string[]; input: CreateFlatPageInput }, $Object<FlatPage> | null | undefined>;
  };
  ReviewStatus?: {
    PENDING?: unknown;
    APPROVED?: unknown;
    REJECTED?: unknown;
  };
  FlatPage?: {
    id?: $Resolver<FlatPage, object, string | number>;
    url?: $Resolver<FlatPage, object, string>;
    title?: $Resolver<FlatPage, object, string>;
    content?: $Resolver<FlatPage, object, string>;
    status?: $Resolver<FlatPage, object, ReviewStatus>;
    reviewNote?: $Resolver<FlatPage, object, string | null | undefined>;
  };
};

export interface Post {
  [$orm.PrimaryKeyProp]?: 'id';
  [$orm.OptionalProps]?: 'id' | 'body' | 'published' | 'notes' | 'createdAt' | 'author' | 'comments';
  id: string;
  title: string;
  body: string;
  published: boolean;
  notes: string | null;
  createdAt: globalThis.Date;
  author: User;
  comments: $orm.Collection<Comment>;
}

export interface PostFilter {
  id?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  title?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  body?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  published?: $Compare<boolean, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull'>;
  notes?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  createdAt?: $Compare<globalThis.Date | string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  author?: UserFilter & $Compare<string | number, 'eq' | 'ne' | 'in' | 'notIn'>;
  comments?: $Some<CommentFilter>;
  and?: readonly PostFilter[];
  or?: readonly PostFilter[];
  not?: PostFilter;
  isNull?: boolean;
  _can?: 'view' | 'add' | 'change' | 'delete' | 'share' | 'publish';
}

export interface Comment {
  [$orm.PrimaryKeyProp]?: 'id';
  [$orm.OptionalProps]?: 'id' | 'createdAt' | 'author';
  id: string;
  body: string;
  createdAt: globalThis.Date;
  post: Post;
  author: User;
}

export interface CommentFilter {
  id?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  body?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  createdAt?: $Compare<globalThis.Date | string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  post?: PostFilter & $Compare<string | number, 'eq' | 'ne' | 'in' | 'notIn'>;
  author?: UserFilter & $Compare<string | number, 'eq' | 'ne' | 'in' | 'notIn'>;
  and?: readonly CommentFilter[];
  or?: readonly CommentFilter[];
  not?: CommentFilter;
  isNull?: boolean;
  _can?: 'view' | 'add' | 'change' | 'delete' | 'share';
}

export interface FlatPage {
  [$orm.PrimaryKeyProp]?: 'id';
  [$orm.OptionalProps]?: 'id' | 'content' | 'status' | 'reviewNote';
  id: string;
  url: string;
  title: string;
  content: string;
  status: 'PENDING' | 'APPROVED' | 'REJECTED';
  reviewNote: string | null;
}

export interface FlatPageFilter {
  id?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  url?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  title?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  content?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  status?: $Compare<'PENDING' | 'APPROVED' | 'REJECTED', 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  reviewNote?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  and?: readonly FlatPageFilter[];
  or?: readonly FlatPageFilter[];
  not?: FlatPageFilter;
  isNull?: boolean;
  _can?: 'view' | 'add' | 'change' | 'delete' | 'share' | 'review';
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
  [$orm.OptionalProps]?: 'id' | 'isActive' | 'isStaff' | 'isSuperuser' | 'createdAt';
  id: string;
  username: string;
  isActive: boolean;
  isStaff: boolean;
  isSuperuser: boolean;
  createdAt: globalThis.Date;
}

export interface UserFilter {
  id?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  username?: $Compare<string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'icontains' | 'startsWith' | 'endsWith' | 'iexact' | 'search'>;
  isActive?: $Compare<boolean, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull'>;
  isStaff?: $Compare<boolean, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull'>;
  isSuperuser?: $Compare<boolean, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull'>;
  createdAt?: $Compare<globalThis.Date | string, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull' | 'lt' | 'lte' | 'gt' | 'gte'>;
  and?: readonly UserFilter[];
  or?: readonly UserFilter[];
  not?: UserFilter;
  isNull?: boolean;
  _can?: 'view' | 'add' | 'change' | 'delete' | 'share' | 'inspect';
}

/** For `typed<Schema>()`. */
export interface Schema {
  permissions: {
    'blog.view_post': 'Post';
    'blog.add_post': 'Post';
    'blog.change_post': 'Post';
    'blog.delete_post': 'Post';
    'blog.share_post': 'Post';
    'blog.publish_post': 'Post';
    'blog.view_comment': 'Comment';
    'blog.add_comment': 'Comment';
    'blog.change_comment': 'Comment';
    'blog.delete_comment': 'Comment';
    'blog.share_comment': 'Comment';
    'flatpages.view_flatpage': 'FlatPage';
    'flatpages.add_flatpage': 'FlatPage';
    'flatpages.change_flatpage': 'FlatPage';
    'flatpages.delete_flatpage': 'FlatPage';
    'flatpages.share_flatpage': 'FlatPage';
    'flatpages.review_flatpage': 'FlatPage';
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
    Post: { object: Post; args: { readonly [name: string]: unknown } };
    Comment: { object: Comment; args: { readonly [name: string]: unknown } };
    FlatPage: { object: FlatPage; args: { readonly [name: string]: unknown } };
    Grant: { object: Grant; args: { readonly [name: string]: unknown } };
    Group: { object: Group; args: { readonly [name: string]: unknown } };
    Role: { object: Role; args: { readonly [name: string]: unknown } };
    AuditEvent: { object: AuditEvent; args: { readonly [name: string]: unknown } };
    User: { object: User; args: { readonly [name: string]: unknown } };
    'Post.excerpt': { object: Post; args: { words: number } };
    'Mutation.publishPost': { object: unknown; args: { id: string } };
    'Mutation.reviewFlatPage': { object: unknown; args: { url: string; approve: boolean; note?: string | null } };
  };
}

export type $Models = {
  Post: {
    app: 'blog';
    label: 'blog.post';
    action: 'view' | 'add' | 'change' | 'delete' | 'share' | 'publish';
    entity: Post;
    filter: PostFilter;
    node: { _id: string; id: string; title: string; body: string | null; published: boolean; notes: string | null; createdAt: string };
    create: {
      title: string;
      body?: string;
      published?: boolean;
      notes?: string | null;
      createdAt?: globalThis.Date | string;
      author?: $Named<User>;
      commentsCreate?: readonly globalThis.Omit<$Models['Comment']['create'], 'post'>[];
    };
    update: {
      title?: string;
      body?: string;
      published?: boolean;
      notes?: string | null;
      createdAt?: globalThis.Date | string;
      author?: $Named<User>;
      commentsCreate?: readonly globalThis.Omit<$Models['Comment']['create'], 'post'>[];
    };
  };
  Comment: {
    app: 'blog';
    label: 'blog.comment';
    action: 'view' | 'add' | 'change' | 'delete' | 'share';
    entity: Comment;
    filter: CommentFilter;
    node: { _id: string; id: string; body: string; createdAt: string };
    create: {
      body: string;
      createdAt?: globalThis.Date | string;
      post: $Named<Post>;
      author?: $Named<User>;
    };
    update: {
      body?: string;
      createdAt?: globalThis.Date | string;
      post?: $Named<Post>;
      author?: $Named<User>;
    };
  };
  FlatPage: {
    app: 'flatpages';
    label: 'flatpages.flatpage';
    action: 'view' | 'add' | 'change' | 'delete' | 'share' | 'review';
    entity: FlatPage;
    filter: FlatPageFilter;
    node: { _id: string; id: string; url: string; title: string; content: string; status: 'PENDING' | 'APPROVED' | 'REJECTED'; reviewNote: string | null };
    create: {
      url: string;
      title: string;
      content?: string;
      status?: 'PENDING' | 'APPROVED' | 'REJECTED';
      reviewNote?: string | null;
    };
    update: {
      url?: string;
      title?: string;
      content?: string;
      status?: 'PENDING' | 'APPROVED' | 'REJECTED';
      reviewNote?: string | null;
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

export interface PostOrder {
  id?: Direction | null;
  title?: Direction | null;
  body?: Direction | null;
  published?: Direction | null;
  notes?: Direction | null;
  createdAt?: Direction | null;
  author?: UserOrder | null;
}

export interface CommentOrder {
  id?: Direction | null;
  body?: Direction | null;
  createdAt?: Direction | null;
  post?: PostOrder | null;
  author?: UserOrder | null;
}

export interface FlatPageOrder {
  id?: Direction | null;
  url?: Direction | null;
  title?: Direction | null;
  content?: Direction | null;
  status?: Direction | null;
  reviewNote?: Direction | null;
}

export interface CreatePostInput {
  title: string;
  body?: string | null;
  published?: boolean | null;
  notes?: string | null;
  author?: string | null;
  commentsCreate?: CreateCommentWithoutPostInput[] | null;
}

export interface UpdatePostInput {
  title?: string | null;
  body?: string | null;
  published?: boolean | null;
  notes?: string | null;
  commentsCreate?: CreateCommentWithoutPostInput[] | null;
}

export interface CreateCommentInput {
  body: string;
  post: string;
  author?: string | null;
}

export interface UpdateCommentInput {
  body?: string | null;
  post?: string | null;
}

export interface CreateFlatPageInput {
  url: string;
  title: string;
  content?: string | null;
  status?: ReviewStatus | null;
  reviewNote?: string | null;
}

export interface UpdateFlatPageInput {
  url?: string | null;
  title?: string | null;
  content?: string | null;
  status?: ReviewStatus | null;
  reviewNote?: string | null;
}

export type ReviewStatus = 'PENDING' | 'APPROVED' | 'REJECTED';

export type Direction = 'ASC' | 'DESC';

export interface UserOrder {
  id?: Direction | null;
  username?: Direction | null;
  isActive?: Direction | null;
  isStaff?: Direction | null;
  isSuperuser?: Direction | null;
  createdAt?: Direction | null;
}

export interface CreateCommentWithoutPostInput {
  body: string;
  author?: string | null;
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
