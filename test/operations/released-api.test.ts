import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { startTestServer } from '#testing/server';

const RELEASED = new URL('released-api.txt', import.meta.url);

/** The dotted path of every field that a schema can hold. */
function fieldsOf(schema: any, path: string): string[] {
  if (!schema) return [];
  const choices = [...(schema.anyOf ?? []), ...(schema.oneOf ?? []), ...(schema.allOf ?? []), schema.items];
  const inner = [
    ...choices.flatMap((choice) => fieldsOf(choice, path)),
    ...Object.entries(schema.properties ?? {}).flatMap(([name, field]) => fieldsOf(field, `${path}.${name}`)),
  ];
  return inner.length > 0 ? inner : [path];
}

const jsonOf = (part: any) => part?.content?.['application/json']?.schema;

function surfaceOf({ parameters = [], requestBody, responses }: any): string[] {
  const fields = [
    ...parameters.map((parameter: any) => `${parameter.in}.${parameter.name}`),
    ...fieldsOf(jsonOf(requestBody), 'body'),
    ...Object.keys(responses)
      .filter((status) => status.startsWith('2'))
      .flatMap((status) => [status, ...fieldsOf(jsonOf(responses[status]), status)]),
  ];
  return [...new Set(fields)];
}

test('the API has lost no released route, parameter, status or field', async (context) => {
  const server = await startTestServer({ frozenAt: '2026-05-01T00:00:00Z' });
  context.onTestFinished(() => server.stop());
  const { paths } = (await (await fetch(`${server.url}/api/openapi.json`)).json()) as any;
  const present = new Map(
    Object.entries<object>(paths).flatMap(([path, methods]) =>
      Object.entries(methods).map(
        ([method, operation]) => [`${method} ${path}`, surfaceOf(operation)] as const,
      ),
    ),
  );

  const released = readFileSync(RELEASED, 'utf8').split('\n').filter(Boolean);
  const lost = released.flatMap((line) => {
    const [route, fields] = line.split('\t');
    return fields
      .split(' ')
      .flatMap((field) => (present.get(route)?.includes(field) ? [] : `${route} ${field}`));
  });
  expect(lost).toEqual([]);
  if (process.env.RECORD_RELEASE)
    writeFileSync(
      RELEASED,
      [...present]
        .map(([route, fields]) => `${route}\t${fields.join(' ')}\n`)
        .sort()
        .join(''),
    );
  else expect(released).not.toEqual([]);
});
