// Writes common/generated/ from the server's pydantic models. With --check, only compares.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { compile } from "json-schema-to-typescript";

const python = (...args) => execFileSync("python", args, { encoding: "utf8" });
const header = "// Generated from the server's models by `make types`. Do not edit.\n";

// A field's title would become a type of its own, and tuples need the older keyword.
function simplify(key, value) {
  if (key === "title" && typeof value === "string") return undefined;
  if (value?.$ref) return { $ref: value.$ref.replace("components/schemas", "$defs") };
  if (value?.prefixItems) return { ...value, items: value.prefixItems, prefixItems: undefined };
  return value;
}

function types(name) {
  const $defs = JSON.parse(python("scripts/schema.py", name), simplify);
  const anyOf = Object.keys($defs).map((key) => ({ $ref: `#/$defs/${key}` }));
  return compile({ $defs, anyOf }, "AnyModel", {
    additionalProperties: false,
    bannerComment: header,
  });
}

function advice() {
  const code = `import json; from teleppg.vitals.remedies import ADVICE, NOTICE
print(json.dumps([{r: a._asdict() for r, a in ADVICE.items()}, NOTICE]))`;
  const [table, notice] = JSON.parse(python("-c", code)).map((v) => JSON.stringify(v, null, 2));
  return `${header}\nexport const ADVICE = ${table} as const;\n\nexport const NOTICE = ${notice};\n`;
}

for (const [name, make] of Object.entries({ messages: types, advice, api: types })) {
  const path = `common/generated/${name}.ts`;
  const text = await make(name);
  if (!process.argv.includes("--check")) writeFileSync(path, text);
  else if (readFileSync(path, "utf8") !== text) throw new Error(`${path} is stale: run make types`);
}
