// What is needed of graphql-js beyond its public API. Its public schema builders run the same checks, but join the
// errors into one message without their places.
export { validateSDL } from 'graphql/validation/validate.js';
