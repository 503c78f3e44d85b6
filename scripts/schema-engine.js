// Prisma's schema engine as WebAssembly, because its native build is a download that many hosts cannot make.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PrismaPg } from '@prisma/adapter-pg';
import { bindMigrationAwareSqlAdapterFactory } from '@prisma/driver-adapter-utils';
import * as glue from '@prisma/schema-engine-wasm/schema_engine_bg';
import pg from 'pg';

const CHAR = 18;
/** The engine reads only text and text arrays from the catalogue. */
const AS_TEXT = { [CHAR]: 25, 19: 25, 1002: 1009, 1003: 1009 };

function loadEngine() {
  globalThis.PRISMA_WASM_PANIC_REGISTRY = { set_message: (message) => console.error(message) };
  const wasm = new URL(
    'schema_engine_bg.wasm',
    import.meta.resolve('@prisma/schema-engine-wasm/schema_engine_bg'),
  );
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(readFileSync(wasm)), {
    './schema_engine_bg.js': glue,
  });
  glue.__wbg_set_wasm(exports);
  exports.__wbindgen_start();
}

// Once only: the glue holds one instance's memory.
loadEngine();

function cataloguePool(databaseUrl) {
  const pool = new pg.Pool({ connectionString: databaseUrl, max: 1 });
  const query = pool.query.bind(pool);
  pool.query = async (...args) => {
    const result = await query(...args);
    // The engine panics on CHECK and NOT NULL constraint rows.
    if (result.fields.some((field) => field.name === 'constraint_type' && field.dataTypeID === CHAR))
      result.rows = [];
    for (const field of result.fields) field.dataTypeID = AS_TEXT[field.dataTypeID] ?? field.dataTypeID;
    return result;
  };
  return pool;
}

/** The SQL that takes a database to the schema in a folder; empty when they agree. */
export async function missingSql(databaseUrl, schemaFolder = 'prisma/schema') {
  const files = readdirSync(schemaFolder).map((path) => ({
    path,
    content: readFileSync(join(schemaFolder, path), 'utf8'),
  }));
  const pool = cataloguePool(databaseUrl);
  try {
    const engine = await glue.SchemaEngine.new(
      { datamodels: files.map(({ path, content }) => [path, content]) },
      () => {},
      bindMigrationAwareSqlAdapterFactory(new PrismaPg(pool)),
    );
    const { exitCode, stdout } = await engine.diff({
      from: { tag: 'schemaDatasource', files, configDir: schemaFolder },
      to: { tag: 'schemaDatamodel', files },
      script: true,
      exitCode: true,
      filters: { externalTables: [], externalEnums: [] },
    });
    return exitCode === 0 ? '' : stdout;
  } finally {
    await pool.end();
  }
}
