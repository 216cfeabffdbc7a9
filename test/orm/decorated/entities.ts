import {
  BeforeCreate,
  BeforeUpdate,
  Embeddable,
  Embedded,
  Entity,
  Enum,
  Filter,
  Formula,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryKey,
  Property,
} from '@mikro-orm/decorators/legacy';
import { Collection, Type } from '@mikro-orm/postgresql';

/** Whole units in the entity, hundredths in the column. */
class CentsType extends Type<number, number> {
  convertToDatabaseValue = (value) => Math.round(value * 100);
  convertToJSValue = (value) => value / 100;
  getColumnType = () => 'int';
}

@Embeddable()
export class Address {
  @Property({ type: 'string' }) city;
}

@Entity({ schema: 'crm', tableName: 'people' })
export class Person {
  @PrimaryKey({ type: 'string', fieldName: 'login' }) id;
  @Property({ type: 'string', hidden: true, nullable: true }) passwordHash;
  @Embedded({ entity: () => Address, nullable: true }) address;
  @OneToMany({ entity: () => Article, mappedBy: 'author' }) articles = new Collection(this);

  get shout() {
    return this.id.toUpperCase();
  }
}

@Entity()
export class Topic {
  @PrimaryKey({ type: 'number' }) id;
  @Property({ type: 'string' }) name;
}

@Entity()
@Filter({ name: 'kept', cond: { archived: false }, default: true })
export class Article {
  @PrimaryKey({ type: 'bigint' }) id;
  @Property({ type: 'string', fieldName: 'headline' }) title;
  @Property({ type: 'string' }) slug;
  @Enum({ items: ['draft', 'live'] }) status = 'draft';
  @Property({ type: 'boolean' }) archived = false;
  @Property({ type: CentsType, nullable: true }) price;
  @Property({ type: 'Date' }) createdAt = new Date();
  @Property({ type: 'number', version: true }) version;
  @Formula((columns) => `length(${columns.title})`, { type: 'number' }) titleLength;
  @ManyToOne({ entity: () => Person, ref: true }) author;
  @ManyToMany({ entity: () => Topic }) topics = new Collection(this);

  @BeforeCreate()
  @BeforeUpdate()
  makeSlug() {
    this.slug = this.title.toLowerCase();
  }
}
