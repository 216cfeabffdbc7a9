export { assertServedBy, type ExpectedOrigin } from './server/assertServedBy.js';
