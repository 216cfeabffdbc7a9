// `npm run test:hostile` runs the core of the suite on a host whose every setting is against it.

export const hostile = Boolean(process.env.HOSTILE_HOST);

/** With this role, the default search path finds Grantline's own schema first. */
export const hostileRole = 'grantline';

export const hostileSettings = [
  `role = ${hostileRole}`,
  `default_transaction_isolation = 'repeatable read'`,
  `TimeZone = 'Asia/Kathmandu'`,
  `DateStyle = 'German, DMY'`,
  'extra_float_digits = -3',
  'standard_conforming_strings = off',
  'transform_null_equals = on',
  'quote_all_identifiers = on',
];

export const hostileOrmOptions = {
  disableTransactions: true,
  ignoreNestedTransactions: true,
  resultCache: { global: 600_000 },
};
