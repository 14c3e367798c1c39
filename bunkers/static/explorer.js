// The API explorer. Whatever the server says is shown as text, never as markup.

const form = document.getElementById("explorer");
const { query, variables, example, csrfmiddlewaretoken } = form.elements;
const [answer, outcome, schema, search] = ["answer", "outcome", "schema", "schema-search"].map((id) =>
  document.getElementById(id),
);

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

async function ask(body) {
  const response = await fetch(form.action, {
    method: "POST",
    headers: { "Content-Type": "application/json", "X-CSRFToken": csrfmiddlewaretoken.value },
    body: JSON.stringify(body),
  });
  return response.json();
}

let runs = 0;
async function run() {
  const [number, started] = [++runs, performance.now()];
  let given;
  answer.textContent = "";
  try {
    given = JSON.parse(variables.value.trim() || "{}");
  } catch (error) {
    outcome.textContent = `The variables are not JSON: ${error.message}`;
    return;
  }
  outcome.textContent = "Running…";
  const result = await ask({ query: query.value, variables: given }).catch(() => null);
  if (number !== runs) return;
  if (!result) {
    outcome.textContent = "The server did not answer. Try again.";
    return;
  }
  answer.textContent = JSON.stringify(result, null, 2);
  outcome.textContent = result.errors?.[0].message ?? `Answered in ${Math.round(performance.now() - started)} ms.`;
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  run();
});
form.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) form.requestSubmit();
});
example.addEventListener("change", () => {
  query.value = example.value;
  variables.value = "";
  run();
});

const INTROSPECTION = `
  { __schema { types {
    name kind description
    fields { name description type { ...Type } args { ...Value } }
    inputFields { ...Value }
    enumValues { name description }
  } } }
  fragment Value on __InputValue { name description defaultValue type { ...Type } }
  fragment Type on __Type { kind name ofType { kind name ofType { kind name ofType { kind name } } } }`;

function typeName({ kind, name, ofType }) {
  if (!ofType) return [element("a", { href: `#type-${name}` }, name ?? "…")];
  return kind === "LIST" ? ["[", ...typeName(ofType), "]"] : [...typeName(ofType), "!"];
}

function member({ name, description, type, defaultValue, args = [] }) {
  const signature = [element("strong", {}, name), ...(type ? [": ", ...typeName(type)] : [])];
  return element(
    "li",
    {},
    element("code", {}, ...signature, defaultValue && defaultValue !== "null" ? ` = ${defaultValue}` : ""),
    " ",
    element("span", { className: "quiet" }, description ?? ""),
    args.length ? element("ul", {}, ...args.map(member)) : "",
  );
}

function draw(types) {
  const wanted = search.value.trim().toLowerCase();
  const matches = (each) => each.name.toLowerCase().includes(wanted);
  const shown = types.flatMap((type) => {
    const all = type.fields ?? type.inputFields ?? type.enumValues ?? [];
    const members = matches(type) ? all : all.filter(matches);
    if (!matches(type) && !members.length) return [];
    return element(
      "details",
      { id: `type-${type.name}`, open: wanted !== "" },
      element("summary", {}, type.name),
      element("p", {}, type.description ?? ""),
      element("ul", {}, ...members.map(member)),
    );
  });
  schema.replaceChildren(...(shown.length ? shown : ["No type or field has that name."]));
}

async function showSchema() {
  const rank = ({ name }) => ({ Query: 0, Price: 1, Series: 2 })[name] ?? 3;
  const types = (await ask({ query: INTROSPECTION })).data.__schema.types
    .filter(({ name }) => !name.startsWith("__"))
    .sort((one, other) => rank(one) - rank(other) || one.name.localeCompare(other.name));
  draw(types);
  schema.firstChild.open = true;
  search.addEventListener("input", () => draw(types));
  schema.addEventListener("click", ({ target }) => {
    if (!target.hash) return;
    if (search.value) {
      search.value = "";
      draw(types);
    }
    document.getElementById(target.hash.slice(1)).open = true;
  });
}

showSchema().catch(() => (schema.textContent = "The schema could not be read. Reload the page."));
run();
