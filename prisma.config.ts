// Any existing file will do: it stops Prisma from downloading a native engine that `generate` never uses.
process.env.PRISMA_SCHEMA_ENGINE_BINARY ??= process.execPath;

export default { schema: 'prisma/schema' };
