// Run in web/. Reads a list of bundles from stdin, and prints each one's faults as Medplum sees them.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const require = createRequire(`${process.cwd()}/`);
const { indexStructureDefinitionBundle, validateResource } = require("@medplum/core");
const { readJson } = require("@medplum/definitions");

for (const part of ["types", "resources"]) {
  indexStructureDefinitionBundle(readJson(`fhir/r4/profiles-${part}.json`));
}

function faults(bundle) {
  try {
    return validateResource(bundle);
  } catch (error) {
    return error.outcome.issue;
  }
}

const found = JSON.parse(readFileSync(0, "utf8")).map((bundle) =>
  faults(bundle).map((issue) => `${issue.severity} at ${issue.expression}: ${issue.details?.text}`),
);
console.log(JSON.stringify(found));
