import { readFileSync } from "node:fs";
import Ajv from "ajv";

/**
 * A function that lists where a value breaks the JSON schema in `path`. Ajv takes seconds to compile
 * the whole of Vega-Lite's, so each definition and property is compiled when a value first reaches it.
 */
export function schemaChecker(path) {
  const { definitions, $ref } = JSON.parse(readFileSync(path, "utf8"));
  const ajv = new Ajv({
    strict: false,
    meta: false,
    validateSchema: false,
    validateFormats: false,
    messages: false,
    code: { optimize: false },
  });
  const compiled = new Map();
  const validatorOf = (schema) => {
    if (schema.$ref) return validatorOf(definitions[decodeURIComponent(schema.$ref.split("/")[2])]);
    if (!compiled.has(schema)) compiled.set(schema, ajv.compile(deferred(schema)));
    return compiled.get(schema);
  };
  const faultsOf = (schema, value, at = "") => {
    if (typeof schema === "boolean") return schema ? [] : [{ instancePath: at }];
    const validate = validatorOf(schema);
    if (validate(value)) return [];
    return validate.errors.map((error) => ({ ...error, instancePath: at + error.instancePath }));
  };

  function deferred({ properties, anyOf, items, additionalProperties, ...rest }) {
    const later = (schema) => (typeof schema === "object" ? { later: () => schema } : schema);
    return {
      ...rest,
      ...(anyOf && { anyOf: anyOf.map(later) }),
      ...(items && { items: Array.isArray(items) ? items.map(later) : later(items) }),
      ...((properties || additionalProperties !== undefined) && {
        members: (key) =>
          Object.hasOwn(properties ?? {}, key) ? properties[key] : (additionalProperties ?? true),
      }),
    };
  }

  function addKeyword(definition, faults) {
    const validate = (argument, value, _parent, { instancePath }) => {
      validate.errors = faults(argument, value, instancePath);
      return validate.errors.length === 0;
    };
    ajv.addKeyword({ ...definition, validate });
  }
  addKeyword({ keyword: "later" }, (schema, value, at) => faultsOf(schema(), value, at));
  addKeyword({ keyword: "members", type: "object" }, (schemaOf, object, at) => {
    for (const [key, value] of Object.entries(object)) {
      const faults = faultsOf(schemaOf(key), value, `${at}/${key}`);
      if (faults.length > 0) return faults;
    }
    return [];
  });

  return (value) => [...new Set(faultsOf({ $ref }, value).map(({ instancePath }) => instancePath))];
}
