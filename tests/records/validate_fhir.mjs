// Run in web/. Reads a list of bundles from stdin, and prints each one's faults as Medplum sees them.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const require = createRequire(`${process.cwd()}/`);
const { indexStructureDefinitionBundle, validateResource } = require("@medplum/core");
const { readJson } = require("@medplum/definitions");

for (const part of ["types", "resources"]) {
  indexStructureDefinitionBundle(readJson(`fhir/r4/profiles-${part}.json`));
}
const others = readJson("fhir/r4/profiles-others.json").entry.map((entry) => entry.resource);
const PROFILES = { "8867-4": "heartrate", "9279-1": "resprate" };

function faults(resource, profile) {
  try {
    return validateResource(resource, { profile });
  } catch (error) {
    return error.outcome.issue;
  }
}

function vitalSignFaults({ resource }) {
  const id = PROFILES[resource.code?.coding[0].code];
  return id ? faults(resource, others.find((profile) => profile.id === id)) : [];
}

const found = JSON.parse(readFileSync(0, "utf8")).map((bundle) =>
  [...faults(bundle), ...(bundle.entry ?? []).flatMap(vitalSignFaults)].map(
    (issue) => `${issue.severity} at ${issue.expression}: ${issue.details?.text}`,
  ),
);
console.log(JSON.stringify(found));
