export { assertServedBy, type ExpectedOrigin } from './assertServedBy.js';
