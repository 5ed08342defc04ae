// usage: node parse.mjs MERMAID_MODULE DIAGRAM
// Prints what Mermaid's parser finds in the diagram, as JSON.
import { pathToFileURL } from "node:url";

const [module, text] = process.argv.slice(2);
const { default: mermaid } = await import(pathToFileURL(module));
const { diagramType } = await mermaid.parse(text);
const { db } = await mermaid.mermaidAPI.getDiagramFromText(text);
console.log(JSON.stringify({
  type: diagramType,
  participants: [...db.getActors().values()].map((actor) => actor.description),
  labels: db.getMessages().map((message) => message.message).filter(Boolean),
}));
