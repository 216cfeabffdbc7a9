import {
  context,
  createContextKey,
  SpanStatusCode,
  trace,
  type Attributes,
  type Span,
  type SpanKind,
} from '@opentelemetry/api';

// Without an SDK no span records, so each function here ends at its first test.

const tracer = trace.getTracer('grantline');
const INHERITED = createContextKey('grantline.attributes');

/** Undefined unless an SDK records it. */
export function startSpan(name: string, kind?: SpanKind): Span | undefined {
  const span = tracer.startSpan(name, {
    kind,
    attributes: context.active().getValue(INHERITED) as Attributes | undefined,
  });
  return span.isRecording() ? span : undefined;
}

/** Makes `span` the parent of those that `work` starts. With `inherited`, all of them get these attributes. */
export function under<T>(span: Span | undefined, work: () => T, inherited?: Attributes): T {
  if (!span) return work();
  const parent = trace.setSpan(context.active(), span);
  return context.with(inherited ? parent.setValue(INHERITED, inherited) : parent, work);
}

interface SpanDetails<Result> {
  kind?: SpanKind;
  /** Gets no result where the work failed. */
  attributes(result?: Result): Attributes;
}

/** Runs `work` in a span of its own, if it is part of a trace that is being recorded. */
export function inSpan<T>(name: string, work: () => T, { kind, attributes }: SpanDetails<Awaited<T>>): T {
  const span = trace.getActiveSpan()?.isRecording() ? startSpan(name, kind) : undefined;
  if (!span) return work();
  const succeed = (result: Awaited<T>) => span.setAttributes(attributes(result)).end();
  const fail = (error: unknown) => markFailed(span.setAttributes(attributes()), error).end();
  try {
    const result = under(span, work);
    if (result instanceof Promise) result.then(succeed, fail);
    else succeed(result as Awaited<T>);
    return result;
  } catch (error) {
    fail(error);
    throw error;
  }
}

/** Notes the code alone, since a message may quote data. */
export function markFailed(span: Span, error: unknown): Span {
  const { extensions, code } = Object(error);
  return span
    .setStatus({ code: SpanStatusCode.ERROR })
    .setAttribute('error.type', String(extensions?.code ?? code ?? '_OTHER'));
}
