// A code-first NestJS app.
import { MikroORM } from '@mikro-orm/postgresql';
import { ForbiddenException, Module, type DynamicModule } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Context, Directive, Field, Int, ObjectType, Parent, Query, ResolveField, Resolver } from '@nestjs/graphql';
import type { FieldMiddleware } from '@nestjs/graphql';
import type { GrantlineContext } from 'grantline';

const blot: FieldMiddleware = () => '***';

@ObjectType()
@Directive('@model(app: "library", table: "book")')
@Directive('@allow(actions: ["view"], owner: "ownerId")')
class Book {
  @Field(() => Int) id!: number;
  @Field(() => String) title!: string;
  @Field(() => String) ownerId!: string;
  @Field(() => Date) addedAt!: Date;
  @Field(() => String, { middleware: [blot] }) code!: string;
}

@Resolver(() => Book)
class BookResolver {
  @Query(() => [Book], { name: 'shelf' })
  @Directive('@authenticated')
  findShelf(@Context() { em }: GrantlineContext) {
    return em.findAll(em.getMetadata().getByClassName('Book').class);
  }

  @Query(() => Int, { nullable: true })
  @Directive('@public')
  closed(): never {
    throw new ForbiddenException('Closed today.');
  }

  @ResolveField(() => String)
  @Directive('@field(computed: true)')
  shout(@Parent() book: Book) {
    return book.title.toUpperCase();
  }
}

@Module({})
class Root {}

export function startNest(orm: MikroORM, graphql: DynamicModule, providers = [BookResolver]) {
  const database = {
    module: class Orm {},
    global: true,
    providers: [{ provide: MikroORM, useValue: orm }],
    exports: [MikroORM],
  };
  return NestFactory.create(
    { module: Root, imports: [database, graphql], providers },
    { logger: false, abortOnError: false },
  );
}
