// Uploads a graph, embeds some of its vertices and reads the vectors into a Float32Array.
//
//   npm install --prefix docs/examples/node
//   node docs/examples/node/embed.mjs localhost:50051 proto

import grpc from "@grpc/grpc-js";
import protoLoader from "@grpc/proto-loader";

const [address, protoDir] = process.argv.slice(2);
const graph = "example";
const edges = [
  ["ann", "bob"], ["bob", "cy"], ["cy", "ann"], ["cy", "dee"],
  ["dee", "eve"], ["eve", "flo"], ["flo", "dee"],
];
const terminals = ["flo", "ann", "bob"];
const dimension = 2;
const edgesPerMessage = 10_000; // Keep each message under 4 MiB.

const api = protoLoader.loadSync("schurvec/v1/service.proto", {
  includeDirs: [protoDir],
  defaults: true,
  longs: Number,
});
const { SchurvecService } = grpc.loadPackageDefinition(api).schurvec.v1;
const service = new SchurvecService(address, grpc.credentials.createInsecure());
const metadata = new grpc.Metadata();
metadata.set("schurvec-graph", graph); // Lets a proxy keep the graph on one replica.

await new Promise((resolve, reject) => {
  const upload = service.uploadGraph(metadata, (error) => (error ? reject(error) : resolve()));
  for (let start = 0; start < edges.length; start += edgesPerMessage) {
    const batch = edges.slice(start, start + edgesPerMessage);
    const sourceNames = batch.map(([source]) => source);
    const targetNames = batch.map(([, target]) => target);
    upload.write({ name: graph, edges: { sourceNames, targetNames } });
  }
  upload.end();
});

const vectors = new Float32Array(terminals.length * dimension);
const embedOptions = { method: "METHOD_POOLED", dimension };
const request = { graph, terminals: { names: terminals }, embedOptions };
for await (const { rows } of service.embed(request, metadata)) {
  // Copied as bytes, since a Buffer need not be aligned for floats.
  if (rows) new Uint8Array(vectors.buffer).set(rows.values, rows.offset * dimension * 4);
}
service.close();

terminals.forEach((name, row) => {
  console.log(name, ...vectors.subarray(row * dimension, (row + 1) * dimension));
});
